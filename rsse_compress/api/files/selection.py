"""Which bytes of a .npy file a NumPy index needs."""

import bisect
import math
import operator
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes
from rsse_compress.formats.npy.header import ArrayHeader

#: The positions that are wanted along one axis, in rising order.
Positions: TypeAlias = range | NDArray[np.intp]


def split_index(index: Any, shape: tuple[int, ...]) -> tuple[list[Positions], tuple[Any, ...]]:
    """The positions to read along each axis, and the index to apply to what is read.

    The second has the form of `index`, so NumPy itself gives the result its shape.

    >>> split_index(([7, 2, 7], slice(None, 1, -2)), (10, 6))
    ([array([2, 7]), range(3, 7, 2)], (array([1, 0, 1]), slice(None, None, -1)))
    """
    items = [_plain(item) for item in (index if isinstance(index, tuple) else (index,))]
    if sum(item is Ellipsis for item in items) > 1:
        raise IndexError("an index can have only one ellipsis")
    if (used := sum(map(_axes_taken, items))) > len(shape):
        raise IndexError(f"too many indices: the array has {len(shape)} axes, not {used}")
    wanted: list[Positions] = []
    rest: list[Any] = []
    for item in items:
        axis = len(wanted)
        if item is Ellipsis:
            wanted += map(range, shape[axis : axis + len(shape) - used])
        if not _axes_taken(item):
            rest.append(item)
            continue
        for each in _without_mask(item, shape[axis:]):
            positions, place = _along(each, len(wanted), shape)
            wanted.append(positions)
            rest.append(place)
    wanted += map(range, shape[len(wanted) :])
    return wanted, tuple(rest)


def _plain(item: Any) -> Any:
    """None, an ellipsis, a slice, an int, or an array of integers or of bools."""
    if item is None or item is Ellipsis or isinstance(item, slice):
        return item
    if not isinstance(item, bool):
        try:
            return operator.index(item)
        except TypeError:
            pass
    array = np.asarray(item)
    if array.dtype.kind in "biu":
        return array
    if array.size == 0 and not isinstance(item, np.ndarray):  # NumPy makes floats of []
        return array.astype(np.intp)
    raise IndexError(
        f"an index is made of integers, slices, masks, ... and None, not of {array.dtype.name}"
    )


def _is_mask(item: Any) -> bool:
    return isinstance(item, np.ndarray) and item.dtype.kind == "b"


def _axes_taken(item: Any) -> int:
    if item is None or item is Ellipsis:
        return 0
    return int(item.ndim) if _is_mask(item) else 1


def _without_mask(item: Any, lengths: tuple[int, ...]) -> Sequence[Any]:
    """One item for each axis that it takes."""
    if not _is_mask(item):
        return [item]
    if item.shape != lengths[: item.ndim]:
        raise IndexError(f"a mask of shape {item.shape} does not fit {lengths[: item.ndim]}")
    return np.nonzero(item)


def _along(item: Any, axis: int, shape: tuple[int, ...]) -> tuple[Positions, Any]:
    length = shape[axis]
    if isinstance(item, slice):
        positions = range(length)[item]
        if positions.step < 0:
            return positions[::-1], slice(None, None, -1)
        return positions, slice(None)
    if isinstance(item, int):
        ends = [item]
    else:
        ends = [int(item.min()), int(item.max())] if item.size else []
    for end in ends:
        if not -length <= end < length:
            raise IndexError(f"index {end} is out of bounds for axis {axis} with size {length}")
    if isinstance(item, int):
        return range(item % length, item % length + 1), 0
    distinct, places = np.unique(item.astype(np.intp) % max(length, 1), return_inverse=True)
    return distinct, places.reshape(item.shape)


class Selection:
    """Every combination of the wanted positions, as runs of bytes in the file.

    All runs have one length. A byte's rank is the number of selected bytes before it. No list of
    the runs is made, since it could take more memory than the array.
    """

    def __init__(self, header: ArrayHeader, wanted: Sequence[Positions]) -> None:
        self.shape = tuple(map(len, wanted))
        self.size = math.prod(self.shape) * header.dtype.itemsize
        self._first = header.size
        self._run = stride = header.dtype.itemsize
        #: The axes that set one run apart from another, fastest first, each with its stride.
        self._axes: list[tuple[Positions, int]] = []
        axes = list(zip(wanted, header.shape, strict=True))
        for positions, length in axes if header.fortran_order else reversed(axes):
            count = len(positions)
            is_unbroken = count > 0 and positions[-1] - positions[0] == count - 1
            if is_unbroken and (self._run == stride or count == 1):
                self._first += int(positions[0]) * stride
                self._run *= count
            else:
                self._axes.append((positions, stride))
            stride *= length

    def next_offset(self, offset: int) -> int | None:
        """Of the first selected byte from `offset` on."""
        rank = self._rank(offset)
        return self._offset(rank) if rank < self.size else None

    def parts_of(self, data: Bytes, start: int) -> Iterator[Bytes]:
        """The selected bytes of `data`, which lies at `start` in the file."""
        run = self._run
        first, stop = self._rank(start), self._rank(start + len(data))
        if first < stop and first // run == (stop - 1) // run:  # a row, say
            yield data[self._offset(first) - start :][: stop - first]
            return
        whole_first = min(first + -first % run, stop)
        whole_stop = max(stop - stop % run, whole_first)
        if first < whole_first:
            yield data[self._offset(first) - start :][: whole_first - first]
        if whole_first < whole_stop:
            offsets = self._run_offset(np.arange(whole_first // run, whole_stop // run))
            yield sliding_window_view(data, run)[offsets - start].reshape(-1)
        if whole_stop < stop:
            yield data[self._offset(whole_stop) - start :][: stop - whole_stop]

    def _rank(self, offset: int) -> int:
        if not self.size or not self._axes:
            return min(max(offset - self._first, 0), self.size)
        begun = bisect.bisect(range(self.size // self._run), offset, key=self._run_offset)
        if not begun:
            return 0
        within = offset - int(self._run_offset(begun - 1))
        return (begun - 1) * self._run + min(within, self._run)

    def _offset(self, rank: int) -> int:
        number, within = divmod(rank, self._run)
        return int(self._run_offset(number)) + within

    def _run_offset(self, number: Any) -> Any:
        """For the number of a run, or for an array of them."""
        offset = self._first
        for positions, stride in self._axes:
            number, place = divmod(number, len(positions))
            if isinstance(positions, range):
                offset = offset + (positions.start + place * positions.step) * stride
            else:
                offset = offset + positions[place] * stride
        return offset
