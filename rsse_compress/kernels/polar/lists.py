"""List encoding of one node of a polar tree: successive cancellation along 16 paths at once.

Each path has a lane, so a row holds one belief, or 32 bits of a codeword, of every path, and the
paths never meet but at a fork. Nothing is copied there. A finished node leaves its *origins*: for
each lane, the path that it continues among those that entered the node. Older rows are read
through those.

A node of `size` bits keeps its beliefs from row `size` on. The root's are the same on every path,
and stay in the caller's array. A score is the probability of a path, up to a common factor.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.polar.beliefs import (
    ONE,
    SIGN,
    aligned,
    check,
    combine,
    constant,
    larger,
    minus,
    over,
    pattern,
    plus,
    smaller,
    times,
)
from rsse_compress.kernels.polar.nodes import is_free, is_frozen, is_parity, is_repetition
from rsse_compress.kernels.polar.rows import (
    LANES,
    ascending,
    descending,
    fill_row,
    largest_lane,
    load_row,
    one_hot,
    pick,
)
from rsse_compress.kernels.runtime.jit import inline, routine
from rsse_compress.kernels.runtime.lanes import shuffler, store
from rsse_compress.kernels.runtime.words import trailing_zeros

#: The longest node that can be searched: a place takes the low bits of a float.
LONGEST = 1 << 12

_QUARTER = pattern(1 / 4)
_TWO = pattern(2)
_EXPONENT = 0xFF << 23
# Factors stay in this range, so that no product of four is subnormal or infinite.
_LEAST = pattern(2**-30)
_MOST = pattern(2**30)

_paths = constant(range(LANES))
_first_scores = constant([ONE] + [_LEAST] * (LANES - 1))  # the copies soon give way
_first_lane = shuffler([0] * LANES)


class Lists(NamedTuple):
    """Working memory for nodes of up to `span` bits."""

    span: int
    beliefs: NDArray[np.int32]
    words: NDArray[np.int32]  # the codewords so far, in place
    origins: NDArray[
        np.int32
    ]  # a row for each level: those of the first child, while the second is searched


def new_lists(span: int) -> Lists:
    if not 0 <= span <= LONGEST:
        raise ValueError(f"a list spans at most {LONGEST} bits")
    words = aligned(-(-span // 32) * LANES)
    return Lists(span, aligned(span * LANES), words, aligned(span.bit_length() * LANES))


@inline
def _bounded(factor: Any) -> Any:
    return smaller(larger(factor, fill_row(_LEAST)), fill_row(_MOST))


@inline
def _fork(scores: Any, seconds: Any) -> tuple[Any, Any, Any]:
    """The best 16 of every path's best and second-best way on.

    Returns their scores, their origins, and all ones in the lanes that took the second. The larger
    lanes of a falling and a rising row are the upper half of both. Low bits say whose a score is.
    """
    tag = fill_row(2 * LANES - 1)
    best = descending(scores & ~tag | _paths())
    chosen = larger(best, ascending(seconds & ~tag | _paths() | fill_row(LANES)))
    scale = (_first_lane(best, best) & fill_row(_EXPONENT)) - fill_row(ONE)
    return _bounded(chosen - scale), chosen & fill_row(LANES - 1), chosen << 27 >> 31


@inline
def _likelihood(lists: Lists, size: int, sign: int) -> Any:
    """Of the word of all zeros, or with `SIGN` of all ones."""
    one = fill_row(ONE)
    product = one
    for at in range(size * LANES, 2 * size * LANES, 2 * LANES):
        even = plus(one, load_row(lists.beliefs, at) ^ fill_row(sign))
        odd = plus(one, load_row(lists.beliefs, at + LANES) ^ fill_row(sign))
        product = _bounded(times(product, times(even, odd)))
    return product


@inline
def _earlier_bits(lists: Lists, place: int) -> Any:
    """The part of the row of `place` that earlier nodes have filled."""
    return load_row(lists.words, (place >> 5) * LANES) & fill_row((1 << (place & 31)) - 1)


@inline
def _repetition(lists: Lists, scores: Any, place: int, size: int, frozen: bool) -> tuple[Any, Any]:
    """Every path offers the word of all zeros and, unless the node is frozen, of all ones."""
    zeros = times(scores, _likelihood(lists, size, 0))
    row = _earlier_bits(lists, place)
    if frozen:
        scores = _bounded(zeros)
        origins = _paths()
    else:
        ones = times(scores, _likelihood(lists, size, SIGN))
        scores, origins, took_second = _fork(larger(zeros, ones), smaller(zeros, ones))
        bits = pick(zeros - ones >> 31, origins) ^ took_second
        row = pick(row, origins) | bits & fill_row((1 << min(size, 32)) - 1 << (place & 31))
    for at in range(place >> 5, place + size + 31 >> 5):
        store(lists.words, at * LANES, row)
    return scores, origins


@inline
def _likeliest_word(lists: Lists, place: int, size: int) -> tuple[Any, Any, Any, Any]:
    """Write each path's likeliest word, as if the node were free.

    Returns its likelihood, all ones if its weight is odd, and the uncertainties about its two least
    certain bits. An uncertainty is 1 - |belief|, with the bit's place in its low bits.
    """
    one = fill_row(ONE)
    product = one
    parity = weakest = next_weakest = fill_row(0)
    row = _earlier_bits(lists, place)
    for start in range(place, place + size, 32):
        for pair in range(min(size, 32) >> 1):
            factors = fill_row(_QUARTER)
            for at in (start + 2 * pair, start + 2 * pair + 1):
                belief = load_row(lists.beliefs, (size + at - place) * LANES)
                parity ^= belief
                row |= belief >> 31 & fill_row(1 << (at & 31))
                certainty = belief & fill_row(~SIGN)
                factors = times(factors, plus(one, certainty))
                uncertainty = minus(one, certainty) & fill_row(-LONGEST) | fill_row(at)
                next_weakest = larger(next_weakest, smaller(weakest, uncertainty))
                weakest = larger(weakest, uncertainty)
            product = larger(times(product, factors), fill_row(_LEAST))
        store(lists.words, (start >> 5) * LANES, row)
        row = fill_row(0)
    return product, parity >> 31, weakest, next_weakest


@inline
def _odds(uncertainty: Any) -> Any:
    """The factor by which flipping that bit lowers a score."""
    uncertainty = larger(uncertainty, fill_row(_LEAST))
    return over(uncertainty, minus(fill_row(_TWO), uncertainty))


@inline
def _either(choice: Any, if_set: Any, if_clear: Any) -> Any:
    return if_set & choice | if_clear & ~choice


@inline
def _high_rate(lists: Lists, scores: Any, place: int, size: int, free: bool) -> tuple[Any, Any]:
    """Every path offers its two likeliest words; unless the node is free, of even weight.

    They differ from the likeliest of all words only in its two weakest bits. A third offer was
    measured to gain under 0.0001 bit a symbol.
    """
    likelihood, is_odd, weakest, next_weakest = _likeliest_word(lists, place, size)
    scores = times(scores, likelihood)
    first_flipped = times(scores, _odds(weakest))
    if free:
        is_odd = fill_row(0)
        seconds = first_flipped
    else:
        seconds = times(_either(is_odd, scores, first_flipped), _odds(next_weakest))
        scores = _either(is_odd, first_flipped, scores)
    scores, origins, took_second = _fork(scores, seconds)
    flips_first = pick(is_odd, origins) ^ took_second
    flips_next = fill_row(0) if free else took_second
    first_place = pick(weakest, origins) & fill_row(LONGEST - 1)
    next_place = pick(next_weakest, origins) & fill_row(LONGEST - 1)
    for at in range(place >> 5, place + size + 31 >> 5):
        row = pick(load_row(lists.words, at * LANES), origins)
        row ^= one_hot(first_place - fill_row(32 * at)) & flips_first
        row ^= one_hot(next_place - fill_row(32 * at)) & flips_next
        store(lists.words, at * LANES, row)
    return scores, origins


@inline
def _enter_first(lists: Lists, half: int) -> None:
    beliefs = lists.beliefs
    step = half * LANES
    for at in range(step, 2 * step, LANES):
        store(beliefs, at, check(load_row(beliefs, at + step), load_row(beliefs, at + 2 * step)))


@inline
def _enter_second(lists: Lists, root: Any, top: int, place: int, half: int, origins: Any) -> None:
    """The first child starts at `place`. Its bits are shifted up to the sign, last one first."""
    count = min(half, 32)
    for start in range(half, 2 * half, 32):
        sums = load_row(lists.words, (place + start - half >> 5) * LANES)
        sums <<= 32 - count - (place & 31)
        for at in range(start + count - 1, start - 1, -1):
            if 2 * half == top:
                low = fill_row(root[np.uint64(at + half)])
                high = fill_row(root[np.uint64(at + top)])
            else:
                low = pick(load_row(lists.beliefs, (at + half) * LANES), origins)
                high = pick(load_row(lists.beliefs, (at + 2 * half) * LANES), origins)
            store(lists.beliefs, at * LANES, combine(low ^ sums & fill_row(SIGN), high))
            sums <<= 1


@inline
def _join(lists: Lists, place: int, half: int, origins: Any) -> None:
    """Add a node's second half to its first. `origins` are the second's."""
    words = lists.words
    first = (place >> 5) * LANES
    step = (half >> 5) * LANES
    if half < 32:  # within a row, each fork has moved the earlier bits along
        row = load_row(words, first)
        store(words, first, row ^ row >> half & fill_row((1 << half) - 1 << (place & 31)))
    for at in range(first, first + step, LANES):
        store(words, at, pick(load_row(words, at), origins) ^ load_row(words, at + step))


@routine
def encode_node(lists: Lists, root: Any, mask: Ints, start: int, top: int, out: Ints) -> None:
    """Add to `out` the best codeword found for the `top` places from `start` on, 4 at least.

    The beliefs about them stand in `root`, from index `top` on.
    """
    size = top >> 1
    for at in range(size, top):
        low = fill_row(root[np.uint64(at + size)])
        store(lists.beliefs, at * LANES, check(low, fill_row(root[np.uint64(at + top)])))
    scores = _first_scores()
    place = np.int64(0)  # not a literal, for which numba would compile every callee again
    while True:
        here = start + place
        if is_repetition(mask, here, size):
            scores, origins = _repetition(lists, scores, place, size, is_frozen(mask, here, size))
        elif is_parity(mask, here):
            scores, origins = _high_rate(lists, scores, place, size, is_free(mask, here))
        else:
            size >>= 1
            _enter_first(lists, size)
            continue
        while place & size:
            place -= size
            _join(lists, place, size, origins)
            origins = pick(load_row(lists.origins, trailing_zeros(size) * LANES), origins)
            size <<= 1
        if size == top:
            break
        store(lists.origins, trailing_zeros(size) * LANES, origins)
        _enter_second(lists, root, top, place, size, origins)
        place += size
    best = largest_lane(scores & fill_row(-LANES) | _paths()) & LANES - 1
    for at in range(0, top, 32):
        bits = lists.words[(at >> 5) * LANES + best] & (1 << min(top, 32)) - 1
        out[start + at >> 6] |= bits << (start + at & 63)
