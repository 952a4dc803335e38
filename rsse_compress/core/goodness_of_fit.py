"""The two tests of fit that `verify` reports."""

import math

import numpy as np

from rsse_compress.core.arrays import Floats, Ints

_SMALLEST_CELL = 8.0


def chi_square_tail(statistic: float, degrees: int) -> float:
    """The chance of a larger statistic. With whole degrees of freedom it is a finite sum.

    >>> round(chi_square_tail(3.841, 1), 4), round(chi_square_tail(18.307, 10), 4)
    (0.05, 0.05)
    """
    if (half := statistic / 2) <= 0:
        return 1.0
    powers = (degrees / 2 - term for term in range(1, degrees // 2 + 1))
    total = sum(math.exp(k * math.log(half) - half - math.lgamma(k + 1)) for k in powers)
    return min(1.0, total + degrees % 2 * math.erfc(math.sqrt(half)))


def p_value(observed: Ints, probabilities: Floats) -> float | None:
    """Pearson's, for one sample or for a row for each. None if there is too little to test."""
    rows = list(map(_pearson, np.atleast_2d(observed), np.atleast_2d(probabilities)))
    degrees = sum(degrees for _, degrees in rows)
    return chi_square_tail(sum(statistic for statistic, _ in rows), degrees) if degrees else None


def _pearson(observed: Ints, probabilities: Floats) -> tuple[float, int]:
    """The statistic and its degrees of freedom. Neighbours are pooled until each expects enough."""
    expected = probabilities * observed.sum()
    starts = [0]
    held = 0.0
    for cell, mean in enumerate(expected.tolist()):
        held += mean
        if held >= _SMALLEST_CELL:
            starts.append(cell + 1)
            held = 0.0
    if len(starts) < 3:
        return 0.0, 0
    seen = np.add.reduceat(observed, starts[:-1])
    means = np.add.reduceat(expected, starts[:-1])
    return float(((seen - means) ** 2 / means).sum()), len(starts) - 2


def binomial_tail_bound(errors: int, trials: int, probability: float) -> float:
    """Chernoff's bound on the chance of a count at least this far from the mean, on its side."""
    exponent = 0.0
    for count, share in ((errors, probability), (trials - errors, 1 - probability)):
        if count:
            exponent += count * math.log(count / trials / share) if share else math.inf
    return math.exp(-max(exponent, 0.0))
