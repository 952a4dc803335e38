"""The decoder of RSSE from packed messages to packed output, for shifts of one or two bytes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels import TRACK
from rsse_compress.kernels.entropy.octets import unpack
from rsse_compress.kernels.runtime.generator import BATCH_BYTES, BATCH_WORDS, write_batches
from rsse_compress.kernels.runtime.jit import inline, kernel, pasted
from rsse_compress.kernels.runtime.words import load_word
from rsse_compress.kernels.syndrome.packed_code import PackedCode, join

_WINDOW_BATCHES = 16
_PIECE = 1024  # blocks that are rebuilt at once, within the first level of the cache


class DecoderWork(NamedTuple):
    window: Ints  # of the stream
    shifts: NDArray[np.uint32]  # 32 bits wide, as are the messages
    messages: NDArray[np.uint32]


def new_work() -> DecoderWork:
    window = np.empty(_WINDOW_BATCHES * BATCH_WORDS + 1, np.int64)
    return DecoderWork(window, np.empty(TRACK, np.uint32), np.empty(_PIECE, np.uint32))


@inline
def _count_up_to(sums: Ints, low: int, limit: int) -> int:
    """How many of the rising `sums` are at most `limit`, given that `low` of them are."""
    high = sums.size
    while low < high:
        middle = low + high >> 1
        if sums[np.uint64(middle)] <= limit:
            low = middle + 1
        else:
            high = middle
    return low


@pasted
def _last_shifts(
    stream: Ints, shift_bytes: int, track: int, sums: Ints, before: int, work: DecoderWork
) -> None:
    """The last shift that each block of a track uses. A stretch that holds none is not made."""
    per_batch = BATCH_BYTES // shift_bytes
    last_batch = (sums[sums.size - 1] - before - 1) // per_batch
    done = 0
    while done < sums.size:
        batch = (sums[done] - before - 1) // per_batch
        batches = min(_WINDOW_BATCHES, last_batch + 1 - batch)
        first = (track << 32) // per_batch + batch
        write_batches(stream, first, np.int64(1), batches, work.window)
        passed = before + batch * per_batch
        end = _count_up_to(sums, done, passed + batches * per_batch)
        for index in range(done, end):
            offset = (sums[np.uint64(index)] - passed - 1) * shift_bytes
            work.shifts[np.uint64(index)] = load_word(work.window, offset)
        done = end


@kernel
def decode(
    stream: Ints,
    sums: NDArray[np.uint32],
    messages: Bytes,
    code: PackedCode,
    work: DecoderWork,
    decoded: Bytes,
) -> None:
    """`sums` are the running sums of the iterations, 32 bits wide."""
    shift_bytes = code.check_bits + 7 >> 3
    for start in range(0, sums.size, TRACK):
        end = min(sums.size, start + TRACK)
        before = np.int64(sums[start - 1]) if start else 0
        _last_shifts(stream, shift_bytes, start // TRACK, sums[start:end], before, work)
        for first in range(start, end, _PIECE):
            count = min(_PIECE, end - first)
            unpack(messages, first, count, code.message_bits, code.message_layout, work.messages)
            join(code, work.messages, work.shifts[first - start :], first, count, decoded)
