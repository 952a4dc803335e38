"""Kernels of the samples that a message holds."""
