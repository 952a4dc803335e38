"""Kernels of the context-mixing coder."""

from rsse_compress.kernels import on_first_use

__getattr__ = on_first_use(__name__)
