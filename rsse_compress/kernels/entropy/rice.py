"""Golomb codes whose modulus is a small power of two (Rice codes), many code words at a step."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.packing import STEP, append, append_zeros
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.lanes import Lanes, converter, filler, loader, store
from rsse_compress.kernels.runtime.words import load_word, shift_down

#: The most bits in a remainder. With more, what a byte adds to the sum would not fit a byte.
MOST_BITS = 4

#: Sums that `read_sums` may write past the last.
SLACK = 8

#: Words in the scratch array of `write`.
TILE = 512

_EACH = 0x0001_0001_0001_0001  # a one in each of a word's four numbers

_load_bytes = loader(Lanes(np.uint8, 8))
_widen = converter(np.uint32)
_fill = filler(Lanes(np.uint32, 8))


@inline
def _four_codes(numbers: int, bits: int) -> int:
    """The code words of four 16-bit numbers, above a byte that holds their length or 255."""
    skipped = numbers - _EACH
    lengths = (shift_down(skipped, bits) & (0xFFFF >> bits) * _EACH) + (bits + 1) * _EACH
    values = skipped & ((1 << bits) - 1) * _EACH | _EACH << bits
    value = size = 0
    for low in range(0, 64, 16):
        length = shift_down(lengths, low) & 0xFFFF
        value = value << (length & 63) | shift_down(values, low) & 0xFFFF
        size += length
    return value << 8 | min(size, 255)


@routine
def _write_singly(
    numbers: Ints, bits: int, out: Bytes, position: int, recent: int
) -> tuple[int, int]:
    for number in numbers:
        position, recent = append_zeros(out, position, recent, number - 1 >> bits)
        value = 1 << bits | number - 1 & (1 << bits) - 1
        position, recent = append(out, position, recent, value, bits + 1)
    return position, recent


@kernel
def write(numbers: NDArray[np.uint16], bits: int, scratch: Ints, out: Bytes) -> int:
    """Code 16-bit numbers, and return the bits written. The first loop becomes vector code."""
    position = recent = np.int64(0)
    whole = numbers.size & -8
    for first in range(0, whole, 4 * TILE):
        words = min(TILE, whole - first >> 2)
        for word in range(words):
            scratch[np.uint64(word)] = _four_codes(load_word(numbers, 2 * first + 8 * word), bits)
        for word in range(0, words, 2):
            front, back = scratch[np.uint64(word)], scratch[np.uint64(word + 1)]
            size = (front & 255) + (back & 255)
            if size <= STEP:
                value = front >> 8 << (back & 63) | back >> 8
                position, recent = append(out, position, recent, value, size)
            else:
                eight = numbers[first + 4 * word : first + 4 * word + 8]
                position, recent = _write_singly(eight, bits, out, position, recent)
    return _write_singly(numbers[whole:], bits, out, position, recent)[0]


class Automaton(NamedTuple):
    """Reads a byte at a step. Its state is the number of bits that a remainder still lacks.

    Each bit adds to the sum of the numbers by itself, so nothing else is carried between bytes.
    """

    moves: Ints  # by byte: in byte s, eight times the state that follows state s
    sums: Bytes  # by state and byte: what it has added where each code word ends
    totals: NDArray[np.uint32]  # by state and byte: all that it adds, and how many code words end


@functools.cache
def automaton_of(bits: int) -> Automaton:
    state, byte = np.divmod(np.arange((bits + 1) * 256), 256)
    sums = np.zeros((state.size, 8), np.uint8)
    total = np.zeros_like(state)
    ended = np.zeros_like(state)
    for place in range(7, -1, -1):
        bit = byte >> place & 1
        in_quotient = state == 0
        total += np.where(in_quotient, np.where(bit, 1, 1 << bits), bit << state >> 1)
        ends = np.where(in_quotient, bit * (bits == 0), state == 1) == 1
        state = np.where(in_quotient, bit * bits, state - 1)
        sums[ends, ended[ends]] = total[ends]
        ended += ends
    moves = (8 * state.reshape(-1, 256) << 8 * np.arange(bits + 1)[:, None]).sum(axis=0)
    return Automaton(moves, sums.ravel(), np.stack([total, ended], 1).astype(np.uint32).ravel())


@kernel
def read_sums(data: Bytes, automaton: Automaton, count: int, sums: NDArray[np.uint32]) -> int:
    """The running sums of `count` numbers, in 32 bits. Returns the bytes read, or -1 if too few."""
    total = _fill(0)
    state = done = 0
    for used in range(data.size):
        byte = np.int64(data[np.uint64(used)])
        entry = 32 * state + byte
        store(sums, done, total + _widen(_load_bytes(automaton.sums, 8 * entry)))
        total += _fill(automaton.totals[np.uint64(2 * entry)])
        done += automaton.totals[np.uint64(2 * entry + 1)]
        if done >= count:
            return used + 1
        state = automaton.moves[np.uint64(byte)] >> state & 56
    return -1
