"""A user's array of probabilities, checked, and read a few rows at a time with no copy of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rsse_compress import kernels
from rsse_compress.channels.memoryless import SUM_TOLERANCE
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.errors import InputError

_SLICE = 1 << 16  # probabilities at a time, so that the working arrays stay in the cache
_SCALE = 2.0**32  # of a prior's weights


@dataclass(frozen=True)
class Laws:
    """A law for each coordinate. For bits, `array` has P(1) alone, on a last axis of length 1."""

    name: str
    array: NDArray[Any]

    @classmethod
    def of(cls, name: str, given: ArrayLike, bits: bool) -> "Laws":
        array = _as_numbers(name, given)
        if not bits and (array.ndim == 0 or not 2 <= array.shape[-1] <= 256):
            raise InputError(
                f"the last axis of {name} must have 2 to 256 probabilities, but its shape is "
                f"{array.shape}; for P(1) alone, use send_bits and receive_bits"
            )
        laws = cls(name, array[..., None] if bits else array)
        laws._without_repeats()._check()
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

    def broadcast_to(self, shape: tuple[int, ...], owner: str) -> "Laws":
        """`owner` is what has that shape."""
        spare = len(shape) - len(self.shape)
        if spare < 0:
            raise InputError(
                f"{self.name} has coordinates of shape {self.shape}, with more axes than the "
                f"{shape} of {owner}"
            )
        for axis, (own, wanted) in enumerate(zip(self.shape, shape[spare:], strict=True)):
            if own not in (1, wanted):
                raise InputError(
                    f"the shapes differ on axis {axis + spare}: {owner} has {wanted} in {shape}, "
                    f"and {self.name} has {own} in {self.shape}"
                )
        return Laws(self.name, np.broadcast_to(self.array, (*shape, self.array.shape[-1])))

    def slices(self, count: int | None = None) -> Iterator[slice]:
        """Runs that cover `count` coordinates, by default all."""
        count = self.count if count is None else count
        step = _SLICE // self.alphabet
        return (slice(start, min(start + step, count)) for start in range(0, count, step))

    def chances(self, which: Ints | slice) -> Floats:
        """A row of q for each of these coordinates."""
        rows = np.array(self._rows(which), np.float64, order="C")
        return np.hstack([1 - rows, rows]) if rows.shape[1] == 1 else rows

    def edges(self, which: Ints | slice) -> NDArray[np.int32]:
        """The same rows as integer laws. All passes through float32, so float64 agrees with it."""
        singles = self._rows(which).astype(np.float32, copy=False)
        weights = (singles * np.float32(_SCALE)).astype(np.int64, order="C")
        if weights.shape[1] == 1:
            weights = np.hstack([int(_SCALE) - weights, weights])
        edges = np.empty((len(weights), self.alphabet + 1), np.int32)
        kernels.coins.samples.round_priors(weights, edges)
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

    def _without_repeats(self) -> "Laws":
        """One of each row that broadcasting repeats."""
        firsts = [slice(None) if stride else slice(1) for stride in self.array.strides[:-1]]
        return Laws(self.name, self.array[(*firsts, ...)])

    def _check(self) -> None:
        bits = self.array.shape[-1] == 1
        tolerance = SUM_TOLERANCE if self.array.dtype.itemsize > 2 else 50 * SUM_TOLERANCE
        for part in self.slices():
            rows = self._rows(part).astype(np.float64, copy=False)
            valid = (rows >= 0) & (rows <= (1 if bits else 1 + tolerance))
            if not valid.all():
                row, symbol = np.argwhere(~valid)[0]
                place = self._place(part.start + row, *(() if bits else (symbol,)))
                raise InputError(f"{place} is {rows[row, symbol]}, which is not a probability")
            if not bits and (wrong := abs(np.einsum("ij->i", rows) - 1) > tolerance).any():
                row = wrong.argmax()
                place = self._place(part.start + row)
                raise InputError(f"{place} sums to {rows[row].sum():.7g}, not 1")

    def _place(self, coordinate: Any, *more: Any) -> str:
        index = (*np.unravel_index(coordinate, self.shape), *more)
        return f"{self.name}[{', '.join(map(str, index))}]" if index else self.name


def _as_numbers(name: str, given: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":  # such as fractions
            array = array.astype(np.float64)
    except (TypeError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array
