"""Running a skeleton backwards: from the bytes that it could have written, to its symbols."""

from typing import NamedTuple

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.text.render import LITERAL, PACKED, read_number, read_string

MISMATCH = -1


class Spellings(NamedTuple):
    """The tables of a skeleton. Values whose spellings start alike are chained, longest first."""

    letters: Bytes  # by table, value and place
    lengths: Bytes  # by table and value
    first: Ints  # by table and key: a value, or -1
    following: Ints  # by table and value: the next of the chain, or -1
    key_place: Ints  # by table: the place of the byte that serves as the key
    takes: Ints  # by table: the symbols in a cell


@inline
def _has(text: Bytes, position: int, code: Bytes, stop: int, size: int) -> bool:
    """Whether the `size` bytes of `code` before `stop` stand at `position`."""
    if position + size > text.size:
        return False
    index = 0
    while index < size and text[position + index] == code[stop - size + index]:
        index += 1
    return index == size


@inline
def _cell(
    text: Bytes, position: int, tables: Spellings, table: int, layout: Bytes, stop: int, size: int
) -> int:
    """The value of the longest spelling here that the string before `stop` follows, or -1."""
    if position + tables.key_place[table] >= text.size:
        return -1
    value = tables.first[table, text[position + tables.key_place[table]]]
    while value >= 0:
        length = tables.lengths[table, value]
        if _has(text, position + length, layout, stop, size) and _has(
            text, position, tables.letters[table, value], length, length
        ):
            break
        value = tables.following[table, value]
    return value


@routine
def _packed_row(text: Bytes, position: int, bits: int, values: Bytes) -> None:
    for index in range(values.size):
        start = index * bits
        values[index] = text[position + (start >> 3)] >> 8 - bits - (start & 7) & (1 << bits) - 1


@kernel
def match(
    runs: Bytes, layout: Bytes, tables: Spellings, bits: int, text: Bytes, values: Bytes
) -> int:
    """Fill `values` from `text` under a checked skeleton. Returns the bytes used, or `MISMATCH`."""
    position = symbol = at = run_at = table = left = 0
    while at < layout.size:
        instruction, at = read_number(layout, at)
        if instruction == LITERAL:
            length, at = read_string(layout, at)
            if not _has(text, position, layout, at, length):
                return MISMATCH
            position += length
            continue
        repeat, at = read_number(layout, at)
        width, at = read_number(layout, at)
        if instruction == PACKED:
            padding, at = read_number(layout, at)
            size = width * bits + 7 >> 3
            spare = (1 << (-width * bits & 7)) - 1
            for _ in range(repeat):
                if position + size > text.size or text[position + size - 1] & spare != padding:
                    return MISMATCH
                _packed_row(text, position, bits, values[symbol : symbol + width])
                position += size
                symbol += width
            continue
        separator, separator_stop = read_string(layout, at)
        end, at = read_string(layout, separator_stop)
        for _ in range(repeat):
            for column in range(width):
                if left == 0:
                    table, run_at = read_number(runs, run_at)
                    left, run_at = read_number(runs, run_at)
                left -= 1
                is_last = column == width - 1
                size = end if is_last else separator
                stop = at if is_last else separator_stop
                value = _cell(text, position, tables, table, layout, stop, size)
                if value < 0:
                    return MISMATCH
                position += tables.lengths[table, value] + size
                takes = tables.takes[table]
                for bit in range(takes):
                    values[symbol + bit] = value if takes == 1 else value >> bit & 1
                symbol += takes
    return position
