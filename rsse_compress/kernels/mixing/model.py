"""The context-mixing model, which encodes and decodes alike. docs/mixer.md explains it."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rsse_compress.core.arrays import Bytes, Matrix
from rsse_compress.kernels.entropy.binary_coder import Reader, size_read
from rsse_compress.kernels.mixing.features import (
    DUE,
    GUESS,
    MixerShape,
    agrees,
    grid_guess,
    grid_levels,
    history_before,
    likeness,
    list_arrivals,
    match_levels,
    misses,
    rematch,
    slide_history,
    slide_windows,
    windows_before,
)
from rsse_compress.kernels.mixing.intrinsics import at
from rsse_compress.kernels.mixing.two_way import code_bit, finish, start
from rsse_compress.kernels.mixing.weights import Build, Model, clear_row_weights, code_cell, price
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import load_word, shift_down, store_word

GATE_BITS = 22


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
def _charge_flag(model: Model, cells: Bytes, span: _Span, same: int, chance: int) -> None:
    """To all the cells of a skipped span, or else to the first that differs from its guide."""
    bits = price(model, same, chance)
    position = span.first
    while position < span.first + span.size:
        if same:
            model.paid[np.uint64(position)] += bits / span.size
        elif at(cells, position) != at(cells, position - span.guide):
            model.paid[np.uint64(position)] += bits
            return
        position += 1


@inline
def _code_span(
    decoding: bool,
    data: Bytes,
    cells: Bytes,
    span: _Span,
    state: _State,
    shape: MixerShape,
    model: Model,
    build: Build,
) -> tuple[int, _State]:
    """Code a span cell by cell. Returns whether it equals its guide."""
    coder, near, match = state
    levels = 0
    if build.grid:
        levels = grid_levels(cells, span.first, span.column, span.distances)
        list_arrivals(cells, span.first, span.size, build.width, span.distances, model.arrivals)
    has_guess = build.width > 4 or model.parents.shape[1] > 1
    cell = at(cells, span.first - 1)
    due = span.offered << DUE
    differences = 0
    index = 0
    while index < span.size:
        position, column = span.first + index, span.column + index
        guess = 0
        if build.grid:
            near = slide_windows(near, at(model.arrivals, index) | cell, build.width)
            features = near | levels | due
            if has_guess:
                above = span.distances[0]
                guess = grid_guess(cells, position, column, build.width, above, model.parents)
                features |= guess << GUESS
        else:
            near = slide_history(near, cell, build.width)
            match = rematch(cells, position, near, match, shape, model.recent)
            guess = at(cells, position - match[0])
            features = near | match_levels(match[1]) | due | guess << GUESS
        expected = at(cells, position - span.guide)
        cell = expected if decoding else at(cells, position)
        cell, coder = code_cell(
            decoding, data, coder, cell, position, features, column, build, model
        )
        differences |= cell ^ expected
        due = 0 if differences else due
        cells[np.uint64(position)] = cell
        if not build.grid:
            match = (match[0], shift_down(match[1], 1) | int(cell != guess) << 63)
        index += 1
    return int(differences == 0), (coder, near, match)


@inline
def _code_rows(
    decoding: bool,
    data: Bytes,
    cells: Bytes,
    rows: Matrix[np.int32],
    shape: MixerShape,
    model: Model,
    build: Build,
) -> int:
    coder = start(decoding, data)
    outcomes = 0
    # For a literal, numba would compile each callee a second time.
    near: Any = np.int64(0)
    match: Any = (np.int64(1), np.int64(0))
    for row in rows:
        first = at(row, 0)
        stop = at(row, 1)
        distances = (at(row, 2), at(row, 3), at(row, 4))
        row_start = first - (first - shape.origin) % shape.period
        clear_row_weights(model)
        stale = True  # whether `near` and the match's misses lag behind
        while first < stop:
            if decoding and size_read(coder) > data.size:
                return size_read(coder)
            size = min(shape.span, stop - first)
            guide = (distances[0] if build.grid else match[0]) if shape.follows else 1
            gate = outcomes << 1 | int(at(cells, first - 1) == at(cells, first - 1 - guide))
            if build.grid:
                gate |= likeness(cells, first, size, distances) << 7
            tally = at(model.gates, gate)
            offered = int(tally >> GATE_BITS - 8 >= shape.threshold)
            span = _Span(first, size, first - row_start, distances, guide, offered)
            same = 0
            if offered:
                same = 0 if decoding else agrees(cells, first, size, guide)
                same, coder = code_bit(decoding, data, coder, same, tally >> 6 | 1)
                if model.paid.size:
                    _charge_flag(model, cells, span, same, tally >> 6 | 1)
            if not same:
                if stale and build.grid:
                    near = windows_before(cells, first, build.width, distances)
                elif stale:
                    near = history_before(cells, first, build.width)
                    match = (match[0], misses(cells, first, match[0]))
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
    position = first
    while position < first + size:
        if distance == 1:
            store_word(cells, position, at(cells, first - 1) * 0x0101010101010101)
            position += 8
        else:
            store_word(cells, position, load_word(cells, position - distance))
            position += min(distance, 8)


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

    The commonest designs get copies of the loops, in which the compiler knows their sizes.
    """
    count, is_grid = model.context_count, shape.key_bits == 0
    is_binary_grid, bit, two = is_grid and shape.alphabet == 2, np.int64(1), np.int64(2)
    if is_binary_grid and count == 4:
        build = Build(np.int64(4), bit, two, np.bool_(True))
        return _code_rows(decoding, data, cells, rows, shape, model, build)
    if is_binary_grid and count == 8:
        build = Build(np.int64(8), bit, two, np.bool_(True))
        return _code_rows(decoding, data, cells, rows, shape, model, build)
    if count == 4:
        build = Build(np.int64(4), shape.width, shape.alphabet, is_grid)
        return _code_rows(decoding, data, cells, rows, shape, model, build)
    if count == 8:
        build = Build(np.int64(8), shape.width, shape.alphabet, is_grid)
        return _code_rows(decoding, data, cells, rows, shape, model, build)
    build = Build(count, shape.width, shape.alphabet, is_grid)
    return _code_rows(decoding, data, cells, rows, shape, model, build)
