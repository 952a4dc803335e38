"""Running a skeleton backwards: from the bytes that it could have written, to its symbols."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.text.render import (
    LITERAL,
    PACKED,
    PAIRS,
    SpellingTables,
    is_keyed,
    list_start,
    read_number,
    read_string,
)

MISMATCH = -1


class Chains(NamedTuple):
    """Values whose spellings have one byte at a telling place are chained, longest first."""

    first: Matrix[np.int64]  # by table and that byte: a value, or -1
    following: Matrix[np.int64]  # by table and value: the next of the chain, or -1
    place: Ints  # by table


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
    text: Bytes,
    position: int,
    tables: SpellingTables,
    chains: Chains,
    table: int,
    cell: int,
    layout: Bytes,
    stop: int,
    size: int,
) -> int:
    """The longest spelling here that the string before `stop` follows, by its number, or -1."""
    if position + chains.place[table] >= text.size:
        return -1
    lowest = list_start(tables, table, cell)
    highest = lowest + tables.alphabet - 1 if is_keyed(tables, table) else 255
    value = chains.first[table, text[position + chains.place[table]]]
    while value >= 0:
        length = tables.lengths[table, value]
        if (
            lowest <= value <= highest
            and _has(text, position + length, layout, stop, size)
            and _has(text, position, tables.letters[table, value], length, length)
        ):
            break
        value = chains.following[table, value]
    return value


@inline
def _pair(found: int, tables: SpellingTables, table: int, cell: int) -> int:
    """The first value whose spelling ends in these two bits, or -1."""
    lowest = list_start(tables, table, cell)
    for value in range(tables.alphabet if tables.takes[table] else 1):
        if tables.letters[table, lowest + value, 0] & 3 == found:
            return value
    return -1


@routine
def _packed_row(text: Bytes, position: int, bits: int, values: Bytes) -> None:
    for index in range(values.size):
        start = index * bits
        values[index] = text[position + (start >> 3)] >> 8 - bits - (start & 7) & (1 << bits) - 1


@kernel
def match(
    runs: Bytes,
    layout: Bytes,
    tables: SpellingTables,
    chains: Chains,
    bits: int,
    text: Bytes,
    values: Bytes,
) -> int:
    """Fill `values` from `text` under a checked skeleton. Returns the bytes used, or `MISMATCH`."""
    position = symbol = cell = at = run_at = table = left = 0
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
        if instruction == PAIRS:
            padding, at = read_number(layout, at)
            size = (width + 3) >> 2
            used = 8 - (-2 * width & 7)  # bits of a row's last byte
            for _ in range(repeat):
                if position + size > text.size or text[position + size - 1] >> used != padding:
                    return MISMATCH
                for start in range(0, 2 * width, 2):
                    if left == 0:
                        table, run_at = read_number(runs, run_at)
                        left, run_at = read_number(runs, run_at)
                    found = text[position + (start >> 3)] >> (start & 7)
                    value = _pair(found & 3, tables, table, cell)
                    if value < 0:
                        return MISMATCH
                    if tables.takes[table]:
                        values[symbol] = value
                        symbol += 1
                    cell += 1
                    left -= 1
                position += size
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
                value = _cell(text, position, tables, chains, table, cell, layout, stop, size)
                if value < 0:
                    return MISMATCH
                position += tables.lengths[table, value] + size
                value -= list_start(tables, table, cell)
                cell += 1
                takes = tables.takes[table]
                for bit in range(takes):
                    values[symbol + bit] = value if takes == 1 else value >> bit & 1
                symbol += takes
    return position
