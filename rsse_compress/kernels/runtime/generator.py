"""The ChaCha8 stream (Bernstein, 2008), eight of its 64-byte blocks at a time.

A stream is one array: the cipher's input, a cursor, and a window of output. Being a counter-mode
generator, it can start anywhere, so a decoder jumps straight to the accepted iteration.
"""

from typing import Any

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, shuffler, store
from rsse_compress.kernels.runtime.words import is_below, load_word, multiply_high, remainder

BATCH_WORDS = 64
BATCH_BYTES = 8 * BATCH_WORDS

# Slots of a stream. The first eight words are the cipher's input block.
NONCE = 7
_LANE_NUMBERS = 8
_CURSOR = 12  # the byte that `next_word` reads next
_START = 13  # the byte at which the window starts
_WINDOW = 16
_DOUBLE_ROUNDS = 4

_OCTET = Lanes(np.uint32, 8)
_load, _fill = loader(_OCTET), filler(_OCTET)
_zip_low, _zip_high = shuffler([0, 8, 1, 9, 4, 12, 5, 13]), shuffler([2, 10, 3, 11, 6, 14, 7, 15])
_pair_low, _pair_high = shuffler([0, 1, 8, 9, 4, 5, 12, 13]), shuffler([2, 3, 10, 11, 6, 7, 14, 15])
_front, _back = shuffler([0, 1, 2, 3]), shuffler([4, 5, 6, 7])


def new_stream(key: bytes) -> Ints:
    """A stream at its start, with nonce zero."""
    stream = np.zeros(_WINDOW + BATCH_WORDS + 1, np.int64)  # one spare word for unaligned reads
    stream[:6] = np.frombuffer(b"expand 32-byte k" + key, np.int64)
    stream[_LANE_NUMBERS:_CURSOR].view(np.int32)[:] = range(8)
    stream[_START] = -BATCH_BYTES
    return stream


@inline
def _quarter_round(a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any]:
    a += b
    d ^= a
    d = d << 16 | d >> 16
    c += d
    b ^= c
    b = b << 12 | b >> 20
    a += b
    d ^= a
    d = d << 8 | d >> 24
    c += d
    b ^= c
    return a, b << 7 | b >> 25, c, d


@inline
def _input_row(stream: Ints, row: int) -> tuple[Any, Any, Any, Any]:
    low, high = stream[2 * row], stream[2 * row + 1]
    return _fill(low), _fill(low >> 32), _fill(high), _fill(high >> 32)


@inline
def _store_row(out: Ints, at: int, start: Any, a: Any, b: Any, c: Any, d: Any) -> None:
    """Add the input back, and transpose: lane j holds a row of block j."""
    a, b, c, d = a + start[0], b + start[1], c + start[2], d + start[3]
    ab, cd, ba, dc = _zip_low(a, b), _zip_low(c, d), _zip_high(a, b), _zip_high(c, d)
    for rows in (_pair_low(ab, cd), _pair_high(ab, cd), _pair_low(ba, dc), _pair_high(ba, dc)):
        store(out, at, _front(rows, rows))
        store(out, at + 32, _back(rows, rows))
        at += 8


@routine
def write_batch(stream: Ints, batch: int, out: Ints, at: int) -> None:
    """Write the stream's 512 bytes number `batch` to `out`, from word `at` on.

    Give `at` as an `np.int64`: for each literal number, numba would compile this again.
    """
    first, second, third = _input_row(stream, 0), _input_row(stream, 1), _input_row(stream, 2)
    counters = _fill(8 * batch) + _load(stream, _LANE_NUMBERS)
    last = (counters, _fill(batch >> 29), _fill(stream[NONCE]), _fill(stream[NONCE] >> 32))
    a0, a1, a2, a3 = first
    b0, b1, b2, b3 = second
    c0, c1, c2, c3 = third
    d0, d1, d2, d3 = last
    for _ in range(_DOUBLE_ROUNDS):
        a0, b0, c0, d0 = _quarter_round(a0, b0, c0, d0)
        a1, b1, c1, d1 = _quarter_round(a1, b1, c1, d1)
        a2, b2, c2, d2 = _quarter_round(a2, b2, c2, d2)
        a3, b3, c3, d3 = _quarter_round(a3, b3, c3, d3)
        a0, b1, c2, d3 = _quarter_round(a0, b1, c2, d3)
        a1, b2, c3, d0 = _quarter_round(a1, b2, c3, d0)
        a2, b3, c0, d1 = _quarter_round(a2, b3, c0, d1)
        a3, b0, c1, d2 = _quarter_round(a3, b0, c1, d2)
    _store_row(out, at, first, a0, a1, a2, a3)
    _store_row(out, at + 2, second, b0, b1, b2, b3)
    _store_row(out, at + 4, third, c0, c1, c2, c3)
    _store_row(out, at + 6, last, d0, d1, d2, d3)


@kernel
def generate(stream: Ints, first_batch: int, out: Ints) -> None:
    """Fill `out`, a whole number of batches, from batch `first_batch` on."""
    for index in range(out.size // BATCH_WORDS):
        write_batch(stream, first_batch + index, out, index * BATCH_WORDS)


@routine
def move_window(stream: Ints, position: int) -> None:
    """Make the window the batch that holds byte `position`."""
    stream[_START] = position & -BATCH_BYTES
    write_batch(stream, position // BATCH_BYTES, stream, np.int64(_WINDOW))


@routine
def _bytes_across(stream: Ints, position: int, size: int) -> int:
    word = 0
    for index in range(size):
        if not is_below(position + index - stream[_START], BATCH_BYTES):
            move_window(stream, position + index)
        byte = load_word(stream, 8 * _WINDOW + (position + index) % BATCH_BYTES) & 255
        word |= byte << 8 * index
    return word


@inline
def bytes_at(stream: Ints, position: int, size: int) -> int:
    """A word whose low `size` bytes, 8 at most, are the stream's from byte `position` on."""
    offset = position - stream[_START]
    if is_below(offset, BATCH_BYTES + 1 - size):
        return load_word(stream, 8 * _WINDOW + offset)
    return _bytes_across(stream, position, size)


@inline
def next_word(stream: Ints) -> int:
    """The next word in sequence."""
    position = stream[_CURSOR]
    stream[_CURSOR] = position + 8
    if position % BATCH_BYTES == 0:
        move_window(stream, position)
    return load_word(stream, 8 * _WINDOW + position % BATCH_BYTES)


@inline
def is_fair(word: int, bound: int) -> bool:
    """Whether `multiply_high(word, bound)` may be used as a uniform draw (Lemire, 2019)."""
    low = word * bound
    return not is_below(low, bound) or not is_below(low, remainder(-bound, bound))


@inline
def next_fair_word(stream: Ints, bound: int) -> int:
    """The next word that gives an exactly uniform draw below `bound`.

    If `bound` is a product, the word gives one draw for each factor: take the high half of its
    product with the factor, and go on with the low half.
    """
    word = next_word(stream)
    while not is_fair(word, bound):
        word = next_word(stream)
    return word


@inline
def draw_below(stream: Ints, cursor: int, bound: int) -> tuple[int, int]:
    """An exactly uniform draw below `bound`, from byte `cursor` on, which starts at 0.

    Returns the new cursor, which so stays in a register, and the draw.
    """
    while True:
        if cursor % BATCH_BYTES == 0:
            move_window(stream, cursor)
        word = load_word(stream, 8 * _WINDOW + cursor % BATCH_BYTES)
        cursor += 8
        if is_fair(word, bound):
            return cursor, multiply_high(word, bound)
