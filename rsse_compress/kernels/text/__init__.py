"""Kernels that read text formats and run skeletons."""

from rsse_compress.kernels import on_first_use

__getattr__ = on_first_use(__name__)
