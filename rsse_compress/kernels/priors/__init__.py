"""Kernels that count symbols by row and column, to fit priors."""
