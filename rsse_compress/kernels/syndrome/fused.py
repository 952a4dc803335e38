"""RSSE from packed input to packed output, for shifts of two bytes.

A few tracks at a time go through every stage, so no array of blocks leaves the cache.
"""

from typing import Any

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.packing import STEP, append, peek, read_bits
from rsse_compress.kernels.runtime.generator import BATCH_BYTES, BATCH_WORDS, write_batch
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import byte_swap, load_word, shift_down
from rsse_compress.kernels.syndrome.tracks import (
    TRACK,
    TRACKS,
    Work,
    found_at,
    search,
    start_of,
    write_steps,
)

_BATCHES = 4
_BUFFER_BYTES = _BATCHES * BATCH_BYTES
BUFFER_WORDS = _BATCHES * BATCH_WORDS + 1


@inline
def _checks(tables: Ints, message: int) -> int:
    """M P for a message of up to 33 bits, through three tables of 11."""
    low, middle = np.uint64(message & 2047), np.uint64(2048 + (message >> 11 & 2047))
    return tables[low] ^ tables[middle] ^ tables[np.uint64(4096 + (message >> 22))]


@inline
def _unchecked(data: Bytes, position: int, bits: int) -> int:
    """The `bits` bits at `position`, which must lie a word before the end."""
    return shift_down(byte_swap(load_word(data, position >> 3)) << (position & 7), 64 - bits)


@inline
def _take(block: int, check_bits: int, tables: Ints, place: Any, work: Work, blocks: Ints) -> None:
    blocks[place] = block
    work.syndromes[place] = _checks(tables, block >> check_bits) ^ block & (1 << check_bits) - 1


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
    """`accepted` and `patterns` are by syndrome. Each track starts on a byte of every string.

    Each stage is a loop of its own, short enough to stay in registers.
    """
    message_bits, inside = bits - check_bits, (data.size - 8) * 8 // bits
    for group in range(0, steps.size, TRACKS * TRACK):
        for first in range(group, min(steps.size, group + TRACKS * TRACK), TRACK):
            count, start = min(steps.size - first, TRACK), start_of(first)
            for index in range(min(count, inside - first)):
                block = _unchecked(data, (first + index) * bits, bits)
                _take(block, check_bits, tables, np.uint64(start + index), work, blocks)
            for index in range(max(0, inside - first), count):
                block = read_bits(data, (first + index) * bits, bits)
                _take(block, check_bits, tables, np.uint64(start + index), work, blocks)
        search(stream, 2, (1 << check_bits) - 1, accepted, False, group, steps.size, work)
        for first in range(group, min(steps.size, group + TRACKS * TRACK), TRACK):
            count, start = min(steps.size - first, TRACK), start_of(first)
            write_steps(work, first, count, steps)
            position, recent = first * bits, 0
            for index in range(start, start + count):
                block = blocks[np.uint64(index)] ^ patterns[found_at(work, index)]
                blocks[np.uint64(index)] = block >> check_bits
                position, recent = append(decoded, position, recent, block, bits)
            position, pairs = first * message_bits, count & -2 if 2 * message_bits <= STEP else 0
            for index in range(start, start + pairs, 2):
                both = blocks[np.uint64(index)] << message_bits | blocks[np.uint64(index + 1)]
                position, recent = append(messages, position, recent, both, 2 * message_bits)
            for index in range(start + pairs, start + count):
                position, recent = append(messages, position, recent, blocks[index], message_bits)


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
