"""Kernels of the short-block schemes."""
