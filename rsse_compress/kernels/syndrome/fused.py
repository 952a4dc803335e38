"""The encoder of RSSE from packed input to packed output, for shifts of one or two bytes.

Eight tracks at a time go through every stage, so no array of blocks leaves the cache. One track
is a chain of dependent loads, and each block would end in a mispredicted branch. So the search
runs all eight side by side: a step stores its result, and moves on by adding the table's answer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels import TRACK
from rsse_compress.kernels.entropy.octets import fill, load, pack
from rsse_compress.kernels.runtime.generator import BATCH_BYTES, BATCH_WORDS, write_batches
from rsse_compress.kernels.runtime.jit import inline, kernel, pasted, routine
from rsse_compress.kernels.runtime.lanes import Lanes, converter, loader, store
from rsse_compress.kernels.syndrome.packed_code import PackedCode, join, split

_TRACKS = 8
_SPAN = TRACK + BATCH_BYTES + 48  # a finished track runs on for a round; the rest spreads the cache

# The parts of `EncoderWork.cells`. With one array, the search needs one register for all.
_SYNDROMES, _RESULTS, _MESSAGES, _SHIFTS = (16 + part * _TRACKS * _SPAN for part in range(4))
_STAMPS = _SHIFTS + _TRACKS * BATCH_BYTES

_load_bytes = loader(Lanes(np.uint8, 8))
_load_pairs = loader(Lanes(np.uint16, 8))
_widen = converter(np.uint32)


class SyndromeTable(NamedTuple):
    """By the low `bits` bits of a shift minus a syndrome."""

    bits: int
    accepted: Bytes  # 0 or 1; all 2^16 entries, since a finished track looks up anything
    errors: NDArray[np.uint32]  # in the message part of a block, 32 bits wide


class EncoderWork(NamedTuple):
    """A shift and a result carry, above their low 16 bits, the count of shifts used so far."""

    cells: NDArray[np.uint32]  # 32 bits wide
    batches: Ints  # one for each track
    places: Ints  # of each track


class EncoderOutput(NamedTuple):
    steps: NDArray[np.uint16]  # 16 bits wide
    messages: Bytes
    decoded: Bytes


def new_work() -> EncoderWork:
    room = np.zeros(_STAMPS + 8 + 16, np.uint32)
    cells = room[-room.ctypes.data // 4 % 16 :]  # starts on a cache line
    cells[_STAMPS : _STAMPS + 8] = np.arange(1, 9) << 16
    batches = np.empty(_TRACKS * BATCH_WORDS, np.int64)
    return EncoderWork(cells, batches, np.empty(_TRACKS, np.int64))


@pasted
def _stamp(work: EncoderWork, shift_bytes: int, mask: int, used: int, track: int) -> None:
    """Spread the shifts of a track's batch over its cells, each with its count."""
    batch = work.batches[track * BATCH_WORDS :]
    at = _SHIFTS + track * BATCH_BYTES
    stamps = load(work.cells, _STAMPS) + fill(used << 16)
    if shift_bytes == 1:
        for word in range(BATCH_WORDS):
            shifts = _widen(_load_bytes(batch, word))
            store(work.cells, at + 8 * word, shifts & fill(mask) | stamps)
            stamps += fill(8 << 16)
    else:
        for word in range(0, BATCH_WORDS, 2):
            shifts = _widen(_load_pairs(batch, word))
            store(work.cells, at + 4 * word, shifts & fill(mask) | stamps)
            stamps += fill(8 << 16)


@inline
def _step(cells: Ints, accepted: Bytes, shift: int, place: int) -> int:
    result = cells[np.uint64(_SHIFTS + shift)] ^ cells[np.uint64(_SYNDROMES + place)]
    cells[np.uint64(_RESULTS + place)] = result
    return place + accepted[np.uint64(result & 0xFFFF)]


@routine
def _round(cells: Ints, accepted: Bytes, shifts: int, places: Ints) -> None:
    """Try each track's next `shifts` shifts. The places are kept in registers meanwhile."""
    a, b, c, d = places[0], places[1], places[2], places[3]
    e, f, g, h = places[4], places[5], places[6], places[7]
    for shift in range(shifts):
        a = _step(cells, accepted, shift, a)
        b = _step(cells, accepted, shift + BATCH_BYTES, b)
        c = _step(cells, accepted, shift + 2 * BATCH_BYTES, c)
        d = _step(cells, accepted, shift + 3 * BATCH_BYTES, d)
        e = _step(cells, accepted, shift + 4 * BATCH_BYTES, e)
        f = _step(cells, accepted, shift + 5 * BATCH_BYTES, f)
        g = _step(cells, accepted, shift + 6 * BATCH_BYTES, g)
        h = _step(cells, accepted, shift + 7 * BATCH_BYTES, h)
    places[0], places[1], places[2], places[3] = a, b, c, d
    places[4], places[5], places[6], places[7] = e, f, g, h


@pasted
def _search(
    stream: Ints, shift_bytes: int, table: SyndromeTable, first: int, blocks: int, work: EncoderWork
) -> int:
    """Fill the results of the tracks from block `first` on. Returns the shifts made."""
    places = work.places
    shifts = BATCH_BYTES // shift_bytes
    for track in range(_TRACKS):
        places[track] = track * _SPAN
    tracks = min(_TRACKS, -(-(blocks - first) // TRACK))
    spacing = (1 << 32) // shifts  # the batches between the starts of two tracks
    rounds = made = 0
    while True:
        unfinished = 0
        for track in range(_TRACKS):
            end = track * _SPAN + max(0, min(TRACK, blocks - first - track * TRACK))
            unfinished += places[track] < end
            places[track] = min(places[track], end)
        if unfinished == 0:
            return made
        made += unfinished * shifts
        write_batches(stream, first // TRACK * spacing + rounds, spacing, tracks, work.batches)
        for track in range(tracks):
            _stamp(work, shift_bytes, (1 << table.bits) - 1, rounds * shifts, track)
        _round(work.cells, table.accepted, shifts, places)
        rounds += 1


@pasted
def _finish(
    code: PackedCode, errors: Ints, cells: Ints, first: int, count: int, out: EncoderOutput
) -> None:
    """Write a track from its results. `cells` starts at the track's place."""
    messages = cells[_MESSAGES:]
    shifts = cells[_SYNDROMES:]
    cells[_RESULTS - 1] = 0
    for index in range(count):
        used = cells[np.uint64(_RESULTS + index)] >> 16
        out.steps[np.uint64(first + index)] = used - (cells[np.uint64(_RESULTS - 1 + index)] >> 16)
    for index in range(count):
        found = cells[np.uint64(_RESULTS + index)] & 0xFFFF
        cells[np.uint64(_MESSAGES + index)] ^= errors[np.uint64(found)]
    for at in range(0, count, 8):
        store(shifts, at, load(shifts, at) ^ load(cells, _RESULTS + at))
    join(code, messages, shifts, first, count, out.decoded)
    pack(messages, first, count, code.message_bits, code.message_layout, out.messages)


@kernel
def encode(
    stream: Ints,
    data: Bytes,
    code: PackedCode,
    table: SyndromeTable,
    work: EncoderWork,
    out: EncoderOutput,
) -> int:
    """Returns a bound on the sum of the steps. Each track starts on a byte of every string."""
    blocks = out.steps.size
    made = 0
    for group in range(0, blocks, _TRACKS * TRACK):
        end = min(blocks, group + _TRACKS * TRACK)
        for first in range(group, end, TRACK):
            cells = work.cells[(first - group) // TRACK * _SPAN :]
            split(code, data, first, min(TRACK, end - first), cells[_MESSAGES:], cells[_SYNDROMES:])
        made += _search(stream, code.check_bits + 7 >> 3, table, group, blocks, work)
        for first in range(group, end, TRACK):
            cells = work.cells[(first - group) // TRACK * _SPAN :]
            _finish(code, table.errors, cells, first, min(TRACK, end - first), out)
    return made
