"""Fuzzers, and hostile inputs that are forged field by field."""
