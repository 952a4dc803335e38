"""Kernels that read text formats and run skeletons."""
