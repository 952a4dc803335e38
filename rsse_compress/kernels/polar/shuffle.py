"""One uniform permutation of a long block: Fisher-Yates swaps, on a byte for each bit.

Each place has 32 bits of the stream to itself, so its partner is drawn in a vector lane, and the
swaps can be replayed in either direction.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.polar.beliefs import aligned, signs
from rsse_compress.kernels.runtime.generator import BATCH_WORDS, write_batch, write_batches
from rsse_compress.kernels.runtime.instructions import by_feature
from rsse_compress.kernels.runtime.jit import inline, intrinsic, ir, routine, types
from rsse_compress.kernels.runtime.lanes import Lanes, constant_lanes, filler, loader, store
from rsse_compress.kernels.runtime.words import load_word

_SPAN = 1 << 32  # the values of a draw; also how many draws further on the next attempt lies
_BATCH_DRAWS = 2 * BATCH_WORDS
_BATCHES = 4  # that are made at once
_SPARE = _BATCHES * BATCH_WORDS  # where the batch of a further attempt goes

_GROUP = 16  # places whose draws share a vector, and whose cells are moved together

_BYTES = Lanes(np.int8, 64)
_CELLS = Lanes(np.uint8, _GROUP)
_DRAWS = Lanes(np.uint32, _GROUP)
_load_bytes = loader(_BYTES)
_load_cells = loader(_CELLS)
_load_draws = loader(_DRAWS)
_fill_draws = filler(_DRAWS)
_one_to_sixteen = constant_lanes(np.uint32, range(1, 17))


class Shuffle(NamedTuple):
    """A stream and the memory to shuffle with it. Without `cells`, every bit stays in its place."""

    stream: Ints
    draws: Ints  # some batches of the stream, and one for further attempts
    partners: NDArray[np.uint32]  # 32 bits each, for whole batches
    cells: Bytes


def new_shuffle(stream: Ints, n: int) -> Shuffle:
    draws = aligned(2 * (_SPARE + BATCH_WORDS + 1)).view(np.int64)
    partners = aligned(n + 2 * _BATCH_DRAWS).view(np.uint32)
    return Shuffle(stream, draws, partners, aligned((n + 63 & -64) // 4).view(np.uint8))


@intrinsic
def spread(_: Any, word: Any) -> Any:
    """A byte for each bit of a word: the inverse of `signs`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], ir.VectorType(ir.IntType(1), 64))
        return builder.sext(bits, _BYTES.llvm)

    return _BYTES.numba(types.int64), emit


@intrinsic
def _products(_: Any, left: Any, right: Any) -> Any:
    """The high and the low halves of the products, from one multiplication of each parity."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = ir.VectorType(ir.IntType(64), _GROUP // 2)
        factors = [builder.bitcast(vector, pairs) for vector in args]
        even = builder.mul(*(builder.and_(x, pairs([_SPAN - 1] * pairs.count)) for x in factors))
        odd = builder.mul(*(builder.lshr(x, pairs([32] * pairs.count)) for x in factors))
        both = [builder.bitcast(product, _DRAWS.llvm) for product in (even, odd)]
        lows = [lane - (lane & 1) + _GROUP * (lane & 1) for lane in range(_GROUP)]
        orders = (_DRAWS.llvm([lane + 1 for lane in lows]), _DRAWS.llvm(lows))
        halves = [builder.shuffle_vector(*both, order) for order in orders]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(left, 2)(left, right), emit


@intrinsic
def _least(_: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_unsigned("<", *args), *args)

    return left(left, right), emit


@inline
def _draw_batch(shuffle: Shuffle, draws: Ints, place: int, at: int) -> bool:
    """Partners for the places from `place` on, written from `at` on. True if one may be unfair.

    Only a product whose low half is below its bound can be unfair.
    """
    bounds = _fill_draws(place) + _one_to_sixteen()
    lowest = _fill_draws(_SPAN // 2 - 1)
    for draw in range(0, _BATCH_DRAWS, _GROUP):
        partners, low_halves = _products(_load_draws(draws, draw >> 1), bounds)
        store(shuffle.partners, at + draw, partners)
        lowest = _least(lowest, low_halves)
        bounds += _fill_draws(_GROUP)
    return signs(lowest - _fill_draws(place + _BATCH_DRAWS)) != 0


@routine
def _redraw(shuffle: Shuffle, draws: Ints, batch: int, place: int, at: int) -> None:
    """The rare, slow way through a batch: draw again where a draw is unfair (Lemire, 2019)."""
    for lane in range(max(-place, 0), _BATCH_DRAWS):
        bound = place + lane + 1
        attempt = batch
        product = load_word(draws, 4 * lane) % _SPAN * bound
        while product % _SPAN < _SPAN % bound:
            attempt += _SPAN // _BATCH_DRAWS
            write_batch(shuffle.stream, attempt, shuffle.draws, np.int64(_SPARE))
            product = load_word(shuffle.draws, 8 * _SPARE + 4 * lane) % _SPAN * bound
        shuffle.partners[at + lane] = product >> 32


@routine
def draw_swaps(shuffle: Shuffle, n: int, row: int) -> None:
    """Draw the partners of block number `row`."""
    skip = row * n % _BATCH_DRAWS
    first = row * n // _BATCH_DRAWS
    batches = -(-(skip + n) // _BATCH_DRAWS) if shuffle.cells.size else 0
    for start in range(0, batches, _BATCHES):
        count = min(_BATCHES, batches - start)
        write_batches(shuffle.stream, first + start, np.int64(1), count, shuffle.draws)
        for index in range(count):
            draws = shuffle.draws[index * BATCH_WORDS :]
            at = (start + index) * _BATCH_DRAWS
            if _draw_batch(shuffle, draws, at - skip, at):
                _redraw(shuffle, draws, first + start + index, at - skip, at)


@inline
def _swap(shuffle: Shuffle, skip: int, place: int) -> None:
    # Unsigned indices need no test for wrapping round.
    here = np.uint64(place)
    there = shuffle.partners[np.uint64(skip + place)]
    shuffle.cells[here], shuffle.cells[there] = shuffle.cells[there], shuffle.cells[here]


@inline
def _stays_below(shuffle: Shuffle, n: int, skip: int, start: int) -> bool:
    """Whether the group at `start` is whole and all its partners are earlier, as nearly all are."""
    if start + _GROUP > n:
        return False
    earlier = signs(_load_draws(shuffle.partners, skip + start) - _fill_draws(start))
    return earlier == (1 << _GROUP) - 1


def _exchanger(is_downwards: bool) -> Any:
    """`exchange(cells, partners, at, values)` swaps each lane in turn with its partner's cell."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cells, partners = (
            context.make_array(signature.args[which])(context, builder, args[which]).data
            for which in (0, 1)
        )
        found = _CELLS.llvm(None)
        for step in range(_GROUP):
            lane = ir.IntType(64)(_GROUP - 1 - step if is_downwards else step)
            # Atomic only so that LLVM reads it from memory, not slowly out of a vector.
            source = builder.gep(partners, [builder.add(args[2], lane)])
            partner = builder.load_atomic(source, "monotonic", 4)
            cell = builder.gep(cells, [builder.zext(partner, ir.IntType(64))])
            found = builder.insert_element(found, builder.load(cell), ir.IntType(64)(step))
            builder.store(builder.extract_element(args[3], lane), cell)
        if is_downwards:
            # x86 fills lanes straight from memory only in rising order. The empty assembly keeps
            # LLVM from folding the reversal back into the filling.
            shape, filled = ir.FunctionType(_CELLS.llvm, [_CELLS.llvm]), found
            found = by_feature(
                builder,
                "sse4.1",
                lambda: builder.asm(shape, "", "=x,0", [filled], side_effect=False),
                lambda: filled,
            )
            backwards = ir.VectorType(ir.IntType(32), _GROUP)(list(reversed(range(_GROUP))))
            found = builder.shuffle_vector(found, found, backwards)
        return found

    def typer(_: Any, cells: Any, partners: Any, at: Any, values: Any) -> Any:
        return values(cells, partners, types.int64, values), emit

    return intrinsic(typer)


_exchange_upwards = _exchanger(is_downwards=False)
_exchange_downwards = _exchanger(is_downwards=True)


@routine
def _swap_upwards(shuffle: Shuffle, n: int, skip: int) -> None:
    cells = shuffle.cells
    for start in range(0, n, _GROUP):
        if _stays_below(shuffle, n, skip, start):
            group = _load_cells(cells, start)
            store(cells, start, _exchange_upwards(cells, shuffle.partners, skip + start, group))
        else:
            for place in range(start, min(start + _GROUP, n)):
                _swap(shuffle, skip, place)


@routine
def _swap_downwards(shuffle: Shuffle, n: int, skip: int) -> None:
    cells = shuffle.cells
    for start in range(n - 1 & -_GROUP, -1, -_GROUP):
        if _stays_below(shuffle, n, skip, start):
            group = _load_cells(cells, start)
            store(cells, start, _exchange_downwards(cells, shuffle.partners, skip + start, group))
        else:
            for place in range(min(start + _GROUP, n) - 1, start - 1, -1):
                _swap(shuffle, skip, place)


@inline
def swap_cells(shuffle: Shuffle, n: int, row: int, undo: bool) -> None:
    """Apply the permutation that was last drawn to the cells, or its inverse.

    Stores are what limits it, so a group of neighbouring cells is read and written at once.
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
        word[at] = signs(_load_bytes(shuffle.cells, 64 * at))
