"""RSSE from packed input to packed output, for shifts of two bytes.

A few tracks at a time go through every stage, so no array of blocks leaves the cache.
"""

import numpy as np

from rsse_compress.arrays import Bytes, Ints
from rsse_compress.kernels.generator import BATCH_BYTES, BATCH_WORDS, write_batch
from rsse_compress.kernels.jit import inline, kernel, routine
from rsse_compress.kernels.packing import append, peek
from rsse_compress.kernels.tracks import TRACK, TRACKS, Work, place_of, result_of, search
from rsse_compress.kernels.words import load_word, shift_down

_BATCHES = 4
_BUFFER_BYTES = _BATCHES * BATCH_BYTES
BUFFER_WORDS = _BATCHES * BATCH_WORDS + 1


@inline
def _checks(tables: Ints, message: int) -> int:
    """M P for a message of up to 33 bits, through three tables of 11."""
    low, middle = np.uint64(message & 2047), np.uint64(2048 + (message >> 11 & 2047))
    return tables[low] ^ tables[middle] ^ tables[np.uint64(4096 + (message >> 22))]


@kernel
def encode(
    stream: Ints,
    data: Bytes,
    bits: int,
    check_bits: int,
    tables: Ints,
    accepted: Bytes,
    patterns: Ints,
    work: Work,
    blocks: Ints,
    steps: Ints,
    messages: Bytes,
    decoded: Bytes,
) -> None:
    """`accepted` and `patterns` are by syndrome. Each track starts on a byte of every string."""
    mask, message_bits = (1 << check_bits) - 1, bits - check_bits
    for first in range(0, steps.size, TRACKS * TRACK):
        count = min(steps.size - first, TRACKS * TRACK)
        for index in range(count):
            blocks[index] = block = shift_down(peek(data, (first + index) * bits), 64 - bits)
            work.syndromes[place_of(index)] = _checks(tables, block >> check_bits) ^ block & mask
        search(stream, 2, mask, accepted, False, first, steps.size, work)
        position, recent = first * bits, 0
        for index in range(count):
            steps[np.uint64(first + index)], found = result_of(work, index)
            blocks[index] = block = blocks[index] ^ patterns[np.uint64(found)]
            position, recent = append(decoded, position, recent, block, bits)
        position = first * message_bits
        for index in range(count):
            message = blocks[index] >> check_bits
            position, recent = append(messages, position, recent, message, message_bits)


@routine
def _fill(stream: Ints, position: int, buffer: Ints) -> None:
    for batch in range(_BATCHES):
        write_batch(stream, position // BATCH_BYTES + batch, buffer, batch * BATCH_WORDS)


@kernel
def decode(
    stream: Ints,
    messages: Bytes,
    bits: int,
    check_bits: int,
    tables: Ints,
    buffer: Ints,
    steps: Ints,
    decoded: Bytes,
) -> None:
    """Only the stretches of the stream that hold an accepted shift are made."""
    mask, message_bits = (1 << check_bits) - 1, bits - check_bits
    position = recent = 0
    for first in range(0, steps.size, TRACK):
        start, offset = (first // TRACK << 33) - _BUFFER_BYTES, _BUFFER_BYTES - 2
        for row in range(first, min(first + TRACK, steps.size)):
            offset += 2 * steps[np.uint64(row)]
            if offset >= _BUFFER_BYTES:
                start, offset = start + (offset & -_BUFFER_BYTES), offset % _BUFFER_BYTES
                _fill(stream, start, buffer)
            message = shift_down(peek(messages, row * message_bits), 64 - message_bits)
            block = message << check_bits | load_word(buffer, offset) & mask ^ _checks(
                tables, message
            )
            position, recent = append(decoded, position, recent, block, bits)
