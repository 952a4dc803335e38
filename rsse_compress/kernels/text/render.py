"""The skeleton language: `measure` checks a skeleton, and `write` runs one that has passed."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.kernels.entropy.packing import peek
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import byte_swap, load_word, store_word

#: The instructions of a layout. The last stands for a whole one, which is unfolded before use.
LITERAL, LINES, PACKED, PAIRS, FOLDED = range(5)
BAD_RUN, BAD_INSTRUCTION, TOO_LARGE, WRONG_CELLS, WRONG_SYMBOLS = -1, -2, -3, -4, -5


class SpellingTables(NamedTuple):
    """The tables of a skeleton. A keyed table has its lists one after another."""

    letters: Cube[np.uint8]  # by table, value and place
    lengths: Matrix[np.uint8]  # by table and value
    longest: Ints  # by table
    takes: Ints  # by table: the symbols in a cell
    keys: Bytes  # one after another
    keying: Matrix[np.int64]  # by table: where its key is, its length or 0, its stretch, its start
    alphabet: int


@inline
def is_keyed(tables: SpellingTables, table: int) -> bool:
    return tables.keying[table, 1] > 0


@inline
def list_start(tables: SpellingTables, table: int, cell: int) -> int:
    """Where the list that spells this cell starts among its table's spellings."""
    if not is_keyed(tables, table):
        return 0
    keying = tables.keying[table]
    place = (keying[3] + cell) // keying[2] % keying[1]
    return tables.alphabet * tables.keys[keying[0] + place]


@routine
def read_number(code: Bytes, at: int) -> tuple[int, int]:
    """A varint of at most four bytes and the position after it; -1 and the end if it is bad."""
    value = 0
    for index in range(min(4, code.size - at)):
        byte = code[at + index]
        value |= (byte & 127) << 7 * index
        if byte < 128:
            if byte == 0 and index > 0:
                break
            return value, at + index + 1
    return -1, code.size


@routine
def read_string(code: Bytes, at: int) -> tuple[int, int]:
    """The length of a string and the position after it; -1 and the end if it is bad."""
    size, at = read_number(code, at)
    if size < 0 or size > code.size - at:
        return -1, code.size
    return size, at + size


@kernel
def measure(
    runs: Bytes, layout: Bytes, longest: Ints, takes: Ints, count: int, bits: int, limit: int
) -> int:
    """The most bytes that the skeleton can write, or a fault. The work is linear in its length.

    Numbers are below 2^28 and the totals are checked at each step, so that no product overflows.
    """
    size = cells = at = 0  # a cell's first byte counts when it is laid out
    are_bytes = True
    for table in range(longest.size):
        are_bytes &= longest[table] == 1
    while at < runs.size:
        table, at = read_number(runs, at)
        length, at = read_number(runs, at)
        if length < 1 or table >= longest.size:
            return BAD_RUN
        cells += length
        count -= length * takes[table]
        size += length * (longest[table] - 1)
        if max(size, cells) > limit:
            return TOO_LARGE
    at = 0
    while at < layout.size:
        instruction, at = read_number(layout, at)
        if instruction == LITERAL:
            length, at = read_string(layout, at)
            if length < 1:
                return BAD_INSTRUCTION
            size += length
        else:
            repeat, at = read_number(layout, at)
            width, at = read_number(layout, at)
            if repeat < 1 or width < 1 or instruction > PAIRS:
                return BAD_INSTRUCTION
            if instruction == LINES:
                separator, at = read_string(layout, at)
                end, at = read_string(layout, at)
                if end < 0:
                    return BAD_INSTRUCTION
                cells -= repeat * width
                if cells < 0:
                    return WRONG_CELLS
                size += repeat * (width + (width - 1) * separator + end)
            elif instruction == PAIRS:
                padding, at = read_number(layout, at)
                if not are_bytes or padding < 0 or padding >> (-2 * width & 7):
                    return BAD_INSTRUCTION
                cells -= repeat * width
                if cells < 0:
                    return WRONG_CELLS
                size += repeat * ((width + 3) >> 2)
            else:
                padding, at = read_number(layout, at)
                if padding < 0 or padding >> (-width * bits & 7):
                    return BAD_INSTRUCTION
                count -= repeat * width
                size += repeat * (width * bits + 7 >> 3)
        if size > limit:
            return TOO_LARGE
    if cells:
        return WRONG_CELLS
    return WRONG_SYMBOLS if count else size


@inline
def _copy(code: Bytes, stop: int, size: int, out: Bytes, position: int) -> int:
    for index in range(size):
        out[position + index] = code[stop - size + index]
    return position + size


@routine
def _packed_row(data: Bytes, start: int, bits: int, padding: int, out: Bytes, position: int) -> int:
    size = bits + 7 >> 3
    for index in range(0, size, 7):
        store_word(out, position + index, byte_swap(peek(data, start + 8 * index)))
    last = position + size - 1
    out[last] = out[last] & -1 << (-bits & 7) | padding
    return last + 1


@routine
def _spell_bytes(values: Bytes, letters: Matrix[np.uint8], out: Bytes) -> None:
    for index in range(values.size):
        out[index] = letters[values[index], 0]


@kernel
def write(
    runs: Bytes,
    layout: Bytes,
    tables: SpellingTables,
    values: Bytes,
    data: Bytes,
    bits: int,
    out: Bytes,
) -> int:
    """Render, and return the size. Cells go out as whole words, so `out` needs a cell of slack.

    `values` and `data` are the same symbols, unpacked and packed.
    """
    letters, lengths, longest, takes = tables.letters, tables.lengths, tables.longest, tables.takes
    position = symbol = cell = at = run_at = table = left = 0
    while at < layout.size:
        instruction, at = read_number(layout, at)
        if instruction == LITERAL:
            length, at = read_string(layout, at)
            position = _copy(layout, at, length, out, position)
            continue
        repeat, at = read_number(layout, at)
        width, at = read_number(layout, at)
        if instruction == PACKED:
            padding, at = read_number(layout, at)
            for _ in range(repeat):
                position = _packed_row(data, symbol * bits, width * bits, padding, out, position)
                symbol += width
            continue
        if instruction == PAIRS:
            padding, at = read_number(layout, at)
            for _ in range(repeat):
                byte = filled = 0
                for _ in range(width):
                    if left == 0:
                        table, run_at = read_number(runs, run_at)
                        left, run_at = read_number(runs, run_at)
                    value = values[symbol] if takes[table] else 0
                    value += list_start(tables, table, cell)
                    byte |= (letters[table, value, 0] & 3) << filled
                    symbol += takes[table]
                    cell += 1
                    left -= 1
                    filled += 2
                    if filled == 8:
                        out[position] = byte
                        position += 1
                        byte = filled = 0
                if filled:
                    out[position] = byte | padding << filled
                    position += 1
            continue
        separator, separator_stop = read_string(layout, at)
        end, at = read_string(layout, separator_stop)
        for _ in range(repeat):
            missing = width
            while missing:
                if left == 0:
                    table, run_at = read_number(runs, run_at)
                    left, run_at = read_number(runs, run_at)
                span = min(left, missing)
                left -= span
                cell += span
                has_key = is_keyed(tables, table)
                if separator == 0 and longest[table] == 1 and takes[table] and not has_key:
                    _spell_bytes(values[symbol : symbol + span], letters[table], out[position:])
                    symbol += span
                    position += span
                    missing -= span
                    continue
                for place in range(cell - span, cell):
                    value = values[symbol] if takes[table] else 0
                    if has_key:
                        value += list_start(tables, table, place)
                    for bit in range(1, takes[table]):
                        value |= values[symbol + bit] << bit
                    symbol += takes[table]
                    start = (table * 256 + value) * letters.shape[2]
                    for index in range(0, longest[table], 8):
                        store_word(out, position + index, load_word(letters, start + index))
                    position += lengths[table, value]
                    missing -= 1
                    if missing:
                        position = _copy(layout, separator_stop, separator, out, position)
            position = _copy(layout, at, end, out, position)
    return position
