"""All that is known about a cell, gathered in one word. format_spec.md, 16.4, gives its bits."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.mixing.intrinsics import at, differences, union
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.lanes import (
    Lanes,
    constant_lanes,
    converter,
    filler,
    loader,
    store,
)
from rsse_compress.kernels.runtime.words import leading_zeros, popcount, shift_down

MULTIPLIER = 0x2545F4914F6CDD1D
DUE, GUESS = 52, 53
LONGEST_SPAN = 64

_FIELD = 12
_HISTORY = 4 * _FIELD
_EACH_FIELD = 0x1001001001
_FIRST_LEVEL, _SECOND_LEVEL = 48, 61

_RUN = 16  # cells that one vector holds
_load_cells, _widen = loader(Lanes(np.uint8, _RUN)), converter(np.uint64)
_fill = filler(Lanes(np.uint64, _RUN))
_ages = constant_lanes(np.uint64, [min(age, _FIELD) for age in reversed(range(_RUN))])


class MixerShape(NamedTuple):
    alphabet: int
    width: int  # bits in a cell
    period: int
    origin: int  # where the first row would start, were it whole
    key_bits: int  # of history, by which matches are found; 0 for a grid, which has none
    span: int
    threshold: int  # in 256ths: the least chance at which a span is offered to be skipped
    follows: int  # 1 if the guide is the first reference or the match, 0 if the cell before


@inline
def _bit_length(value: int) -> int:
    return 64 - leading_zeros(value)


@inline
def misses(cells: Bytes, position: int, distance: int) -> int:
    """Which of the last 64 cells differ from those `distance` before. The last is the top bit."""
    return differences(cells, position - 64, position - 64 - distance)


@inline
def agrees(cells: Bytes, position: int, size: int, distance: int) -> int:
    return int(differences(cells, position, position - distance) << 64 - size == 0)


@inline
def likeness(cells: Bytes, position: int, size: int, distances: Any) -> int:
    """Three bits that tell how calm the references are around a span."""
    above = position - distances[0]
    flat = agrees(cells, above, size, 1)
    flat_ahead = agrees(cells, above + 2, size, 1)
    return flat | flat_ahead << 1 | agrees(cells, above, size, distances[1] - distances[0]) << 2


@inline
def grid_levels(cells: Bytes, position: int, column: int, distances: Any) -> int:
    """How often the first two references have missed of late, in this row."""
    if column == 0:
        return 15 << _FIRST_LEVEL
    seen = min(column, 64)
    first = popcount(shift_down(misses(cells, position, distances[0]), 64 - seen))
    second = popcount(shift_down(misses(cells, position, distances[1]), 64 - seen))
    if seen < 64:
        first = first * 64 // seen
        second = second * 64 // seen
    return _bit_length(first * first) << _FIRST_LEVEL | _bit_length(second) << _SECOND_LEVEL


@inline
def _arrivals(cells: Bytes, position: int, width: int, distances: Any) -> Any:
    """For a run of cells: the newest cell of each reference's window, in that window's field."""
    ahead = position + (4 >> _bit_length(width - 1))
    return (
        _widen(_load_cells(cells, ahead - distances[0])) << _FIELD
        | _widen(_load_cells(cells, ahead - distances[1])) << 2 * _FIELD
        | _widen(_load_cells(cells, ahead - distances[2])) << 3 * _FIELD
    )


@inline
def list_arrivals(
    cells: Bytes, first: int, size: int, width: int, distances: Any, arrivals: Ints
) -> None:
    """The references lie before the span, so their part of its features is known at its start."""
    store(arrivals, 0, _arrivals(cells, first, width, distances))
    done = _RUN
    while done < size:
        store(arrivals, done, _arrivals(cells, first + done, width, distances))
        done += _RUN


@inline
def slide_windows(windows: int, arrived: int, width: int) -> int:
    """Move a grid's four windows on by a cell."""
    return (windows << width) & ((1 << _FIELD) - (1 << width)) * _EACH_FIELD | arrived


@inline
def windows_before(cells: Bytes, first: int, width: int, distances: Any) -> int:
    """A grid's windows for the cell before `first`, from nothing."""
    start = first - _RUN
    arrived = _arrivals(cells, start, width, distances) | _widen(_load_cells(cells, start - 1))
    # A cell slides by its age times the width, and what leaves its field is lost.
    fields = _fill((1 << _FIELD) - 1)
    shifts = _ages() * _fill(width) & _fill(63)
    is_recent = (_ages() * _fill(width) - _fill(_FIELD)) >> 63
    kept = (fields << shifts & fields) * (is_recent * _fill(_EACH_FIELD))
    return union(arrived << shifts & kept)


@inline
def slide_history(history: int, last: int, width: int) -> int:
    return (history << width | last) & (1 << _HISTORY) - 1


@inline
def history_before(cells: Bytes, first: int, width: int) -> int:
    """A sequence's history for the cell before `first`, from nothing."""
    history: Any = np.int64(0)
    for position in range(first - _HISTORY // width - 2, first - 1):
        history = slide_history(history, at(cells, position), width)
    return history


@inline
def grid_guess(
    cells: Bytes, position: int, column: int, width: int, above: int, parents: Matrix[np.int32]
) -> int:
    """A grid's eight further bits: the parents' cells, or else the plane through three cells."""
    guess = 0
    index = column * parents.shape[1]
    if parents.shape[1] > 1:
        while parents.flat[np.uint64(index)]:
            guess = guess << width | at(cells, position - parents.flat[np.uint64(index)])
            index += 1
    elif width > 4:
        slope = at(cells, position - above) - at(cells, position - above - 1)
        guess = min(max(at(cells, position - 1) + slope, 0), 255)
    return guess


@inline
def match_levels(missed: int) -> int:
    """How long a match has been right, and how often it has missed of late."""
    run = leading_zeros(missed)
    return _bit_length(run * run) << _FIRST_LEVEL | _bit_length(popcount(missed)) << _SECOND_LEVEL


@inline
def _entry(history: int, key_bits: int, recent: Any) -> tuple[Any, int]:
    """Where a history belongs in `recent`, and its check bits."""
    hashed = (history & (1 << key_bits) - 1) * MULTIPLIER
    hashed = shift_down(hashed, leading_zeros(recent.size) - 7)
    return np.uint64(hashed >> 8), hashed & 255


@inline
def _merit(missed: int) -> int:
    return leading_zeros(missed) - popcount(missed)


@inline
def rematch(
    cells: Bytes,
    position: int,
    history: int,
    match: tuple[int, int],
    shape: MixerShape,
    recent: Any,
) -> tuple[int, int]:
    """Turn to where this history last came, if that is the better match (distance, misses)."""
    index, check = _entry(history, shape.key_bits, recent)
    entry = at(recent, index)
    count = position - shape.origin
    recent[index] = count << 8 | check
    distance = count - (entry >> 8)
    if match[1] and entry & 255 == check and entry >> 8 and distance > 0:
        missed = misses(cells, position, distance)
        if _merit(missed) > _merit(match[1]):
            return distance, missed
    return match


@kernel
def remember(
    cells: Bytes, stop: int, step: int, shape: MixerShape, recent: NDArray[np.uint32]
) -> None:
    """Note the history at each `step`-th cell, so that a sample finds repeats from outside it."""
    for position in range(stop, shape.origin, -step):
        history = 0
        for earlier in range(position - shape.key_bits // shape.width - 1, position):
            history = history << shape.width | at(cells, earlier)
        index, check = _entry(history, shape.key_bits, recent)
        recent[index] = position - shape.origin << 8 | check
