"""Normal variables from a stream, in integers: the inverse of the distribution function.

A word's top bit is the sign, and the rest is the chance of a larger magnitude. `knots` has the
magnitudes at 512 evenly spaced chances in each octave, and straight lines join them.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.generator import BATCH_WORDS, write_batch
from rsse_compress.kernels.runtime.instructions import call
from rsse_compress.kernels.runtime.jit import inline, intrinsic, ir, routine, types
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, shuffler, store
from rsse_compress.kernels.runtime.words import leading_zeros, load_word, shift_down

#: A normal variable is a multiple of 2^-POINT.
POINT = 24
KNOT_BITS = 9
OCTAVES = 64

#: A batch of the stream gives this many variables, one from each half of a word.
ROW = 2 * BATCH_WORDS

_LAST_KNOT = (1 << KNOT_BITS) - 1
_SHARE_BITS = 16  # of a word's place between two knots
_SHARE_MASK = (1 << _SHARE_BITS) - 1
_FAR_OCTAVE = 16  # from here on, half a word is too coarse
_MORE_DIGITS = 1 << 41  # the batches from here on have the other halves
_WIDTH = 16
_HALVES = Lanes(np.uint32, _WIDTH)
_load, _fill = loader(_HALVES), filler(_HALVES)
_evens, _odds = (shuffler(range(first, 2 * _WIDTH, 2)) for first in (0, 1))


class NormalSource(NamedTuple):
    """A stream, and one thread's memory for a row of its variables."""

    stream: Ints
    knots: NDArray[np.int32]
    words: Ints
    pairs: Ints  # for each variable, the knots on both sides of it
    row: NDArray[np.int32]


def new_source(stream: Ints, knots: NDArray[np.int32]) -> NormalSource:
    words, pairs = np.empty((2, ROW), np.int64)
    return NormalSource(stream, knots, words, pairs, np.empty(ROW, np.int32))


@intrinsic
def _leading_zeros_of_lanes(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, f"llvm.ctlz.v{_WIDTH}i32", args[0], ir.IntType(1)(0))

    return vector(vector), emit


@intrinsic
def _any_bits(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.or.v{_WIDTH}i32"
        return call(builder, name, args[0], result=ir.IntType(32))

    return types.uint32(vector), emit


@inline
def _normal_of(knots: NDArray[np.int32], word: int) -> int:
    chance = word << 1 | 1
    octave = leading_zeros(chance)
    digits = shift_down(chance << octave, 63 - KNOT_BITS - _SHARE_BITS)
    knot = octave << KNOT_BITS | ~digits >> _SHARE_BITS & _LAST_KNOT
    inner, outer = knots[knot], knots[knot + 1]
    magnitude = outer - ((outer - inner) * (digits & _SHARE_MASK) >> _SHARE_BITS)
    return -magnitude if word < 0 else magnitude


@inline
def _half(words: Ints, number: int) -> int:
    return shift_down(words[number >> 1], 32 * (number & 1)) & 0xFFFFFFFF


@routine
def _refine_tails(source: NormalSource, number: int) -> None:
    write_batch(source.stream, number + _MORE_DIGITS, source.words, np.int64(BATCH_WORDS))
    for at in range(ROW):
        word = _half(source.words, at) << 32 | _half(source.words, ROW + at)
        if leading_zeros(word << 1) >= _FAR_OCTAVE:
            source.row[at] = _normal_of(source.knots, word)


@inline
def _normalised(halves: Any) -> tuple[Any, Any]:
    """The octave of each chance, and its leading digits."""
    chance = halves << 1 | _fill(1)
    octave = _leading_zeros_of_lanes(chance)
    return octave, chance << octave >> 31 - KNOT_BITS - _SHARE_BITS


@routine
def make_row(source: NormalSource, number: int) -> None:
    """`_normal_of` each half word of that batch, followed by a one and zeros.

    The look-ups have a loop of their own, which is quicker than to take vectors apart.
    """
    write_batch(source.stream, number, source.words, np.int64(0))
    row, pairs, knots = source.row, source.pairs, source.knots
    octaves = _fill(0)
    for at in range(0, ROW, _WIDTH):
        octave, digits = _normalised(_load(source.words, at >> 1))
        octaves |= octave
        store(row, at, octave << KNOT_BITS | ~digits >> _SHARE_BITS & _fill(_LAST_KNOT))
    for at in range(ROW):
        pairs[at] = load_word(knots, 4 * row[at])
    for at in range(0, ROW, _WIDTH):
        halves = _load(source.words, at >> 1)
        share = _normalised(halves)[1] & _fill(_SHARE_MASK)
        front, back = _load(pairs, at), _load(pairs, at + _WIDTH // 2)
        inner, outer = _evens(front, back), _odds(front, back)
        magnitude = outer - ((outer - inner) * share >> _SHARE_BITS)
        negative = halves >> 31
        store(row, at, (magnitude ^ _fill(0) - negative) + negative)
    if _any_bits(octaves) >= _FAR_OCTAVE:
        _refine_tails(source, number)
