"""Kernels that count symbols by row and column, to fit priors."""

from rsse_compress.kernels import on_first_use

__getattr__ = on_first_use(__name__)
