"""One uniform permutation of a long block: Fisher-Yates swaps, on a byte for each bit.

Each place has 32 bits of the stream to itself, so its partner is drawn in a vector lane, and the
swaps can be replayed in either direction.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.generator import BATCH_WORDS, write_batch
from rsse_compress.kernels.runtime.jit import inline, routine
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, store
from rsse_compress.kernels.runtime.words import load_word, store_word

_SPAN = 1 << 32  # the values of a draw; also how many draws further on the next attempt lies
_BATCH_DRAWS = 2 * BATCH_WORDS

_BYTES, _WORDS = Lanes(types.int8, 64), Lanes(types.uint64, 8)
_load_bytes, _load, _fill = loader(_BYTES), loader(_WORDS), filler(_WORDS)
_PARTNERS = Lanes(types.int32, 8)
_load_partners = loader(_PARTNERS)
_fill_partners = filler(_PARTNERS)
_odd_numbers = intrinsic(lambda _: (_WORDS(), lambda *_: _WORDS.llvm(list(range(1, 16, 2)))))


class Shuffle(NamedTuple):
    """A stream and the memory to shuffle with it. Without `cells`, every bit stays in its place."""

    stream: Ints
    draws: Ints  # a batch of the stream, and one for further attempts
    partners: Any  # 32 bits each, for whole batches
    cells: Bytes


def new_shuffle(stream: Ints, n: int) -> Shuffle:
    draws = np.empty(2 * BATCH_WORDS + 1, np.int64)
    partners = np.empty(n + 2 * _BATCH_DRAWS, np.uint32)
    return Shuffle(stream, draws, partners, np.empty(n + 63 & -64, np.uint8))


@intrinsic
def spread(_: Any, word: Any) -> Any:
    """A byte for each bit of a word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], ir.VectorType(ir.IntType(1), 64))
        return builder.sext(bits, _BYTES.llvm)

    return _BYTES(types.int64), emit


@intrinsic
def top_bits(_: Any, vector: Any) -> Any:
    """A bit for each lane: the inverse of `spread`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.icmp_signed("<", args[0], vector.llvm(None))
        return builder.zext(builder.bitcast(bits, ir.IntType(vector.count)), ir.IntType(64))

    return types.int64(vector), emit


@inline
def _draw_batch(shuffle: Shuffle, place: int, at: int) -> bool:
    """Partners for the places from `place` on, written from `at` on. True if one may be unfair."""
    low, doubts = _fill(_SPAN - 1), _fill(0)
    for word in range(0, BATCH_WORDS, 8):
        draws, bounds = _load(shuffle.draws, word), _fill(place + 2 * word) + _odd_numbers()
        even, odd = (draws & low) * (bounds & low), (draws >> 32) * (bounds + _fill(1) & low)
        doubts |= (even & low) - bounds | (odd & low) - bounds - _fill(1)
        store(shuffle.partners, at + 2 * word, even >> 32 | odd & ~low)
    return top_bits(doubts) != 0


@inline
def _redraw(shuffle: Shuffle, batch: int, place: int, at: int) -> None:
    """The rare, slow way through a batch: draw again where a draw is unfair (Lemire, 2019)."""
    for lane in range(max(-place, 0), _BATCH_DRAWS):
        bound, attempt = place + lane + 1, batch
        product = load_word(shuffle.draws, 4 * lane) % _SPAN * bound
        while product % _SPAN < _SPAN % bound:
            attempt += _SPAN // _BATCH_DRAWS
            write_batch(shuffle.stream, attempt, shuffle.draws, np.int64(BATCH_WORDS))
            product = load_word(shuffle.draws, 8 * BATCH_WORDS + 4 * lane) % _SPAN * bound
        shuffle.partners[at + lane] = product >> 32


@routine
def draw_swaps(shuffle: Shuffle, n: int, row: int) -> None:
    """Draw the partners of block number `row`."""
    skip = row * n % _BATCH_DRAWS
    for at in range(0, skip + n if shuffle.cells.size else 0, _BATCH_DRAWS):
        batch = (row * n + at) // _BATCH_DRAWS
        write_batch(shuffle.stream, batch, shuffle.draws, np.int64(0))
        if _draw_batch(shuffle, at - skip, at):
            _redraw(shuffle, batch, at - skip, at)


@inline
def _swap(shuffle: Shuffle, skip: int, place: int) -> None:
    # Unsigned indices need no test for wrapping round.
    here, there = np.uint64(place), shuffle.partners[np.uint64(skip + place)]
    shuffle.cells[here], shuffle.cells[there] = shuffle.cells[there], shuffle.cells[here]


@inline
def _stays_below(shuffle: Shuffle, skip: int, start: int) -> bool:
    """Whether the eight places from `start` on all have earlier partners, as nearly all do."""
    return top_bits(_load_partners(shuffle.partners, skip + start) - _fill_partners(start)) == 255


@inline
def _exchange(shuffle: Shuffle, at: int, value: int) -> int:
    """Put a byte in the cell of partner number `at`, and return the one that was there."""
    there = shuffle.partners[np.uint64(at)]
    found = shuffle.cells[there]
    shuffle.cells[there] = value
    return np.int64(found)  # type: ignore[return-value]


@routine
def _swap_upwards(shuffle: Shuffle, n: int, skip: int) -> None:
    for start in range(0, n, 8):
        if start + 8 <= n and _stays_below(shuffle, skip, start):
            old = load_word(shuffle.cells, start)
            new = 0
            for lane in range(8):
                new |= _exchange(shuffle, skip + start + lane, old >> 8 * lane) << 8 * lane
            store_word(shuffle.cells, start, new)
        else:
            for place in range(start, min(start + 8, n)):
                _swap(shuffle, skip, place)


@routine
def _swap_downwards(shuffle: Shuffle, n: int, skip: int) -> None:
    for start in range(n - 1 & -8, -1, -8):
        if start + 8 <= n and _stays_below(shuffle, skip, start):
            old = load_word(shuffle.cells, start)
            new = 0
            for lane in range(7, -1, -1):
                new |= _exchange(shuffle, skip + start + lane, old >> 8 * lane) << 8 * lane
            store_word(shuffle.cells, start, new)
        else:
            for place in range(min(start + 8, n) - 1, start - 1, -1):
                _swap(shuffle, skip, place)


@inline
def swap_cells(shuffle: Shuffle, n: int, row: int, undo: bool) -> None:
    """Apply the permutation that was last drawn to the cells, or its inverse.

    Stores are what limits it, so eight neighbouring cells are read and written as one word.
    """
    skip = row * n % _BATCH_DRAWS
    if undo:
        _swap_downwards(shuffle, n, skip)
    else:
        _swap_upwards(shuffle, n, skip)


@routine
def permute(shuffle: Shuffle, n: int, row: int, word: Ints, undo: bool) -> None:
    """`swap_cells` on the bits of `word`."""
    if shuffle.cells.size == 0:
        return
    for at in range(word.size):
        store(shuffle.cells, 64 * at, spread(word[at]))
    swap_cells(shuffle, n, row, undo)
    for at in range(word.size):
        word[at] = top_bits(_load_bytes(shuffle.cells, 64 * at))
