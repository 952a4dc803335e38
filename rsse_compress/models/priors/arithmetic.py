"""Floating-point steps that give the same bits on every machine, so that the fitted prior does."""

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.kernels.priors import counting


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


def exp2(values: Floats) -> Floats:
    """To six digits.

    >>> exp2(np.array([-3, 0.5])).round(5).tolist()
    [0.125, 1.41421]
    """
    exponents = np.rint(values)
    rest = (values - exponents) * 0.6931471805599453
    series = np.ones_like(rest)
    for term in range(6, 0, -1):
        series = 1 + series * rest / term
    return np.ldexp(series, exponents.astype(np.int32))


def total(values: Floats) -> float:
    """The sum, from the first element to the last."""
    return float(values.ravel().cumsum()[-1])


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right`, where `right` is a matrix."""
    rows = np.array(left, float, order="C").reshape(-1, len(right))
    out = np.empty((len(rows), right.shape[1]))
    counting.multiply(rows, np.array(right, float, order="C"), out)
    return out.reshape(*left.shape[:-1], -1)


def normalised(masses: Floats) -> Floats:
    """Scaled to sum to 1 along the last axis."""
    return masses / product(masses, np.ones((masses.shape[-1], 1)))
