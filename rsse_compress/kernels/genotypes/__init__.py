"""Kernels that mark the calls in text files of genotypes."""
