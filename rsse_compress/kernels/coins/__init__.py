"""Kernels of the coins scheme: rounds of biased coins, and the strands that toss them."""

from rsse_compress.kernels import on_first_use

__getattr__ = on_first_use(__name__)
