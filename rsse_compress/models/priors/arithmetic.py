"""Floating-point steps that give the same bits on every machine, so that the fitted prior does."""

import numpy as np

from rsse_compress import kernels
from rsse_compress.core.arrays import Floats


def log2(values: Floats) -> Floats:
    """Of positive values, to six digits. NumPy's own depends on the processor.

    >>> log2(np.array([0.5, 3])).round(5).tolist()
    [-1.0, 1.58496]
    """
    fractions, exponents = np.frexp(values)
    ratio = (fractions - 0.75) / (fractions + 0.75)
    square = ratio * ratio
    series = ratio * (1 + square * (1 / 3 + square * (1 / 5 + square / 7)))
    return exponents - 0.4150374992788438 + 2.8853900817779268 * series


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right`, where `right` is a matrix."""
    rows = np.array(left, float, order="C").reshape(-1, len(right))
    out = np.empty((len(rows), right.shape[1]))
    kernels.priors.counting.multiply(rows, np.array(right, float, order="C"), out)
    return out.reshape(*left.shape[:-1], -1)


def normalised(masses: Floats) -> Floats:
    """Scaled to sum to 1 along the last axis."""
    return masses / product(masses, np.ones((masses.shape[-1], 1)))
