"""The context-mixing model, which encodes and decodes alike. docs/mixer.md explains it.

All that is known about a cell is gathered in one word, its *features*. A context is a mask on that
word, and picks one weight for each binary decision. The weights add up to the decision's log odds.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.entropy.binary_coder import CHANCE_BITS, Reader, size_read
from rsse_compress.kernels.mixing.intrinsics import differences, local_words
from rsse_compress.kernels.mixing.two_way import code_bit, finish, start
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import (
    leading_zeros,
    load_word,
    popcount,
    shift_down,
    store_word,
)

#: What `Model.contexts` holds for each context in turn.
FIELDS = 5
MASK, SHIFT, BASE, STRIDE, CLEARED = range(FIELDS)
SURPRISE_BITS = 10  # the low bits of a slot; the rest is its weight
GATE_BITS = 22
MAX_ODDS = 1023  # in 64ths of a bit

_MULTIPLIER = 0x2545F4914F6CDD1D
_MOST_SURPRISE = (1 << SURPRISE_BITS) - 1
_FIELD = 12
_HISTORY = 4 * _FIELD
_FIRST_LEVEL, _DUE, _GUESS, _SECOND_LEVEL = 48, 52, 53, 61


class MixerShape(NamedTuple):
    alphabet: int
    width: int  # bits in a cell
    period: int
    origin: int  # where the first row would start, were it whole
    key_bits: int  # of history, by which matches are found; 0 for a grid, which has none
    span: int
    threshold: int  # in 256ths: the least chance at which a span is offered to be skipped
    follows: int  # 1 if the guide is the first reference or the match, 0 if the cell before


class Model(NamedTuple):
    contexts: Ints
    slots: NDArray[np.int32]
    steps: NDArray[np.uint16]  # by context and surprise
    chances: NDArray[np.uint16]  # by log odds
    gates: Ints  # the chance that a span equals its guide
    recent: NDArray[np.uint32]  # by a hash of the history: 8 more of its bits, and where it ended
    parents: Matrix[np.int32]  # by column: distances, then a zero
    prices: NDArray[np.float32]  # the bits of an outcome, by its chance; empty unless pricing
    paid: NDArray[np.float32]  # if pricing, each cell's bits are added at its position


class _Build(NamedTuple):
    """What a kernel may fix when it is compiled."""

    contexts: Any
    width: Any
    alphabet: Any
    grid: Any


class _Span(NamedTuple):
    first: int
    size: int
    column: int
    distances: tuple[int, int, int]  # to the references
    guide: int  # the distance that a skip would copy from
    offered: int  # 1 if a skip was offered, so that some cell is known to differ from its guide


#: The coder, the low 48 bits of the features, and the match's distance and misses.
_State: TypeAlias = tuple[Reader, int, tuple[int, int]]


@inline
def _at(array: Any, position: int) -> int:
    """An unsigned index spares the test for a negative one."""
    return np.int64(array[np.uint64(position)])  # type: ignore[return-value]


@inline
def _bit_length(value: int) -> int:
    return 64 - leading_zeros(value)


@inline
def _misses(cells: Bytes, position: int, distance: int) -> int:
    """Which of the last 64 cells differ from those `distance` before. The last is the top bit."""
    return differences(cells, position - 64, position - 64 - distance)


@inline
def _agrees(cells: Bytes, position: int, size: int, distance: int) -> int:
    return int(differences(cells, position, position - distance) << 64 - size == 0)


@inline
def _levels(cells: Bytes, position: int, column: int, distances: Any) -> int:
    """How often the first two references have missed of late, in this row."""
    if column == 0:
        return 15 << _FIRST_LEVEL
    seen = min(column, 64)
    first = popcount(shift_down(_misses(cells, position, distances[0]), 64 - seen))
    second = popcount(shift_down(_misses(cells, position, distances[1]), 64 - seen))
    if seen < 64:
        first = first * 64 // seen
        second = second * 64 // seen
    return _bit_length(first * first) << _FIRST_LEVEL | _bit_length(second) << _SECOND_LEVEL


@inline
def _likeness(cells: Bytes, position: int, size: int, distances: Any) -> int:
    """Three bits that tell how calm the references are around a span."""
    above = position - distances[0]
    flat = _agrees(cells, above, size, 1)
    return (
        flat
        | _agrees(cells, above + 2, size, 1) << 1
        | _agrees(cells, above, size, distances[1] - distances[0]) << 2
    )


@inline
def _slide(near: int, last: int, cells: Bytes, position: int, build: _Build, distances: Any) -> int:
    """Move the low 48 bits of the features on to `position`. `last` is the cell before it."""
    width = build.width
    if not build.grid:
        return (near << width | last) & (1 << _HISTORY) - 1
    ahead = position + (4 >> _bit_length(width - 1))
    arrived = (
        _at(cells, ahead - distances[0]) << _FIELD
        | _at(cells, ahead - distances[1]) << 2 * _FIELD
        | _at(cells, ahead - distances[2]) << 3 * _FIELD
    )
    return near << width & ((1 << _FIELD) - (1 << width)) * 0x1001001001 | arrived | last


@inline
def _guess(cells: Bytes, position: int, column: int, width: int, above: int, parents: Any) -> int:
    """A grid's eight further bits: the parents' cells, or else the plane through three cells."""
    guess = 0
    if width > 4 and parents.shape[1] == 1:
        slope = _at(cells, position - above) - _at(cells, position - above - 1)
        guess = min(max(_at(cells, position - 1) + slope, 0), 255)
    if parents.shape[1] > 1:
        index = column * parents.shape[1]
        while parents.flat[np.uint64(index)]:
            guess = guess << width | _at(cells, position - parents.flat[np.uint64(index)])
            index += 1
    return guess


@inline
def _entry(history: int, key_bits: int, recent: Any) -> tuple[Any, int]:
    """Where a history belongs in `recent`, and its check bits."""
    hashed = (history & (1 << key_bits) - 1) * _MULTIPLIER
    hashed = shift_down(hashed, leading_zeros(recent.size) - 7)
    return np.uint64(hashed >> 8), hashed & 255


@inline
def _merit(misses: int) -> int:
    return leading_zeros(misses) - popcount(misses)


@inline
def _rematch(
    cells: Bytes,
    position: int,
    history: int,
    match: tuple[int, int],
    shape: MixerShape,
    recent: Any,
) -> tuple[int, int]:
    """Turn to where this history last came, if that is the better match (distance, misses)."""
    index, check = _entry(history, shape.key_bits, recent)
    entry = _at(recent, index)
    count = position - shape.origin
    recent[index] = count << 8 | check
    distance = count - (entry >> 8)
    if match[1] and entry & 255 == check and entry >> 8 and distance > 0:
        misses = _misses(cells, position, distance)
        if _merit(misses) > _merit(match[1]):
            return distance, misses
    return match


@inline
def _place(contexts: Ints, index: int, features: int, column: int) -> int:
    """Where a context's weights for this cell start."""
    at = index * FIELDS
    hashed = shift_down(
        (features & _at(contexts, at + MASK)) * _MULTIPLIER, _at(contexts, at + SHIFT)
    )
    return hashed + _at(contexts, at + BASE) + column * _at(contexts, at + STRIDE)


@inline
def _note(slots: Any, place: int, surprise: int) -> None:
    slot = slots[np.uint64(place)]
    slots[np.uint64(place)] = slot + min(surprise, ~slot & _MOST_SURPRISE)


@inline
def _learn(model: Model, index: int, place: int, error: int) -> None:
    """Take a step down the gradient, the shorter the more surprises this weight has seen."""
    slot = _at(model.slots, place)
    step = _at(model.steps, (index << SURPRISE_BITS) + (slot & _MOST_SURPRISE))
    model.slots[np.uint64(place)] = slot + (error * step + (1 << 14) >> 5 & ~_MOST_SURPRISE)


@inline
def _price(model: Model, bit: int, chance: int) -> Any:
    return model.prices[np.uint64(chance if bit else (1 << CHANCE_BITS) - chance)]


@inline
def _charge_flag(model: Model, cells: Bytes, span: _Span, same: int, chance: int) -> None:
    """To all the cells of a skipped span, or else to the first that differs from its guide."""
    bits = _price(model, same, chance)
    position = span.first
    while position < span.first + span.size:
        if same:
            model.paid[np.uint64(position)] += bits / span.size
        elif _at(cells, position) != _at(cells, position - span.guide):
            model.paid[np.uint64(position)] += bits
            return
        position += 1


@inline
def _code_cell(
    decoding: bool,
    data: Bytes,
    coder: Reader,
    cell: int,
    position: int,
    features: int,
    column: int,
    build: _Build,
    model: Model,
) -> tuple[int, Reader]:
    """Code one cell, top bit first, and learn from it.

    Contexts go in fours, written out: LLVM would not unroll these loops, or would vectorise them.
    """
    count = build.contexts
    slots = model.slots
    places = local_words()
    for index in range(0, count, 4):
        places[index] = _place(model.contexts, index, features, column)
        places[index + 1] = _place(model.contexts, index + 1, features, column)
        places[index + 2] = _place(model.contexts, index + 2, features, column)
        places[index + 3] = _place(model.contexts, index + 3, features, column)
    value = 0
    for place in range(build.width - 1, -1, -1):
        node = value | 1 << place
        if node >= build.alphabet:
            continue
        odds = 0
        for index in range(0, count, 4):
            odds += _at(slots, places[index] + node) + _at(slots, places[index + 1] + node)
            odds += _at(slots, places[index + 2] + node) + _at(slots, places[index + 3] + node)
        chance = _at(model.chances, min(max(odds >> 19, -MAX_ODDS), MAX_ODDS) + MAX_ODDS)
        bit, coder = code_bit(decoding, data, coder, cell >> place & 1, chance)
        if model.paid.size:
            model.paid[np.uint64(position)] += _price(model, bit, chance)
        value |= bit << place
        error = (bit << CHANCE_BITS) - chance
        if abs(error) >= 1 << 14:  # a branch, because most decisions are no surprise
            surprise = error * error + (1 << 28) >> 29
            for index in range(0, count, 4):
                _note(slots, places[index] + node, surprise)
                _note(slots, places[index + 1] + node, surprise)
                _note(slots, places[index + 2] + node, surprise)
                _note(slots, places[index + 3] + node, surprise)
        for index in range(0, count, 4):
            _learn(model, index, places[index] + node, error)
            _learn(model, index + 1, places[index + 1] + node, error)
            _learn(model, index + 2, places[index + 2] + node, error)
            _learn(model, index + 3, places[index + 3] + node, error)
    return value, coder


@inline
def _code_span(
    decoding: bool,
    data: Bytes,
    cells: Bytes,
    span: _Span,
    state: _State,
    shape: MixerShape,
    model: Model,
    build: _Build,
) -> tuple[int, _State]:
    """Code a span cell by cell. Returns whether it equals its guide."""
    coder, near, match = state
    levels = _levels(cells, span.first, span.column, span.distances) if build.grid else 0
    cell = _at(cells, span.first - 1)
    same = 1
    position = span.first
    while position < span.first + span.size:
        column = span.column + position - span.first
        near = _slide(near, cell, cells, position, build, span.distances)
        if build.grid:
            guess = _guess(cells, position, column, build.width, span.distances[0], model.parents)
        else:
            match = _rematch(cells, position, near, match, shape, model.recent)
            guess = _at(cells, position - match[0])
            run = leading_zeros(match[1])
            levels = _bit_length(run * run) << _FIRST_LEVEL
            levels |= _bit_length(popcount(match[1])) << _SECOND_LEVEL
        features = near | levels | (span.offered & same) << _DUE | guess << _GUESS
        cell = _at(cells, position)
        cell, coder = _code_cell(
            decoding, data, coder, cell, position, features, column, build, model
        )
        cells[np.uint64(position)] = cell
        same &= int(cell == _at(cells, position - span.guide))
        if not build.grid:
            match = (match[0], shift_down(match[1], 1) | int(cell != guess) << 63)
        position += 1
    return same, (coder, near, match)


@inline
def _catch_up(cells: Bytes, first: int, build: _Build, distances: Any) -> int:
    """The low 48 bits of the features of the cell before `first`, from nothing."""
    near: Any = np.int64(0)
    position = first - (_FIELD if build.grid else _HISTORY) // build.width - 1
    while position < first:
        near = _slide(near, _at(cells, position - 1), cells, position, build, distances)
        position += 1
    return near


@inline
def _clear_row_weights(model: Model, build: _Build) -> None:
    for index in range(build.contexts):
        base = model.contexts[index * FIELDS + BASE]
        for slot in range(model.contexts[index * FIELDS + CLEARED]):
            model.slots[np.uint64(base + slot)] = 0


@inline
def _code_rows(
    decoding: bool,
    data: Bytes,
    cells: Bytes,
    rows: Any,
    shape: MixerShape,
    model: Model,
    build: _Build,
) -> int:
    coder = start(decoding, data)
    outcomes = 0
    # For a literal, numba would compile each callee a second time.
    near: Any = np.int64(0)
    match: Any = (np.int64(1), np.int64(0))
    for row in rows:
        first = _at(row, 0)
        stop = _at(row, 1)
        distances = (_at(row, 2), _at(row, 3), _at(row, 4))
        row_start = first - (first - shape.origin) % shape.period
        _clear_row_weights(model, build)
        stale = True  # whether `near` and the match's misses lag behind
        while first < stop:
            if decoding and size_read(coder) > data.size:
                return size_read(coder)
            size = min(shape.span, stop - first)
            guide = (distances[0] if build.grid else match[0]) if shape.follows else 1
            gate = outcomes << 1 | int(_at(cells, first - 1) == _at(cells, first - 1 - guide))
            if build.grid:
                gate |= _likeness(cells, first, size, distances) << 7
            tally = _at(model.gates, gate)
            offered = int(tally >> GATE_BITS - 8 >= shape.threshold)
            span = _Span(first, size, first - row_start, distances, guide, offered)
            same = 0
            if offered:
                same = 0 if decoding else _agrees(cells, first, size, guide)
                same, coder = code_bit(decoding, data, coder, same, tally >> 6 | 1)
                if model.paid.size:
                    _charge_flag(model, cells, span, same, tally >> 6 | 1)
            if not same:
                if stale:
                    near = _catch_up(cells, first, build, distances)
                    match = (match[0], _misses(cells, first, match[0]))
                state = (coder, near, match)
                same, state = _code_span(decoding, data, cells, span, state, shape, model, build)
                coder, near, match = state
                stale = False
            else:
                if decoding:
                    _copy(cells, first, size, guide)
                stale = True
            model.gates[np.uint64(gate)] = tally + ((same << GATE_BITS) - tally >> 5)
            outcomes = outcomes << 1 & 63 | same
            first += size
    return finish(decoding, data, coder)


@inline
def _copy(cells: Bytes, first: int, size: int, distance: int) -> None:
    """Repeat the cells `distance` before. A few after the span may be spoilt."""
    at = first
    while at < first + size:
        if distance == 1:
            store_word(cells, at, _at(cells, first - 1) * 0x0101010101010101)
            at += 8
        else:
            store_word(cells, at, load_word(cells, at - distance))
            at += min(distance, 8)


@kernel
def code_cells(
    decoding: bool,
    data: Bytes,
    cells: Bytes,
    rows: Matrix[np.int32],
    shape: MixerShape,
    model: Model,
) -> int:
    """Code the cells that `rows` names: each has a start, a stop and three distances.

    `cells` has 128 zeros more before them than any distance reaches, and 128 after. Returns the
    size of the code. A decoder stops early once that is above the size of `data`.
    """
    build = _Build(model.contexts.size // FIELDS, shape.width, shape.alphabet, shape.key_bits == 0)
    return _code_rows(decoding, data, cells, rows, shape, model, build)


@kernel
def code_bits(
    decoding: bool,
    data: Bytes,
    cells: Bytes,
    rows: Matrix[np.int32],
    shape: MixerShape,
    model: Model,
) -> int:
    """`code_cells` for a grid of bits with four contexts. Knowing so halves the time."""
    build = _Build(np.int64(4), np.int64(1), np.int64(2), np.bool_(True))
    return _code_rows(decoding, data, cells, rows, shape, model, build)


@kernel
def remember(
    cells: Bytes, stop: int, step: int, shape: MixerShape, recent: NDArray[np.uint32]
) -> None:
    """Note the history at each `step`-th cell, so that a sample finds repeats from outside it."""
    for position in range(stop, shape.origin, -step):
        history = 0
        for at in range(position - shape.key_bits // shape.width - 1, position):
            history = history << shape.width | _at(cells, at)
        index, check = _entry(history, shape.key_bits, recent)
        recent[index] = position - shape.origin << 8 | check
