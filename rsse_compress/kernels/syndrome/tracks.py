"""Rejection sampling against a table, on four tracks of blocks at once and with no branch.

One track is a chain of dependent loads, and each block would end in a mispredicted branch. Here
every step stores its result, and moves to the next block by adding the table's answer.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels import TRACK
from rsse_compress.kernels.runtime.generator import BATCH_BYTES, write_batches
from rsse_compress.kernels.runtime.jit import inline
from rsse_compress.kernels.runtime.words import load_word

TRACKS = 4

_SHIFTS = BATCH_BYTES  # of each track in one round: a batch for each byte of a shift
_ROUND_BYTES = 3 * BATCH_BYTES
_GAP = _SHIFTS + 16  # between the places of two tracks; a finished track runs on into it
_SPAN = TRACK + _GAP
_FOUND_BITS = 24


class TrackWork(NamedTuple):
    """A result is the count of shifts used so far, above the bits of the error's syndrome."""

    syndromes: NDArray[np.int32]  # 32 bits wide
    results: Ints
    shifts: Ints


def new_work() -> TrackWork:
    places = TRACKS * _SPAN + 1
    words = TRACKS * _ROUND_BYTES // 8 + 1
    return TrackWork(
        np.zeros(places, np.int32), np.zeros(places, np.int64), np.zeros(words, np.int64)
    )


@inline
def start_of(first: int) -> int:
    """Where the work arrays hold the track that begins with block `first`."""
    return 1 + first // TRACK % TRACKS * _SPAN


@inline
def write_steps(work: TrackWork, first: int, count: int, steps: Ints) -> None:
    """The iterations of a track's blocks. The place before a track holds zero."""
    start = start_of(first)
    for index in range(count):
        result = work.results[np.uint64(start + index)]
        before = work.results[np.uint64(start + index - 1)]
        steps[np.uint64(first + index)] = (result >> _FOUND_BITS) - (before >> _FOUND_BITS)


@inline
def found_at(work: TrackWork, place: int) -> Any:
    """The syndrome of a block's error."""
    return np.uint64(work.results[np.uint64(place)] & (1 << _FOUND_BITS) - 1)


@inline
def _step(work: TrackWork, bitmap: Ints, at: int, mask: int, stamp: int, place: int) -> int:
    wanted = load_word(work.shifts, at) & mask ^ work.syndromes[np.uint64(place)]
    work.results[np.uint64(place)] = stamp + wanted
    return place + (bitmap[np.uint64(wanted >> 6)] >> (wanted & 63) & 1)


@inline
def search(
    stream: Ints, stride: int, mask: int, bitmap: Ints, row: int, rows: int, work: TrackWork
) -> None:
    """Fill `work.results` for the tracks that start at block `row`, of `rows` in all.

    A shift has `stride` bytes, 1 to 3. `bitmap` has a bit for each syndrome.
    """
    a, b, c, d = 1, 1 + _SPAN, 1 + 2 * _SPAN, 1 + 3 * _SPAN
    left = rows - row
    number = 0
    a_end = a + min(TRACK, left)
    b_end = b + max(0, min(TRACK, left - TRACK))
    c_end = c + max(0, min(TRACK, left - 2 * TRACK))
    d_end = d + max(0, min(TRACK, left - 3 * TRACK))
    while a < a_end or b < b_end or c < c_end or d < d_end:
        a, b, c, d = min(a, a_end), min(b, b_end), min(c, c_end), min(d, d_end)
        for track in range(TRACKS):
            first = ((row // TRACK + track << 32) + number) * stride // BATCH_BYTES
            own = work.shifts[track * _ROUND_BYTES // 8 :]
            write_batches(stream, first, np.int64(1), stride, own)
        for index in range(_SHIFTS):
            at = index * stride
            stamp = number + index + 1 << _FOUND_BITS
            a = _step(work, bitmap, at, mask, stamp, a)
            b = _step(work, bitmap, at + _ROUND_BYTES, mask, stamp, b)
            c = _step(work, bitmap, at + 2 * _ROUND_BYTES, mask, stamp, c)
            d = _step(work, bitmap, at + 3 * _ROUND_BYTES, mask, stamp, d)
        number += _SHIFTS
