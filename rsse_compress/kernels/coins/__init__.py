"""Kernels of the coins scheme: rounds of biased coins, and the strands that toss them."""
