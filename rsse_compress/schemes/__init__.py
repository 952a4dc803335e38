"""Coders: each turns blocks into a payload, and the payload into noisy blocks."""
