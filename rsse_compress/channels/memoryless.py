"""Channels that act on each symbol alone, by a law that may depend on that symbol."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from rsse_compress.channels.base import Channel, Outcome, thresholds_of, whole_number
from rsse_compress.channels.standard import exact_fraction
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.errors import OptionError

#: A row of 32-bit floats, or of six decimals, sums to 1 no more nearly than this.
SUM_TOLERANCE = 1e-4

_DECIMAL_SCALE = 10**12
_BINARY_SCALE = 2**61


@dataclass(frozen=True, init=False, repr=False)
class Memoryless(Channel):
    """Input x gives output y with probability `matrix[x][y]`, independently of all other symbols.

    Its noise is not additive, so its figures are those of uniform input.

    >>> z_channel = Memoryless([[1, 0], [0.25, 0.75]])
    >>> z_channel.masses, z_channel.expected_distortion
    (((1, 0), (1, 3)), 0.125)
    """

    alphabet: int
    masses: tuple[tuple[int, ...], ...]  # each row is in proportion to the matrix's
    block: int = 1
    name: ClassVar[str] = "matrix"
    is_additive: ClassVar[bool] = False
    is_memoryless: ClassVar[bool] = True

    def __init__(self, matrix: Any) -> None:
        self._take(_masses_of(_checked_matrix(matrix)))

    @classmethod
    def from_masses(cls, masses: Any) -> Self:
        """From rows of whole numbers that need no checking."""
        channel = cls.__new__(cls)
        channel._take(masses)
        return channel

    def _take(self, masses: Any) -> None:
        object.__setattr__(self, "alphabet", len(masses))
        object.__setattr__(self, "masses", tuple(map(tuple, masses)))

    def __repr__(self) -> str:
        return f"Memoryless({self.matrix.tolist()})"

    @functools.cached_property
    def matrix(self) -> Floats:
        """P(output given input), a row for each input."""
        totals = [[float(sum(row))] for row in self.masses]
        return np.array(self.masses, float) / totals

    @functools.cached_property
    def thresholds(self) -> Ints:
        """A row for each input, from which a decoder picks the output."""
        return np.array([thresholds_of(row) for row in self.masses])

    @property
    def bound(self) -> None:
        return None

    @property
    def stored_numbers(self) -> tuple[int, ...]:
        return tuple(mass for row in self.masses for mass in row)

    def as_options(self) -> dict[str, Any]:
        return {"channel": self.name, "matrix": self.matrix.tolist()}

    def law(self) -> dict[Outcome, Fraction]:
        """Of the number of errors in one uniform symbol."""
        kept = (Fraction(row[x], sum(row)) for x, row in enumerate(self.masses))
        right = sum(kept, Fraction(0)) / self.alphabet
        return {outcome: mass for outcome, mass in (((0,), right), ((1,), 1 - right)) if mass}

    def shortened(self, length: int) -> Self:
        return self

    @property
    def capacity(self) -> float:
        """I(X;Y) on uniform input, in bits."""
        outputs = _entropy(self.matrix.mean(axis=0))
        return max(0.0, outputs - _entropy(self.matrix) / self.alphabet)

    @property
    def excess_information_bound(self) -> float:
        """Symbols are coded many at once, so only the mutual information bounds the rate."""
        return self.capacity


@dataclass(frozen=True, init=False, repr=False)
class Near(Memoryless):
    """A symbol is wrong with `probability`, and then one step up or down; inwards at the ends.

    >>> Near(3, "10%").masses
    ((18, 2, 0), (1, 18, 1), (0, 2, 18))
    """

    probability: Fraction = Fraction(0)
    name: ClassVar[str] = "near"

    def __init__(self, alphabet: int, probability: Any) -> None:
        alphabet = whole_number("alphabet", alphabet, 2, 256)
        object.__setattr__(self, "probability", exact_fraction("probability", probability))
        wrong, total = self.probability.as_integer_ratio()
        masses = [[0] * alphabet for _ in range(alphabet)]
        for symbol, row in enumerate(masses):
            row[symbol] = 2 * (total - wrong)
            row[abs(symbol - 1)] += wrong
            row[symbol + 1 if symbol + 1 < alphabet else symbol - 1] += wrong
        self._take(masses)

    def __repr__(self) -> str:
        return f"Near({self.alphabet}, '{self.probability}')"

    @property
    def stored_numbers(self) -> tuple[int, ...]:
        return self.probability.as_integer_ratio()

    def as_options(self) -> dict[str, Any]:
        return {
            "channel": self.name,
            "distortion": str(self.probability),
            "alphabet": self.alphabet,
        }


def _entropy(chances: Floats) -> float:
    possible = chances[chances > 0]
    return float(-possible @ np.log2(possible))


def _checked_matrix(matrix: Any) -> Floats:
    try:
        table = np.asarray(matrix, float)
    except (TypeError, ValueError):
        raise OptionError(
            "the matrix must be a table of numbers, with rows of one length"
        ) from None
    if table.ndim != 2 or len(table) != table.shape[1] or not 2 <= len(table) <= 256:
        raise OptionError(
            f"the matrix must be q by q, with q from 2 to 256; its shape is {table.shape}"
        )
    for row, column in np.argwhere(~((table >= 0) & (table <= 1 + SUM_TOLERANCE)))[:1]:
        raise OptionError(f"matrix[{row}, {column}] is {table[row, column]}, not a probability")
    totals = table.sum(axis=1)
    for row in np.flatnonzero(abs(totals - 1) > SUM_TOLERANCE)[:1]:
        columns_do = np.allclose(table.sum(axis=0), 1, atol=SUM_TOLERANCE)
        advice = "; its columns do, so transpose it" if columns_do else ""
        raise OptionError(f"row {row} of the matrix sums to {totals[row]:.7g}, not 1{advice}")
    return table


def _masses_of(table: Floats) -> list[list[int]]:
    """Short decimals are read exactly, and take few bytes in a header."""
    rows = []
    for chances in table:
        masses = np.rint(chances * _DECIMAL_SCALE)
        if not np.array_equal(masses / _DECIMAL_SCALE, chances):
            masses = np.rint(chances * _BINARY_SCALE)
        whole = masses.astype(np.int64).tolist()
        common = math.gcd(*whole)
        rows.append([mass // common for mass in whole])
    return rows
