"""The ChaCha8 stream (Bernstein, 2008), in batches of eight of its 64-byte blocks.

A stream is one array: the cipher's input, a cursor, and a window of output. Being a counter-mode
generator, it can start anywhere, so a decoder jumps straight to the accepted iteration.
"""

from typing import Any

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.instructions import feature_test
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

# The same for two batches at once. Their vectors have four quarters, of four lanes each.
_has_wide_vectors = feature_test("avx512f")
_both = shuffler(range(16))


def _in_quarters(order: list[int]) -> Any:
    """Lanes 0 to 3 are those of a quarter of the first vector, and 4 to 7 of the second."""
    return shuffler(
        [start + lane % 4 + lane // 4 * 16 for start in (0, 4, 8, 12) for lane in order]
    )


def _of_quarters(order: list[int]) -> Any:
    return shuffler([4 * quarter + lane for quarter in order for lane in range(4)])


_wide_zip_low, _wide_zip_high = _in_quarters([0, 4, 1, 5]), _in_quarters([2, 6, 3, 7])
_wide_pair_low, _wide_pair_high = _in_quarters([0, 1, 4, 5]), _in_quarters([2, 3, 6, 7])
_even_quarters, _odd_quarters = _of_quarters([0, 2, 4, 6]), _of_quarters([1, 3, 5, 7])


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
def _last_row(stream: Ints, batch: int) -> tuple[Any, Any, Any, Any]:
    counters = _fill(8 * batch) + _load(stream, _LANE_NUMBERS)
    return counters, _fill(batch >> 29), _fill(stream[NONCE]), _fill(stream[NONCE] >> 32)


@inline
def _cipher(first: Any, second: Any, third: Any, last: Any) -> tuple[Any, Any, Any, Any]:
    """From the four rows of the input to those of the output. Each lane holds a block."""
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
    return (
        _plus(first, a0, a1, a2, a3),
        _plus(second, b0, b1, b2, b3),
        _plus(third, c0, c1, c2, c3),
        _plus(last, d0, d1, d2, d3),
    )


@inline
def _plus(row: Any, a: Any, b: Any, c: Any, d: Any) -> tuple[Any, Any, Any, Any]:
    return row[0] + a, row[1] + b, row[2] + c, row[3] + d


@inline
def _store_row(out: Ints, at: int, row: Any) -> None:
    """Transpose: lane j holds a row of block j."""
    a, b, c, d = row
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
    first, second, third, last = _cipher(first, second, third, _last_row(stream, batch))
    _store_row(out, at, first)
    _store_row(out, at + 2, second)
    _store_row(out, at + 4, third)
    _store_row(out, at + 6, last)


@inline
def _side_by_side(x: Any, y: Any) -> tuple[Any, Any, Any, Any]:
    return _both(x[0], y[0]), _both(x[1], y[1]), _both(x[2], y[2]), _both(x[3], y[3])


@inline
def _by_block(row: Any) -> tuple[Any, Any, Any, Any]:
    """Quarter q of vector i becomes this row of block 4q + i."""
    a, b, c, d = row
    ab, cd = _wide_zip_low(a, b), _wide_zip_low(c, d)
    ba, dc = _wide_zip_high(a, b), _wide_zip_high(c, d)
    first, second = _wide_pair_low(ab, cd), _wide_pair_high(ab, cd)
    return first, second, _wide_pair_low(ba, dc), _wide_pair_high(ba, dc)


@inline
def _store_blocks(out: Ints, at: int, a: Any, b: Any, c: Any, d: Any) -> None:
    """Every fourth block, from a vector for each row."""
    ab, cd = _even_quarters(a, b), _even_quarters(c, d)
    ba, dc = _odd_quarters(a, b), _odd_quarters(c, d)
    store(out, at, _even_quarters(ab, cd))
    store(out, at + 32, _even_quarters(ba, dc))
    store(out, at + 64, _odd_quarters(ab, cd))
    store(out, at + 96, _odd_quarters(ba, dc))


@routine
def _write_two_batches(stream: Ints, one: int, other: int, out: Ints, at: int) -> None:
    a, b, c = _input_row(stream, 0), _input_row(stream, 1), _input_row(stream, 2)
    d = _side_by_side(_last_row(stream, one), _last_row(stream, other))
    a, b, c, d = _cipher(_side_by_side(a, a), _side_by_side(b, b), _side_by_side(c, c), d)
    a, b, c, d = _by_block(a), _by_block(b), _by_block(c), _by_block(d)
    _store_blocks(out, at, a[0], b[0], c[0], d[0])
    _store_blocks(out, at + 8, a[1], b[1], c[1], d[1])
    _store_blocks(out, at + 16, a[2], b[2], c[2], d[2])
    _store_blocks(out, at + 24, a[3], b[3], c[3], d[3])


@routine
def write_batches(stream: Ints, first: int, step: int, count: int, out: Ints) -> None:
    """Write `count` batches to the start of `out`: number `first`, `first + step` and so on."""
    paired = count & -2 if _has_wide_vectors() else 0
    for index in range(0, paired, 2):
        batch = first + index * step
        _write_two_batches(stream, batch, batch + step, out, index * BATCH_WORDS)
    for index in range(paired, count):
        write_batch(stream, first + index * step, out, index * BATCH_WORDS)


@kernel
def generate(stream: Ints, first_batch: int, out: Ints) -> None:
    """Fill `out`, a whole number of batches, from batch `first_batch` on."""
    write_batches(stream, first_batch, np.int64(1), out.size // BATCH_WORDS, out)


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
