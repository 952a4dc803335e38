"""The law of the number of errors that a polar quantiser leaves, without running it.

The quantiser always sees a uniform word, so the law depends only on n, k and the search. It is
measured for pieces by `tools/tuning/measure_polar_errors.py`, and the pieces of a block are
independent. It steers the design and predicts the cost; the exactness of the noise never rests
on it.
"""

import functools
import json
import math
import pkgutil
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsse_compress.core.arrays import Floats, Ints

TABLE = "polar_errors.json"
LONGEST = 1 << 20

#: Up to this size the table has a histogram for every k; above, the moments for some.
LONGEST_COUNTED = 64

_SCORES = np.linspace(-8, 8, 1601)
_NORMAL = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES])
_SHARES = np.sin(np.linspace(math.pi / 4, 1e-9, 4097)) ** 2
_RATES = 1 + _SHARES * np.log2(_SHARES) + (1 - _SHARES) * np.log2(1 - _SHARES)
_ROOTS_OF_RATES = np.sqrt(np.abs(_RATES))  # near D = 1/2, the root is a straight line


def normal_cdf(scores: Floats) -> Floats:
    return np.interp(scores, _SCORES, _NORMAL)


def _fewest_errors(size: int, k: Any) -> Floats:
    """Shannon's distortion-rate function. What a quantiser leaves above it is smooth in k."""
    return size * np.interp(np.sqrt(k / size), _ROOTS_OF_RATES, _SHARES)


@functools.cache
def _table() -> dict[str, dict[str, list[list[float]]]]:
    return json.loads(pkgutil.get_data(__package__, TABLE) or b"")


@functools.cache
def _histograms(size: int, span: int) -> Floats:
    """The probability of each weight, a row for each k."""
    counts = np.zeros((size + 1, size + 1))
    for k, (lightest, *seen) in enumerate(_table()[str(span)][str(size)]):
        counts[k, int(lightest) : int(lightest) + len(seen)] = seen
    return counts / counts.sum(axis=1, keepdims=True)


@functools.cache
def _curves(size: int, span: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Some k, and at each the mean above `_fewest_errors` and the next two central moments."""
    if size > LONGEST_COUNTED:
        k, mean, second, third = np.array(_table()[str(span)][str(size)]).T
    else:
        k = weights = np.arange(size + 1.0)
        law = _histograms(size, span)
        mean = law @ weights
        second, third = ((law * (weights - mean[:, None]) ** power).sum(axis=1) for power in (2, 3))
    return k, mean - _fewest_errors(size, k), second, third


@dataclass(frozen=True)
class ErrorLaw:
    """For blocks of n bits and a quantiser of this `span`. Arguments broadcast.

    >>> ErrorLaw(16, span=1).at_most(np.array([11]), np.arange(3)).round(1).tolist()
    [0.0, 0.5, 1.0]
    """

    n: int
    span: int

    def moments(self, k: Ints) -> tuple[Floats, Floats, Floats]:
        """The mean, the standard deviation and the skewness."""
        totals = np.zeros((3, *k.shape))
        for size, share in self._pieces(k):
            known, *curves = _curves(size, self.span)
            totals += [np.interp(share, known, curve) for curve in curves]
            totals[0] += _fewest_errors(size, share)
        deviation = np.sqrt(np.maximum(totals[1], 1e-6))
        return totals[0], deviation, totals[2] / deviation**3

    def at_most(self, k: Ints, weight: Ints) -> Floats:
        """The probability of no more than `weight` errors."""
        if self.n < 2 * LONGEST_COUNTED:
            return _running_totals(self)[k, np.clip(weight + 1, 0, self.n + 1)]
        mean, deviation, skew = self.moments(k)
        unrounded = np.sqrt(np.maximum(deviation**2 - 1 / 12, 1e-6))  # Sheppard's correction
        score = (weight + 0.5 - mean) / unrounded
        root = np.cbrt(1 + skew * score / 2)  # Wilson and Hilferty's form of a gamma law
        return normal_cdf(3 * score / (root**2 + root + 1) + skew / 6) * (weight >= 0)

    def _pieces(self, k: Any) -> Iterator[tuple[int, Any]]:
        """The size and the dimension of each piece."""
        place = 0
        while place < self.n:
            size = 1 << (self.n - place).bit_length() - 1
            yield size, k * (place + size) // self.n - k * place // self.n
            place += size


@functools.lru_cache(maxsize=16)
def _running_totals(law: ErrorLaw) -> Floats:
    """P(weight < column), a row for each k."""
    rows = [
        functools.reduce(
            np.convolve, (_histograms(size, law.span)[share] for size, share in law._pieces(k))
        )
        for k in range(law.n + 1)
    ]
    return np.c_[np.zeros(law.n + 1), np.cumsum(rows, axis=1)]
