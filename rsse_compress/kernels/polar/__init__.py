"""Kernels of the polar quantiser, and of the walk."""

from rsse_compress.kernels import on_first_use

__getattr__ = on_first_use(__name__)
