"""Kernels of the context-mixing coder."""
