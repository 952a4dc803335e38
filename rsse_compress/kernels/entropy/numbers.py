"""Whole numbers under an adaptive model: Elias's gamma code, each bit arithmetically coded.

A context learns the lengths of its numbers and their two leading digits, so one code serves for
flags, counts and gaps of any size.
"""

from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.entropy.binary_coder import (
    finish_writing,
    read_bit,
    size_read,
    start_reading,
    write_bit,
)
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import leading_zeros

CONTEXTS = 96

#: No number takes more: it has 32 learnt bits at most, of 10 bits each, and 28 plain ones.
MOST_BYTES = 56

_LONGEST = 30  # digits after the leading one
_SLOTS = 4  # for each length: whether there is another digit, and a tree for the first two
_EVEN = 1 << 15
_LEAST_CHANCE = 64
_SLOWEST = 62  # observations, after which older ones fade


class Numbers(NamedTuple):
    """A code being written or read."""

    data: Bytes
    state: Ints  # the arithmetic coder's
    model: Matrix[np.int16]  # for each slot: its chance less one half, and its observations


def new_numbers(data: Bytes) -> Numbers:
    """A code at its start. To read it, call `begin_reading` next."""
    model = np.zeros((CONTEXTS * (_LONGEST + 1) * _SLOTS, 2), np.int16)
    return Numbers(data, np.array([0, 2**40 - 1, 0, 0], np.int64), model)


@inline
def _slot(context: int, length: int) -> int:
    return (context * (_LONGEST + 1) + length) * _SLOTS


@inline
def _learn(model: Any, slot: int, bit: int) -> None:
    chance = model[slot, 0] + _EVEN
    seen = model[slot, 1]
    if bit:
        chance += (2 * _EVEN - _LEAST_CHANCE - chance) // (seen + 2)
    else:
        chance -= (chance - _LEAST_CHANCE) // (seen + 2)
    model[slot, 0] = chance - _EVEN
    model[slot, 1] = min(seen + 1, _SLOWEST)


@routine
def _write(numbers: Numbers, slot: int, bit: int) -> None:
    """A negative slot stands for an even chance."""
    state = numbers.state
    chance = _EVEN if slot < 0 else numbers.model[slot, 0] + _EVEN
    state[0], state[1], state[2] = write_bit(
        numbers.data, (state[0], state[1], state[2]), bit, chance
    )
    if slot >= 0:
        _learn(numbers.model, slot, bit)


@routine
def _read(numbers: Numbers, slot: int) -> int:
    state = numbers.state
    chance = _EVEN if slot < 0 else numbers.model[slot, 0] + _EVEN
    bit, after = read_bit(numbers.data, (state[0], state[1], state[2], state[3]), chance)
    state[0], state[1], state[2], state[3] = after
    if slot >= 0:
        _learn(numbers.model, slot, bit)
    return bit


@routine
def _write_number(numbers: Numbers, context: int, value: int) -> None:
    length = 63 - leading_zeros(value + 1)
    for shorter in range(min(length + 1, _LONGEST)):
        _write(numbers, _slot(context, shorter), np.int64(shorter < length))
    for left in range(length, 0, -1):
        so_far = value + 1 >> left
        slot = _slot(context, length) + so_far if so_far < _SLOTS else -1
        _write(numbers, slot, value + 1 >> left - 1 & 1)


@routine
def _read_number(numbers: Numbers, context: int) -> int:
    length = 0
    while length < _LONGEST and _read(numbers, _slot(context, length)):
        length += 1
    so_far = 1
    for _ in range(length):
        slot = _slot(context, length) + so_far if so_far < _SLOTS else -1
        so_far = 2 * so_far + _read(numbers, slot)
    return so_far - 1


@inline
def write_number(numbers: Numbers, context: int, value: int) -> None:
    """`value` is below 2^31 - 1."""
    # For each literal argument, numba would compile the routine again.
    _write_number(numbers, np.int64(context), np.int64(value))


@inline
def read_number(numbers: Numbers, context: int) -> int:
    return _read_number(numbers, np.int64(context))


@inline
def has_room(numbers: Numbers, size: int) -> bool:
    return numbers.state[2] + size <= numbers.data.size


@inline
def is_cut_short(numbers: Numbers) -> bool:
    state = numbers.state
    return size_read((state[0], state[1], state[2], state[3])) > numbers.data.size


@kernel
def write_all(numbers: Numbers, contexts: Ints, values: Ints) -> None:
    for at in range(values.size):
        write_number(numbers, contexts[at], values[at])


@kernel
def finish(numbers: Numbers) -> int:
    """End the code, and return its size."""
    return finish_writing(numbers.data, (numbers.state[0], numbers.state[1], numbers.state[2]))


@kernel
def begin_reading(numbers: Numbers) -> None:
    state = numbers.state
    state[0], state[1], state[2], state[3] = start_reading(numbers.data)


@kernel
def read_all(numbers: Numbers, contexts: Ints, values: Ints) -> None:
    for at in range(values.size):
        values[at] = read_number(numbers, contexts[at])


@kernel
def bytes_read(numbers: Numbers) -> int:
    """The size of a code that ends here."""
    state = numbers.state
    return size_read((state[0], state[1], state[2], state[3]))
