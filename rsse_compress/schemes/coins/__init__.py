"""The `coins` scheme: any posterior against any prior, as rounds of biased coins.

It applies the rejection-free step of `walk` to coins of unequal bias. docs/schemes/coins.md has the
method, and the proof that the noise is exact.
"""
