"""A binary arithmetic coder with no carries, in integers.

The interval from `low` to `high` has 40 bits, and a byte leaves it as soon as both ends agree on
it. A state is a tuple, so that it stays in registers. A `chance` is the probability of a one, from
1 to 65535 in 65536.
"""

from typing import TypeAlias

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.kernels.runtime.jit import inline

CHANCE_BITS = 16

_STATE_BYTES = 5
_TOP = 8 * (_STATE_BYTES - 1)
_ALL = (1 << 8 * _STATE_BYTES) - 1

Writer: TypeAlias = tuple[int, int, int]  # low, high, bytes written
Reader: TypeAlias = tuple[int, int, int, int]  # low, high, the coded value, bytes read


@inline
def start_writing() -> Writer:
    return np.int64(0), np.int64(_ALL), np.int64(0)  # type: ignore[return-value]


@inline
def write_bit(out: Bytes, state: Writer, bit: int, chance: int) -> Writer:
    """Bytes that do not fit in `out` are counted, and dropped."""
    low, high, size = state
    middle = low + ((high - low) * chance >> CHANCE_BITS)
    low = low if bit else middle + 1
    high = middle if bit else high
    while (low ^ high) >> _TOP == 0:
        if size < out.size:
            out[np.uint64(size)] = low >> _TOP
        size += 1
        low = low << 8 & _ALL
        high = high << 8 & _ALL | 255
    return low, high, size


@inline
def finish_writing(out: Bytes, state: Writer) -> int:
    """The size of the code. One more byte, followed by zeros, lies inside the interval."""
    _, high, size = state
    if size < out.size:
        out[size] = high >> _TOP
    return size + 1


@inline
def _byte_at(data: Bytes, position: int) -> int:
    return data[np.uint64(position)] if position < data.size else 0


@inline
def start_reading(data: Bytes) -> Reader:
    value = np.int64(0)
    for position in range(_STATE_BYTES):
        value = value << 8 | _byte_at(data, position)
    return np.int64(0), np.int64(_ALL), value, np.int64(_STATE_BYTES)  # type: ignore[return-value]


@inline
def read_bit(data: Bytes, state: Reader, chance: int) -> tuple[int, Reader]:
    low, high, value, position = state
    middle = low + ((high - low) * chance >> CHANCE_BITS)
    bit = int(value <= middle)
    low = low if bit else middle + 1
    high = middle if bit else high
    while (low ^ high) >> _TOP == 0:
        low = low << 8 & _ALL
        high = high << 8 & _ALL | 255
        value = value << 8 & _ALL | _byte_at(data, position)
        position += 1
    return bit, (low, high, value, position)


@inline
def size_read(state: Reader) -> int:
    """The size of a code that ends here. If that is above the data's, the data is cut short."""
    return state[3] - _STATE_BYTES + 1
