"""Bit strings, most significant bit first, to and from rows of words."""

import numpy as np

from rsse_compress.core.arrays import Blocks, Bytes
from rsse_compress.kernels import STEP as STEP
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import (
    byte_swap,
    load_word,
    low_mask,
    shift_down,
    store_word,
)

#: Bytes that a writer may touch past its last bit.
SLACK = 8


@routine
def _last_bytes(data: Bytes, offset: int) -> int:
    """Byte by byte from the end, a shape that the compiler leaves small."""
    word = 0
    for index in range(data.size - 1, offset - 1, -1):
        word = shift_down(word, 8) | data[np.uint64(index)] << 56
    return word


@inline
def peek(data: Bytes, position: int) -> int:
    """A word whose top `STEP` bits are those at bit `position`; zeros past the end."""
    offset = position >> 3
    if offset + 8 <= data.size:
        return byte_swap(load_word(data, offset)) << (position & 7)
    return _last_bytes(data, offset) << (position & 7)


@inline
def read_bits(data: Bytes, position: int, bits: int) -> int:
    """The `bits` bits at `position`, from 0 to `STEP` of them."""
    return shift_down(shift_down(peek(data, position), 1), 63 - bits)


@inline
def append(out: Bytes, position: int, recent: int, value: int, bits: int) -> tuple[int, int]:
    """Write `bits` bits, 1 to `STEP`. `recent` holds the last bits written, to spare a read.

    Returns the new position and `recent`.
    """
    recent = recent << bits | value
    store_word(out, position >> 3, byte_swap(recent << 64 - bits - (position & 7)))
    return position + bits, recent


@inline
def append_zeros(out: Bytes, position: int, recent: int, count: int) -> tuple[int, int]:
    """`append` for any number of zeros."""
    for left in range(count, 0, -STEP):
        position, recent = append(out, position, recent, 0, min(left, STEP))
    return position, recent


@inline
def field(rows: Blocks, row: int, low: int, bits: int) -> int:
    """Bits `low` to `low + bits - 1` of a row; at most 63."""
    word, offset = low >> 6, low & 63
    value = shift_down(rows[row, word], offset)
    if offset + bits > 64:
        value |= rows[row, word + 1] << 64 - offset
    return value & (1 << bits) - 1


@inline
def xor_field(rows: Blocks, row: int, low: int, bits: int, value: int) -> None:
    """XOR `value` into the bits that `field` reads."""
    word, offset = low >> 6, low & 63
    rows[row, word] ^= value << offset
    if offset + bits > 64:
        rows[row, word + 1] ^= shift_down(value, 64 - offset)


@inline
def _is_whole_words(position: int, bits: int, low: int, rows: Blocks) -> bool:
    """Whether each row is just its bytes in the opposite order, as long blocks usually are."""
    return low == 0 and position & 7 == 0 and bits == 64 * rows.shape[1]


@kernel
def load_rows(data: Bytes, position: int, bits: int, low: int, rows: Blocks) -> None:
    """Give each row the next `bits` bits, above `low` zero bits."""
    if rows.shape[1] == 1 and 0 < bits <= STEP:
        for row in range(len(rows)):
            rows[row, 0] = shift_down(peek(data, position + row * bits), 64 - bits) << low
        return
    if _is_whole_words(position, bits, low, rows) and position + len(rows) * bits <= 8 * data.size:
        for row in range(len(rows)):
            last = (position + (row + 1) * bits >> 3) - 8
            for word in range(rows.shape[1]):
                rows[row, word] = byte_swap(load_word(data, last - 8 * word))
        return
    for row in range(len(rows)):
        for word in range(rows.shape[1]):
            rows[row, word] = 0
        for left in range(bits, 0, -STEP):
            size = min(left, STEP)
            xor_field(rows, row, low + left - size, size, read_bits(data, position, size))
            position += size


@kernel
def store_rows(rows: Blocks, bits: int, low: int, out: Bytes, position: int) -> None:
    """Write the `bits` bits above the `low` lowest of each row, from bit `position` on."""
    recent = out[position >> 3] >> 8 - (position & 7) & low_mask(position & 7)
    if rows.shape[1] == 1 and 0 < bits <= STEP:
        for row in range(len(rows)):
            value = shift_down(rows[row, 0], low) & (1 << bits) - 1
            position, recent = append(out, position, recent, value, bits)
        return
    if _is_whole_words(position, bits, low, rows):
        for row in range(len(rows)):
            last = (position + (row + 1) * bits >> 3) - 8
            for word in range(rows.shape[1]):
                store_word(out, last - 8 * word, byte_swap(rows[row, word]))
        return
    for row in range(len(rows)):
        for left in range(bits, 0, -STEP):
            size = min(left, STEP)
            value = field(rows, row, low + left - size, size)
            position, recent = append(out, position, recent, value, size)


@kernel
def pack_values(values: Bytes, width: int, out: Bytes) -> None:
    """Pack symbols of 2 or 4 bits. One product gathers those of a byte."""
    per_byte = 8 // width
    gather = 0x40100401 if width == 2 else 0x10010000
    safe = max(0, values.size - 8) // per_byte
    for index in range(safe):
        out[index] = (load_word(values, index * per_byte) & 0xFFFFFFFF) * gather >> 24
    for index in range(safe, out.size):
        byte = 0
        for at in range(index * per_byte, (index + 1) * per_byte):
            byte = byte << width | (values[at] if at < values.size else 0)
        out[index] = byte
