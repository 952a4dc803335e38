"""Kernels of the polar quantiser, and of the walk."""
