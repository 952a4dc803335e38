"""A user's array of probabilities, checked, and read a few rows at a time with no copy of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.channels.memoryless import SUM_TOLERANCE
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.errors import InputError
from rsse_compress.kernels.sampling.tables import round_priors
from rsse_compress.messages.shapes import check_broadcast, place

MOST_SYMBOLS = 1 << 16

_SLICE = 1 << 16  # probabilities at a time, so that the working arrays stay in the cache
_SCALE = 2.0**32  # of a prior's weights
_LARGEST_LOGIT = 2.0**28

# How far from 1 a row may sum whose values all fit a narrow format: two of bfloat16's steps, or
# five of float16's and what it loses to underflow on the largest alphabet.
_BFLOAT16_TOLERANCE = 2.0**-6
_FLOAT16_TOLERANCE = 5e-3 + MOST_SYMBOLS * 2.0**-25


@dataclass(frozen=True)
class Laws:
    """A law for each coordinate. For bits, `array` has P(1) alone, on a last axis of length 1."""

    name: str
    array: NDArray[Any]
    are_logits: bool

    @classmethod
    def of(cls, name: str, array: NDArray[Any], bits: bool, logits: bool = False) -> "Laws":
        if not bits and (array.ndim == 0 or not 2 <= array.shape[-1] <= MOST_SYMBOLS):
            raise InputError(
                f"the last axis of {name} must have 2 to {MOST_SYMBOLS} probabilities, but its "
                f"shape is {array.shape}; for P(1) alone, use send_bits and receive_bits"
            )
        laws = cls(name, array[..., None] if bits else array, logits)
        laws.without_repeats()._check()
        return laws

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape[:-1]

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def alphabet(self) -> int:
        return max(self.array.shape[-1], 2)

    @property
    def are_bits(self) -> bool:
        return self.array.shape[-1] == 1

    @property
    def depth(self) -> int:
        """As a prior, each law is rounded to multiples of 2^-depth."""
        return 16 if self.alphabet <= 256 else 30

    def broadcast_to(self, shape: tuple[int, ...], owner: str) -> "Laws":
        """`owner` is what has that shape."""
        check_broadcast(self.name, self.shape, owner, shape)
        return replace(self, array=np.broadcast_to(self.array, (*shape, self.array.shape[-1])))

    def without_repeats(self) -> "Laws":
        """One of each row that broadcasting repeats."""
        firsts = [slice(None) if stride else slice(1) for stride in self.array.strides[:-1]]
        return replace(self, array=self.array[(*firsts, ...)])

    def slices(self, count: int | None = None) -> Iterator[slice]:
        """Runs that cover `count` coordinates, by default all."""
        return slices(self.count if count is None else count, self.alphabet)

    def chances(self, which: Ints | slice) -> Floats:
        """A row of q for each of these coordinates, in proportion to its law."""
        rows = np.array(self._rows(which), np.float64, order="C")
        if not self.are_logits:
            return np.hstack([1 - rows, rows]) if self.are_bits else rows
        rows = _as_pairs(rows) if self.are_bits else rows
        with np.errstate(over="ignore", under="ignore"):
            masses = np.exp(rows - rows.max(axis=1, keepdims=True))
            return masses / masses.sum(axis=1, keepdims=True)

    def edges(self, which: Ints | slice) -> NDArray[np.int32]:
        """The same rows as integer laws. All passes through float32, so float64 agrees with it."""
        with np.errstate(over="ignore", under="ignore"):
            singles = self._rows(which).astype(np.float32, copy=False)
        if self.are_logits:
            weights = _softmax_weights(_as_pairs(singles) if self.are_bits else singles)
        else:
            weights = (singles * np.float32(_SCALE)).astype(np.int64, order="C")
            weights = np.hstack([int(_SCALE) - weights, weights]) if self.are_bits else weights
        edges = np.empty((len(weights), self.alphabet + 1), np.int32)
        round_priors(np.ascontiguousarray(weights), self.depth, edges)
        return edges

    def _rows(self, which: Ints | slice) -> NDArray[Any]:
        array = self.array
        if array.ndim <= 2 or array.flags.c_contiguous:  # only then is a reshape sure to be a view
            flat = array.reshape(-1, array.shape[-1])
            if isinstance(which, slice):
                return flat[which]
            # `take` is the quicker, but copies all of an array that is not contiguous.
            return flat.take(which, axis=0) if flat.flags.c_contiguous else flat[which]
        indices = np.arange(which.start, which.stop) if isinstance(which, slice) else which
        return array[np.unravel_index(indices, self.shape)]

    def _check(self) -> None:
        check = self._check_logits if self.are_logits else self._check_probabilities
        for part in self.slices():
            check(self._rows(part).astype(np.float64, copy=False), part.start)

    def _check_probabilities(self, rows: Floats, start: int) -> None:
        valid = (rows >= 0) & (rows <= (1 if self.are_bits else 1 + _BFLOAT16_TOLERANCE))
        self._require(valid, rows, start, "a probability; for logits, give logits=True")
        if self.are_bits:
            return
        errors = abs(np.einsum("ij->i", rows) - 1)
        suspects = np.flatnonzero(errors > SUM_TOLERANCE)
        if suspects.size and (wrong := errors[suspects] > _tolerances(rows[suspects])).any():
            row = suspects[wrong.argmax()]
            where = place(self.name, self.shape, start + row)
            raise InputError(f"{where} sums to {rows[row].sum():.7g}, not 1")

    def _check_logits(self, rows: Floats, start: int) -> None:
        self._require(~np.isnan(rows) if self.are_bits else rows < np.inf, rows, start, "a logit")
        if not self.are_bits and (empty := rows.max(axis=1) == -np.inf).any():
            where = place(self.name, self.shape, start + int(empty.argmax()))
            raise InputError(f"{where} has no logit above -inf")

    def _require(self, valid: NDArray[np.bool_], rows: Floats, start: int, what: str) -> None:
        if not valid.all():
            row, symbol = np.argwhere(~valid)[0]
            where = place(self.name, self.shape, start + row, *(() if self.are_bits else (symbol,)))
            raise InputError(f"{where} is {rows[row, symbol]}, which is not {what}")


def slices(count: int, width: int) -> Iterator[slice]:
    """Runs that cover `count` rows of `width` elements, and each fit the cache."""
    step = _SLICE // width
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def _as_pairs(logits: NDArray[Any]) -> NDArray[Any]:
    """The logits of 0 and of 1. Neither is positive, so that an infinite one does no harm."""
    return np.minimum(np.hstack([-logits, logits]), 0)


def _softmax_weights(logits: NDArray[np.float32]) -> Ints:
    """In integers, since `exp` differs between machines. A parabola stands for 2^-x below 1."""
    fixed = np.floor(np.clip(logits, -_LARGEST_LOGIT, _LARGEST_LOGIT) * 65536).astype(np.int64)
    octaves = (fixed.max(axis=1, keepdims=True) - fixed) * 94548 >> 16
    fractions = octaves & 65535
    powers = (1 << 32) - fractions * (44012 - (fractions * 11244 >> 16))
    powers >>= np.minimum(octaves >> 16, 33)
    return (powers << 30) // powers.sum(axis=1, keepdims=True)


def _tolerances(rows: Floats) -> Floats:
    """By the narrowest format that holds a row's values, whatever it has been widened to since."""
    with np.errstate(under="ignore"):
        singles, halves = rows.astype(np.float32), rows.astype(np.float16)
    is_single = (singles == rows).all(axis=1)
    is_bfloat16 = is_single & ~(singles.view(np.uint32) & 0xFFFF).any(axis=1)
    formats = [is_bfloat16, (halves == rows).all(axis=1), is_single]
    float32_tolerance = SUM_TOLERANCE + rows.shape[1] * 2.0**-24  # a rounding for each addition
    tolerances = [_BFLOAT16_TOLERANCE, _FLOAT16_TOLERANCE, float32_tolerance]
    return np.select(formats, tolerances, SUM_TOLERANCE)
