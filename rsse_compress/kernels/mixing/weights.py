"""Coding one cell from its features, and learning from it.

A context is a mask on the features, and picks one weight for each binary decision. The weights add
up to the decision's log odds.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.entropy.binary_coder import CHANCE_BITS, Reader
from rsse_compress.kernels.mixing.features import MULTIPLIER
from rsse_compress.kernels.mixing.intrinsics import at, local_words, opaque
from rsse_compress.kernels.mixing.two_way import code_bit
from rsse_compress.kernels.runtime.jit import inline
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, store
from rsse_compress.kernels.runtime.words import is_below

MAX_CONTEXTS = 16

#: Where each field starts in `Model.contexts`. It has a word for each context. `BY_COLUMN` has all
#: its bits set if each column has its own slots, and `CLEARED` is the slots that each row clears.
MASK, SHIFT, BASE, BY_COLUMN, CLEARED, FIELD_WORDS = range(0, 6 * MAX_CONTEXTS, MAX_CONTEXTS)

SURPRISE_BITS = 10  # the low bits of a slot; the rest is its weight
MAX_ODDS = 1023  # in 64ths of a bit

_MOST_SURPRISE = (1 << SURPRISE_BITS) - 1
_LEAST_SURPRISING = 1 << 14  # error
_GROUP = Lanes(np.uint64, 4)
_load, _fill = loader(_GROUP), filler(_GROUP)


class Model(NamedTuple):
    context_count: int
    contexts: Ints
    slots: NDArray[np.int32]
    steps: NDArray[np.uint16]  # by context and surprise
    chances: NDArray[np.uint16]  # by log odds
    gates: Ints  # the chance that a span equals its guide
    recent: NDArray[np.uint32]  # by a hash of the history: 8 more of its bits, and where it ended
    parents: Matrix[np.int32]  # by column: distances, then a zero
    arrivals: Ints  # scratch, for each cell of a span
    prices: NDArray[np.float32]  # the bits of an outcome, by its chance; empty unless pricing
    paid: NDArray[np.float32]  # if pricing, each cell's bits are added at its position


class Build(NamedTuple):
    """What a copy of the model's loops may fix when it is compiled."""

    contexts: Any
    width: Any
    alphabet: Any
    grid: Any


@inline
def price(model: Model, bit: int, chance: int) -> Any:
    return model.prices[np.uint64(chance if bit else (1 << CHANCE_BITS) - chance)]


@inline
def clear_row_weights(model: Model) -> None:
    for index in range(model.context_count):
        base = model.contexts[BASE + index]
        for slot in range(model.contexts[CLEARED + index]):
            model.slots[np.uint64(base + slot)] = 0


@inline
def _places(contexts: Ints, first: int, features: int, column_start: int) -> Any:
    """Where the weights of four contexts start."""
    masked = _fill(features) & _load(contexts, MASK + first)
    hashed = masked * _fill(MULTIPLIER) >> _load(contexts, SHIFT + first)
    own_column = _fill(column_start) & _load(contexts, BY_COLUMN + first)
    return hashed + (own_column + _load(contexts, BASE + first))


@inline
def _pair(slots: Any, places: Any, index: int, node: int) -> int:
    return at(slots, at(places, index) + node) + at(slots, at(places, index + 1) + node)


@inline
def _note(slots: Any, place: int, surprise: int) -> None:
    slot = slots[np.uint64(place)]
    slots[np.uint64(place)] = slot + min(surprise, ~slot & _MOST_SURPRISE)


@inline
def _learn(model: Model, index: int, place: int, error: int) -> None:
    """Take a step down the gradient, the shorter the more surprises this weight has seen."""
    slot = at(model.slots, place)
    step = at(model.steps, (index << SURPRISE_BITS) + (slot & _MOST_SURPRISE))
    change = (error * step + (1 << 14)) >> (15 - SURPRISE_BITS)
    model.slots[np.uint64(place)] = slot + (change & ~_MOST_SURPRISE)


@inline
def code_cell(
    decoding: bool,
    data: Bytes,
    coder: Reader,
    cell: int,
    position: int,
    features: int,
    column: int,
    build: Build,
    model: Model,
) -> tuple[int, Reader]:
    """Code one cell, top bit first, and learn from it. A decoder gives its best guess for `cell`.

    Contexts go in fours, written out: LLVM would not unroll these loops, or would vectorise them.
    """
    count = build.contexts
    slots = model.slots
    places = local_words()
    column_start = column * (build.alphabet - 1)
    for index in range(0, count, 4):
        store(places, index, _places(model.contexts, index, features, column_start))
    value = 0
    for place in range(build.width - 1, -1, -1):
        node = value | 1 << place
        if node >= build.alphabet:
            continue
        odds = MAX_ODDS << 19
        for index in range(0, count, 4):
            odds += _pair(slots, places, index, node) + _pair(slots, places, index + 2, node)
        odds >>= 19
        if not is_below(odds, 2 * MAX_ODDS + 1):  # a branch, which the next cell need not wait for
            odds = min(max(opaque(odds), 0), 2 * MAX_ODDS)
        chance = at(model.chances, odds)
        bit = cell >> place & 1
        coded, coder = code_bit(decoding, data, coder, bit, chance)
        if not (build.grid and build.width <= 4):
            bit = coded
        elif decoding and opaque(coded ^ bit):  # a branch, so that the processor runs on ahead
            bit = opaque(bit ^ 1)
        if model.paid.size:
            model.paid[np.uint64(position)] += price(model, bit, chance)
        value |= bit << place
        error = (bit << CHANCE_BITS) - chance
        # A branch, because most decisions are no surprise.
        if not is_below(error + _LEAST_SURPRISING - 1, 2 * _LEAST_SURPRISING - 1):
            surprise = (error * error + (1 << 28)) >> 29
            for index in range(0, count, 4):
                _note(slots, at(places, index) + node, surprise)
                _note(slots, at(places, index + 1) + node, surprise)
                _note(slots, at(places, index + 2) + node, surprise)
                _note(slots, at(places, index + 3) + node, surprise)
        for index in range(0, count, 4):
            _learn(model, index, at(places, index) + node, error)
            _learn(model, index + 1, at(places, index + 1) + node, error)
            _learn(model, index + 2, at(places, index + 2) + node, error)
            _learn(model, index + 3, at(places, index + 3) + node, error)
    return value, coder
