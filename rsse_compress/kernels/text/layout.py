"""From marked text to symbols and the two programs of a skeleton, for every text format."""

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import load_word, low_mask, store_word, trailing_zeros

LITERAL, LINES = 0, 1
GAP, TAIL, FIXED = 0, 1, 32
EVERY_BYTE = 0x0101010101010101
EVERY_PAIR = 0x0001000100010001


@inline
def put_number(out: Bytes, at: int, value: int) -> int:
    while value > 127:
        out[at] = value & 127 | 128
        value >>= 7
        at += 1
    out[at] = value
    return at + 1


@inline
def _put_string(out: Bytes, at: int, source: Bytes, span: tuple[int, int]) -> int:
    start, size = span
    at = put_number(out, at, size)
    if start + size + 8 <= source.size:
        for index in range(0, size, 8):
            store_word(out, at + index, load_word(source, start + index))
    else:
        for index in range(size):
            out[at + index] = source[start + index]
    return at + size


@inline
def _gap_end(kinds: Bytes, position: int, stop: int) -> int:
    while position < stop:
        word = load_word(kinds, position)
        if word:
            return min(position + (trailing_zeros(word) >> 3), stop)
        position += 8
    return stop


@inline
def _same(source: Bytes, left: tuple[int, int], right: tuple[int, int]) -> bool:
    if left[1] != right[1]:
        return False
    index = 0
    while index < left[1] and source[left[0] + index] == source[right[0] + index]:
        index += 1
    return index == left[1]


@inline
def _put_lines(
    out: Bytes,
    at: int,
    source: Bytes,
    repeat: int,
    width: int,
    separator: tuple[int, int],
    end: tuple[int, int],
) -> int:
    if repeat == 0:
        return at
    out[at] = LINES
    at = put_number(out, put_number(out, at + 1, repeat), width)
    return _put_string(out, _put_string(out, at, source, separator), source, end)


@inline
def _spaced_cells(
    source: Bytes, kinds: Bytes, values: Bytes, position: int, most: int, symbols: Bytes, count: int
) -> int:
    """Take up to `most` more cells like the last, which one character follows, four at a time.

    Another cell comes after each one that is taken, so that its gap is known to end.
    """
    like_kinds = EVERY_PAIR * kinds[position - 2]
    like_gaps = EVERY_PAIR * source[position - 1]
    taken = 0
    while taken + 4 < most:
        at = position + 2 * taken
        others = load_word(kinds, at) ^ like_kinds
        others |= load_word(source, at) & EVERY_PAIR * 255 << 8 ^ like_gaps << 8
        word = load_word(values, at) & EVERY_PAIR * 255
        word = (word | word >> 8) & 0x0000FFFF0000FFFF
        store_word(symbols, count + taken, word | word >> 16)
        if others:
            taken += trailing_zeros(others) >> 4
            break
        taken += 4
    return taken - (taken > 0 and kinds[position + 2 * taken] <= TAIL)


@inline
def _wide_cells(
    source: Bytes, kinds: Bytes, values: Bytes, position: int, step: int, symbols: Bytes
) -> int:
    """As `_spaced_cells`, for cells that with their gap are `step` characters, at most seven."""
    mask = low_mask(8 * (step + 1))
    like_kinds = load_word(kinds, position - step) & mask
    if kinds[position] != kinds[position - step]:
        return 0
    gap = source[position - 1]
    for taken in range(symbols.size):
        if load_word(kinds, position) & mask != like_kinds or source[position + step - 1] != gap:
            return taken
        symbols[taken] = values[position]
        position += step
    return symbols.size


@kernel
def lay_out(
    source: Bytes,
    size: int,
    kinds: Bytes,
    values: Bytes,
    position: int,
    stop: int,
    room: int,
    slots: Ints,
    table_count: int,
    symbols: Bytes,
    runs: Bytes,
    layout: Bytes,
) -> tuple[int, int, int, int]:
    """Lay out characters of `size` bytes until `stop`, or until symbol `room + 1` comes next.

    Cells that touch make a line, as do single cells with equal gaps between them; equal lines make
    one instruction. `slots` numbers the kinds' tables in order of first use. `kinds` has a word of
    gaps after `stop`, so that cells can be matched and copied eight at a time.

    Returns the position reached, and how much of `symbols`, `runs` and `layout` is filled.
    """
    count = runs_at = layout_at = run_slot = run_length = 0
    repeat = width = singles = 0
    nothing = separator = end = between = (position, 0)
    done = False
    while not done:
        cells, cell_start = 0, position
        while kinds[position] != GAP:
            kind = kinds[position]
            limit = stop if kind >= FIXED else room - count
            if limit == 0:
                break
            length, matched = 0, 8
            while matched == 8 and length < limit:
                store_word(symbols, count + length, load_word(values, position + length))
                others = load_word(kinds, position + length) ^ EVERY_BYTE * kind
                matched = trailing_zeros(others) >> 3
                length += matched
            length = min(length, limit)
            position += length
            while kinds[position] == TAIL:
                position += 1
            cells += length
            count += length if kind < FIXED else 0
            if slots[kind] < 0:
                slots[kind] = table_count
                table_count += 1
            if slots[kind] != run_slot and run_length:
                runs[runs_at] = run_slot
                runs_at, run_length = put_number(runs, runs_at + 1, run_length), 0
            run_slot = slots[kind]
            run_length += length
        gap_start = position
        position = _gap_end(kinds, position, stop)
        gap = (gap_start * size, (position - gap_start) * size)
        done = position == stop or (count == room and kinds[position] < FIXED)
        if cells == 0:
            if gap[1]:
                layout[layout_at] = LITERAL
                layout_at = _put_string(layout, layout_at + 1, source, gap)
            continue
        if cells == 1 and not done and (singles == 0 or _same(source, gap, between)):
            singles += 1
            between = gap
            step = position - cell_start
            if gap[1] == 1 and step < 8 and TAIL < kinds[cell_start] < FIXED:
                if step == 2:
                    most = min(room - count, (stop - position) >> 1)
                    taken = _spaced_cells(source, kinds, values, position, most, symbols, count)
                else:
                    free = symbols[count : max(count, room - 1)]
                    taken = _wide_cells(source, kinds, values, position, step, free)
                position += step * taken
                count += taken
                singles += taken
                run_length += taken
            continue
        if singles and cells > 1:  # the single cells end their line, and these start another
            layout_at = _put_lines(layout, layout_at, source, repeat, width, separator, end)
            repeat, width, separator, end, singles = singles, 1, nothing, between, 0
        inner = between if singles else nothing
        cells, singles = cells + singles, 0
        if cells != width or not (_same(source, inner, separator) and _same(source, gap, end)):
            layout_at = _put_lines(layout, layout_at, source, repeat, width, separator, end)
            repeat, width, separator, end = 0, cells, inner, gap
        repeat += 1
    layout_at = _put_lines(layout, layout_at, source, repeat, width, separator, end)
    if run_length:
        runs[runs_at] = run_slot
        runs_at = put_number(runs, runs_at + 1, run_length)
    return position, count, runs_at, layout_at
