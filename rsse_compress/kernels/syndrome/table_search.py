"""Rejection sampling against a table of the syndromes to accept: for codes with few checks."""

import numpy as np

from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import popcount
from rsse_compress.kernels.syndrome.shifts import Shifts, find_wanted, table_index
from rsse_compress.kernels.syndrome.tracks import (
    TRACK,
    TRACKS,
    TrackWork,
    found_at,
    search,
    start_of,
    write_steps,
)


@inline
def _is_set(bitmap: Ints, index: int) -> int:
    return bitmap[np.uint64(index >> 6)] >> (index & 63) & 1


@kernel
def search_tight(
    stream: Ints,
    bits: int,
    syndromes: Blocks,
    bitmap: Ints,
    work: TrackWork,
    steps: Ints,
    found: Ints,
) -> None:
    """An iteration is one load, one XOR and one bit test."""
    rows = len(syndromes)
    for group in range(0, rows, TRACKS * TRACK):
        for first in range(group, min(rows, group + TRACKS * TRACK), TRACK):
            start = start_of(first)
            for index in range(min(rows - first, TRACK)):
                work.syndromes[np.uint64(start + index)] = syndromes[np.uint64(first + index), 0]
        search(stream, bits + 7 >> 3, (1 << bits) - 1, bitmap, group, rows, work)
        for first in range(group, min(rows, group + TRACKS * TRACK), TRACK):
            write_steps(work, first, min(rows - first, TRACK), steps)
            for index in range(min(rows - first, TRACK)):
                found[np.uint64(first + index)] = found_at(work, start_of(first) + index)


@kernel
def search_symbols(
    shifts: Shifts, syndromes: Blocks, bitmap: Ints, steps: Ints, found: Ints
) -> None:
    """The same search, where symbols do not add by XOR."""
    number = 0
    for row in range(len(syndromes)):
        first = number
        while True:
            find_wanted(shifts, number, syndromes, row)
            number += 1
            wanted = table_index(shifts, 8, 0, shifts.checks)
            if _is_set(bitmap, wanted):
                break
        steps[row] = number - first
        found[row] = wanted


@kernel
def look_up(found: Ints, bitmap: Ints, ranks: Ints, patterns: Blocks, errors: Blocks) -> None:
    """The pattern of each accepted syndrome: its place is the count of set bits before its own."""
    for row in range(found.size):
        word = np.uint64(found[row] >> 6)
        place = np.uint64(ranks[word] + popcount(bitmap[word] & (1 << (found[row] & 63)) - 1))
        errors[row, 0] = patterns[place, 0]
        for index in range(1, errors.shape[1]):
            errors[row, index] = patterns[place, index]
