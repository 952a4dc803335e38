"""Runs of symbols, packed into bytes, and their conversion to and from blocks."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rsse_compress.algebra.field import arithmetic, prime_power
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.kernels.entropy import packing

#: Alphabets that fill their field of bits. Their symbols add by XOR, a whole word at a time.
TIGHT_WIDTHS = {2: 1, 4: 2, 16: 4, 256: 8}


def symbol_width(alphabet: int) -> int:
    """Bits that one symbol takes in memory."""
    return TIGHT_WIDTHS.get(alphabet, 8)


def word_count(length: int, alphabet: int) -> int:
    """Words in a row of `length` symbols; at least one."""
    return max(1, -(-length * symbol_width(alphabet) // 64))


@dataclass(frozen=True, eq=False)
class Symbols:
    """`count` symbols in `data`, most significant first; the last byte is padded with zeros.

    >>> Symbols.from_values([3, 0, 1], alphabet=4).data.tobytes().hex()
    'c4'
    """

    data: Bytes
    count: int
    alphabet: int

    @property
    def width(self) -> int:
        return symbol_width(self.alphabet)

    @classmethod
    def from_values(cls, values: ArrayLike, alphabet: int) -> "Symbols":
        """Pack one symbol per element. The caller has checked that all are in the alphabet."""
        flat = np.ascontiguousarray(values, np.uint8).reshape(-1)
        width = symbol_width(alphabet)
        if width == 8:
            return cls(flat, flat.size, alphabet)
        if width == 1:
            return cls(np.packbits(flat), flat.size, alphabet)
        data = np.empty(-(-flat.size * width // 8), np.uint8)
        packing.pack_values(frozen(flat), width, data)
        return cls(data, flat.size, alphabet)

    @classmethod
    def from_blocks(cls, rows: Blocks, length: int, alphabet: int, skip: int = 0) -> "Symbols":
        """Of each row, the `length` symbols before its last `skip`."""
        return cls(np.empty(0, np.uint8), 0, alphabet).followed_by(rows, length, skip)

    def followed_by(self, rows: Blocks, length: int, skip: int = 0) -> "Symbols":
        """These symbols, and then those that `from_blocks` would take."""
        width = self.width
        count = self.count + len(rows) * length
        held = -(-self.count * width // 8)  # bytes
        size = -(-count * width // 8)
        data = np.empty(size + packing.SLACK, np.uint8)
        data[:held] = self.data[:held]
        packing.store_rows(rows, length * width, skip * width, data, self.count * width)
        return Symbols(data[:size], count, self.alphabet)

    def values(self) -> Bytes:
        """One symbol per element."""
        if self.width == 8:
            return self.data
        if self.width == 1:
            return np.unpackbits(self.data, count=self.count)
        shifts = np.arange(8 - self.width, -1, -self.width)
        spread = (np.arange(256)[:, None] >> shifts & self.alphabet - 1).astype(np.uint8)
        return spread.view(f"u{shifts.size}")[:, 0].take(self.data).view(np.uint8)[: self.count]

    def blocks(self, length: int, count: int, start: int = 0, pad: int = 0) -> Blocks:
        """`count` runs of `length` symbols from symbol `start` on, each followed by `pad` zeros."""
        out = np.empty((count, word_count(length + pad, self.alphabet)), np.int64)
        width = self.width
        packing.load_rows(frozen(self.data), start * width, length * width, pad * width, out)
        return out


def frozen(data: Bytes) -> Bytes:
    """A read-only view. numba compiles apart for read-only arrays, so kernels get only those."""
    view = data.view()
    view.flags.writeable = False
    return view


def to_blocks(values: ArrayLike, alphabet: int) -> Blocks:
    """Blocks from a matrix with one symbol per element."""
    matrix = np.asarray(values, np.uint8)
    count, length = matrix.shape
    width = symbol_width(alphabet)
    padded = np.zeros((count, word_count(length, alphabet) * 64 // width), np.uint8)
    padded[:, padded.shape[1] - length :] = matrix
    packed = np.zeros((count, padded.shape[1] * width // 8), np.uint8)
    for place in range(8 // width):
        packed |= padded[:, place :: 8 // width] << (8 - width * (place + 1))
    return packed[:, ::-1].copy().view(np.int64)


def from_blocks(blocks: Blocks, length: int, alphabet: int) -> Bytes:
    """A matrix with one symbol per element, from blocks."""
    packed = np.ascontiguousarray(blocks).view(np.uint8)[:, ::-1]
    columns = packed.shape[1] * 8 // symbol_width(alphabet)
    values = Symbols(packed.reshape(-1), len(blocks) * columns, alphabet).values()
    return values.reshape(len(blocks), columns)[:, columns - length :]


def add_blocks(left: Blocks, right: Blocks, alphabet: int) -> Blocks:
    """The sum, symbol by symbol."""
    if alphabet & alphabet - 1 == 0:
        return left ^ right
    if alphabet <= 128 and _adds_modulo(alphabet):
        # A sum below the alphabet wraps round when that is taken away, so the smaller is right.
        total = left.view(np.uint8) + right.view(np.uint8)
        return np.minimum(total, total - np.uint8(alphabet), out=total).view(np.int64)
    return arithmetic(alphabet).add[left.view(np.uint8), right.view(np.uint8)].view(np.int64)


@functools.cache
def _adds_modulo(alphabet: int) -> bool:
    """The powers of a prime do not: they add digit by digit."""
    power = prime_power(alphabet)
    return power is None or power[1] == 1


def block_weights(blocks: Blocks, alphabet: int) -> Ints:
    """The number of nonzero symbols in each block."""
    width = symbol_width(alphabet)
    words = blocks.view(np.uint64)
    for shift in (1, 2, 4)[: width.bit_length() - 1]:
        words = words | words >> np.uint64(shift)
    lowest_bits = np.uint64((2**64 - 1) // (2**width - 1))
    return np.bitwise_count(words & lowest_bits).sum(axis=1, dtype=np.int64)
