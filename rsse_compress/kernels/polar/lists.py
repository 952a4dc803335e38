"""List encoding of one node of a polar tree: successive cancellation along many paths at once.

Nothing is copied when paths fork. A finished node leaves, for each surviving path, its codeword
and its origin: the path, among those that entered the node, that it continues.

A node of 2^level bits keeps its beliefs from `paths << level + 1` on, a row for each path.
Codewords and origins have two slots a level, one for a first child and one for a second.
"""

from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.polar.beliefs import (
    ONE,
    SIGN,
    WIDTH,
    aligned,
    byte_at,
    check,
    check_halves,
    fill,
    first_lane,
    lane_numbers,
    larger,
    largest,
    load,
    merge,
    merge_halves,
    other_half,
    other_lane,
    other_pair,
    over,
    pattern,
    plus,
    signs,
    times,
)
from rsse_compress.kernels.polar.nodes import CODEWORDS, is_free, is_frozen, likelihoods
from rsse_compress.kernels.runtime.jit import inline, pasted, routine
from rsse_compress.kernels.runtime.lanes import store
from rsse_compress.kernels.runtime.words import popcount, trailing_zeros

#: A longer node is split along one path, so that the lists stay in the processor's cache.
LONGEST_LEVEL = 12
LONGEST = 1 << LONGEST_LEVEL

_ROW_WORDS = LONGEST // 64
_HALF = pattern(0.5)
_UNLIKELY = pattern(2**-60)
_OCTAVE = 1 << 23  # doubling a float adds this to its bits
_KEPT_OCTAVES = 16


class Lists(NamedTuple):
    """Working memory for `paths` paths. Scores are the bits of floats."""

    paths: int
    beliefs: Any
    words: Ints
    origins: Ints
    scores: Any
    offers: Any  # the scores of the ways to go on
    chosen: Ints  # the numbers of the offers that were taken
    weakest: Ints  # each path's least certain place in a free node


def new_lists(paths: int) -> Lists:
    slots = 2 * (LONGEST_LEVEL + 1)
    return Lists(
        paths,
        aligned(2 * LONGEST * paths),
        np.empty(slots * paths * _ROW_WORDS, np.int64),
        np.empty(slots * paths, np.int64),
        np.empty(paths, np.int32),
        np.empty(16 * paths + WIDTH, np.int32),
        np.empty(paths, np.int64),
        np.empty(paths, np.int64),
    )


@inline
def _count_from(offers: Any, count: int, floor: int) -> int:
    total = fill(0)
    for at in range(0, count, WIDTH):
        total -= fill(floor - 1) - load(offers, at) >> 31
    total += other_half(total, total)
    total += other_pair(total, total)
    return first_lane(total + other_lane(total, total))


@routine
def _select(lists: Lists, count: int) -> int:
    """Take about the best `paths` of `count` offers, by bisection; scale the best score to 1."""
    offers = lists.offers
    store(offers, count, fill(0))
    best = fill(1)
    for at in range(0, count, WIDTH):
        best = larger(best, load(offers, at))
    top = first_lane(largest(best))
    step = _KEPT_OCTAVES * _OCTAVE
    floor, room = top + 1, lists.paths
    while step > _OCTAVE // 8:
        step >>= 1
        spare = lists.paths - _count_from(offers, count, floor - step)
        floor, room = (floor - step, spare) if spare >= 0 else (floor, room)
    taken = 0
    for at in range(0, count, WIDTH):
        marks = signs(fill(floor - step - 1) - load(offers, at))
        while marks:
            offer = at + trailing_zeros(marks)
            marks &= marks - 1
            doubtful = offers[offer] < floor
            if not doubtful or room > 0:
                room -= doubtful
                lists.chosen[taken] = offer
                lists.scores[taken] = offers[offer] - top + ONE
                taken += 1
    return taken


@inline
def _product(vector: Any) -> Any:
    vector = times(vector, other_half(vector, vector))
    vector = times(vector, other_pair(vector, vector))
    return times(vector, other_lane(vector, vector))


@inline
def _offer(lists: Lists, at: int, path: int, factors: Any) -> None:
    store(lists.offers, at, larger(times(fill(lists.scores[path]), factors), fill(_UNLIKELY)))


@inline
def _leaf(lists: Lists, live: int, mask: int, slot: int) -> int:
    """Every path offers every codeword of four bits."""
    k = popcount(mask)
    for path in range(live):
        beliefs = load(lists.beliefs, path * WIDTH)
        for first in range(0, 1 << k, WIDTH):
            _offer(lists, (path << k) + first, path, likelihoods(beliefs, 16 * mask + first))
    live = _select(lists, live << k)
    for path in range(live):
        offer = lists.chosen[path]
        lists.origins[slot + path] = offer >> k
        lists.words[slot * _ROW_WORDS + path] = CODEWORDS[16 * mask + (offer & (1 << k) - 1)]
    return live


@inline
def _frozen(lists: Lists, live: int, size: int, slot: int) -> int:
    """Every path offers the zero word."""
    for path in range(live):
        factors = fill(ONE)
        for at in range((lists.paths + path) * size, (lists.paths + path + 1) * size, WIDTH):
            factors = times(factors, plus(fill(ONE), load(lists.beliefs, at)))
        _offer(lists, path, path, _product(factors))
    live = _select(lists, live)
    for path in range(live):
        lists.origins[slot + path] = lists.chosen[path]
    for at in range(live * (size + 63 >> 6)):
        lists.words[slot * _ROW_WORDS + at] = 0
    return live


@inline
def _free(lists: Lists, live: int, size: int, slot: int) -> int:
    """Every path offers its likeliest word, and that word with its least certain bit changed."""
    for path in range(live):
        row = (lists.paths + path) * size
        factors, weakest = fill(ONE), fill(SIGN)
        for at in range(0, size, WIDTH):
            certainty = load(lists.beliefs, row + at) & fill(~SIGN)
            factors = times(factors, times(plus(fill(ONE), certainty), fill(_HALF)))
            weakest = larger(weakest, ~(certainty & fill(-LONGEST) | fill(at) + lane_numbers()))
        weakest = ~largest(weakest)
        lists.weakest[path] = first_lane(weakest) & LONGEST - 1
        weakest &= fill(-LONGEST)
        odds = over(plus(fill(ONE), weakest ^ lane_numbers() << 31), plus(fill(ONE), weakest))
        _offer(lists, 2 * path, path, times(_product(factors), odds))
    live = _select(lists, 2 * live)
    span = size + 63 >> 6
    for path in range(live):
        origin = lists.origins[slot + path] = lists.chosen[path] >> 1
        row, out = (lists.paths + origin) * size, slot * _ROW_WORDS + path * span
        for word in range(span):
            bits = 0
            for at in range(0, min(size, 64), WIDTH):
                bits |= signs(load(lists.beliefs, row + 64 * word + at)) << at
            lists.words[out + word] = bits
        place = lists.weakest[origin]
        lists.words[out + (place >> 6)] ^= (lists.chosen[path] & 1) << (place & 63)
    return live


@inline
def _slot(lists: Lists, level: int, place: int) -> int:
    return (2 * level + (place >> level & 1)) * lists.paths


@inline
def _enter_first(lists: Lists, live: int, half: int) -> None:
    for path in range(live):
        source = (lists.paths + path) * 2 * half
        if half < WIDTH:
            both = load(lists.beliefs, source)
            store(lists.beliefs, path * WIDTH, check(both, other_half(both, both)))
        else:
            check_halves(lists.beliefs, source, (lists.paths + path) * half, half)


@inline
def _enter_second(lists: Lists, live: int, half: int, first: int) -> None:
    for path in range(live):
        source = (lists.paths + lists.origins[first + path]) * 2 * half
        sums = first * _ROW_WORDS + path * (half + 63 >> 6)
        if half < WIDTH:
            both = load(lists.beliefs, source)
            merged = merge(both, other_half(both, both), lists.words[sums])
            store(lists.beliefs, path * WIDTH, merged)
        else:
            target = (lists.paths + path) * half
            merge_halves(lists.beliefs, source, target, half, lists.words, 64 * sums)


@inline
def _join(lists: Lists, live: int, half: int, second: int, parent: int) -> None:
    """A parent's codewords and origins, from those of its two children."""
    words, first, span = lists.words, second - lists.paths, half >> 6
    for path in range(live):
        middle = lists.origins[second + path]
        lists.origins[parent + path] = lists.origins[first + middle]
        if span == 0:
            high = words[second * _ROW_WORDS + path]
            words[parent * _ROW_WORDS + path] = (
                words[first * _ROW_WORDS + middle] ^ high | high << half
            )
        for at in range(span):
            high = words[second * _ROW_WORDS + path * span + at]
            out = parent * _ROW_WORDS + 2 * path * span + at
            words[out] = words[first * _ROW_WORDS + middle * span + at] ^ high
            words[out + span] = high


@pasted
def encode_node(lists: Lists, beliefs: Any, mask: Ints, place: int, size: int, out: Ints) -> None:
    """Add to `out` the best codeword found for a node, whose beliefs start at `beliefs[size]`."""
    for at in range(0, size, WIDTH):
        store(lists.beliefs, lists.paths * size + at, load(beliefs, size + at))
    lists.scores[0] = ONE
    live = np.int64(1)  # not a literal, for which numba would compile every callee again
    level = top = trailing_zeros(size)
    while True:
        slot = _slot(lists, level, place)
        if level == 2:
            live = _leaf(lists, live, byte_at(mask, place >> 3) >> (place & 4) & 15, slot)
        elif is_frozen(mask, place, 1 << level):
            live = _frozen(lists, live, 1 << level, slot)
        elif is_free(mask, place):
            live = _free(lists, live, 1 << level, slot)
        else:
            level -= 1
            _enter_first(lists, live, 1 << level)
            continue
        while level < top and place >> level & 1:
            place -= 1 << level
            second, slot = slot, _slot(lists, level + 1, place)
            _join(lists, live, 1 << level, second, slot)
            level += 1
        if level == top:
            break
        _enter_second(lists, live, 1 << level, slot)
        place += 1 << level
    best, span = 0, size + 63 >> 6
    for path in range(live):
        best = path if lists.scores[path] > lists.scores[best] else best
    for at in range(span):
        out[(place >> 6) + at] |= lists.words[slot * _ROW_WORDS + best * span + at] << (place & 63)
