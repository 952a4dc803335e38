"""Positive numbers under an adaptive code: the bit length is learnt, and the rest is sent plain."""

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.binary_coder import (
    CHANCE_BITS,
    Reader,
    finish_writing,
    read_bit,
    size_read,
    start_reading,
    start_writing,
    write_bit,
)
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import leading_zeros

LENGTH_BITS = 5
COUNTER_BITS = 22
EVEN = 1 << COUNTER_BITS - 1  # a counter that has seen nothing


@inline
def start(decoding: bool, data: Bytes) -> Reader:
    """The state of a coder that goes either way, so that one kernel can encode and decode."""
    low, high, size = start_writing()
    return start_reading(data) if decoding else (low, high, low, size)


@inline
def code_bit(
    decoding: bool, data: Bytes, coder: Reader, bit: int, chance: int
) -> tuple[int, Reader]:
    """Write `bit`, or ignore it and read one."""
    if decoding:
        return read_bit(data, coder, chance)
    low, high, size = write_bit(data, (coder[0], coder[1], coder[3]), bit, chance)
    return bit, (low, high, coder[2], size)


@inline
def finish(decoding: bool, data: Bytes, coder: Reader) -> int:
    return size_read(coder) if decoding else finish_writing(data, (coder[0], coder[1], coder[3]))


@inline
def chance_of(counter: int) -> int:
    return counter >> COUNTER_BITS - CHANCE_BITS | 1


@inline
def counted(counter: int, bit: int) -> int:
    return counter + ((bit << COUNTER_BITS) - counter >> 5)


@kernel
def code_numbers(decoding: bool, numbers: Ints, counters: Ints, data: Bytes) -> int:
    """Code a matrix of numbers, with a row of counters for each column. Returns the size."""
    coder = start(decoding, data)
    for row in range(numbers.shape[0]):
        for column in range(numbers.shape[1]):
            number = numbers[row, column]
            exponent = 63 - leading_zeros(number)
            node = 1
            for place in range(LENGTH_BITS - 1, -1, -1):
                counter = counters[column, node]
                bit = exponent >> place & 1
                bit, coder = code_bit(decoding, data, coder, bit, chance_of(counter))
                counters[column, node] = counted(counter, bit)
                node += node + bit
            value = 1
            for place in range(node - (1 << LENGTH_BITS) - 1, -1, -1):
                bit, coder = code_bit(decoding, data, coder, number >> place & 1, chance_of(EVEN))
                value += value + bit
            numbers[row, column] = value
    return finish(decoding, data, coder)
