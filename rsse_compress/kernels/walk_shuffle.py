"""One uniform permutation of a long block: Fisher-Yates swaps, on a byte for each bit.

Each place has 32 bits of the stream to itself, so the swaps can be replayed in either direction
and no list of places is ever built.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rsse_compress.arrays import Bytes, Ints
from rsse_compress.kernels.generator import BATCH_WORDS, bytes_at, write_batch
from rsse_compress.kernels.jit import inline, routine
from rsse_compress.kernels.lanes import Lanes, loader, store
from rsse_compress.kernels.words import load_word

_SPAN = 1 << 32  # the values of a draw; also how many draws further on the next attempt lies
_BATCH_DRAWS = 2 * BATCH_WORDS

_SPREAD = Lanes(types.int8, 64)
_load_spread = loader(_SPREAD)


class Shuffle(NamedTuple):
    """A stream and the memory to shuffle with it. Without `cells`, every bit stays in its place."""

    stream: Ints
    draws: Ints  # two to a word
    cells: Bytes


def new_shuffle(stream: Ints, n: int) -> Shuffle:
    draws = np.empty(n // 2 + 2 * BATCH_WORDS + 1, np.int64)
    return Shuffle(stream, draws, np.empty(n + 63 & -64, np.uint8))


@intrinsic
def _spread(_: Any, word: Any) -> Any:
    """A byte for each bit of a word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], ir.VectorType(ir.IntType(1), 64))
        return builder.sext(bits, _SPREAD.llvm)

    return _SPREAD(types.int64), emit


@intrinsic
def _gather(_: Any, vector: Any) -> Any:
    """The inverse of `_spread`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.icmp_signed("<", args[0], _SPREAD.llvm(None))
        return builder.bitcast(bits, ir.IntType(64))

    return types.int64(vector), emit


@routine
def _fair_product(stream: Ints, position: int, bound: int, product: int) -> int:
    """Draw again while the draw would favour some places (Lemire, 2019)."""
    while product % _SPAN < _SPAN % bound:
        position += _SPAN
        product = bytes_at(stream, 4 * position, 4) % _SPAN * bound
    return product


@inline
def _swap(shuffle: Shuffle, first: int, place: int) -> None:
    product = load_word(shuffle.draws, 4 * (first % _BATCH_DRAWS + place)) % _SPAN * (place + 1)
    if product % _SPAN <= place:
        product = _fair_product(shuffle.stream, first + place, place + 1, product)
    here, there = np.uint64(place), np.uint64(product >> 32)  # unsigned indices need no wrapping
    shuffle.cells[here], shuffle.cells[there] = shuffle.cells[there], shuffle.cells[here]


@inline
def draw_swaps(shuffle: Shuffle, n: int, row: int) -> None:
    """Get ready for block number `row`."""
    if shuffle.cells.size:
        first = row * n // _BATCH_DRAWS
        for batch in range(first, (row * n + n - 1) // _BATCH_DRAWS + 1):
            write_batch(shuffle.stream, batch, shuffle.draws, (batch - first) * BATCH_WORDS)


@routine
def permute(shuffle: Shuffle, n: int, row: int, word: Ints, undo: bool) -> None:
    """Apply the block's permutation to `word`, or its inverse."""
    if shuffle.cells.size == 0:
        return
    for at in range(word.size):
        store(shuffle.cells, 64 * at, _spread(word[at]))
    if undo:
        for place in range(n - 1, 0, -1):
            _swap(shuffle, row * n, place)
    else:
        for place in range(1, n):
            _swap(shuffle, row * n, place)
    for at in range(word.size):
        word[at] = _gather(_load_spread(shuffle.cells, 64 * at))
