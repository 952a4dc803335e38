"""The binary coder in either direction, so that one kernel can both encode and decode."""

from rsse_compress.core.arrays import Bytes
from rsse_compress.kernels.entropy.binary_coder import (
    Reader,
    finish_writing,
    read_bit,
    size_read,
    start_reading,
    start_writing,
    write_bit,
)
from rsse_compress.kernels.runtime.jit import inline


@inline
def start(decoding: bool, data: Bytes) -> Reader:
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
