"""Beliefs about bits, eight to a vector, and the two steps that carry them down a polar tree.

A belief is P(0) - P(1) as a 32-bit float. In that form the exact check-node rule is one product.
Every operation is a single IEEE 754 addition, product or quotient, never fused and never
subnormal, so every processor gives the same result. Vectors hold the floats' bit patterns.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rsse_compress.arrays import Ints
from rsse_compress.kernels.jit import inline
from rsse_compress.kernels.lanes import Lanes, filler, loader, shuffler, store

WIDTH = 8
SIGN = 1 << 31

_OCTET = Lanes(types.int32, WIDTH)
_REALS = ir.VectorType(ir.FloatType(), WIDTH)
load, fill = loader(_OCTET), filler(_OCTET)


def pattern(value: float) -> int:
    """The bits of a 32-bit float."""
    return int(np.float32(value).view(np.int32))


def aligned(count: int) -> Any:
    """Room for `count` beliefs, placed so that no vector straddles two cache lines."""
    memory = np.empty(count + WIDTH, np.int32)
    return memory[-memory.ctypes.data // 4 % WIDTH :][:count]


ONE = pattern(1)
_JUST_OVER_ONE = pattern(1 + 2**-20)  # keeps every belief short of certainty
_FLUSH = pattern(2**-16)  # added and taken away, it rounds a tiny belief to zero


def _arithmetic(instruction: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = (builder.bitcast(vector, _REALS) for vector in args)
        return builder.bitcast(getattr(builder, instruction)(left, right), _OCTET.llvm)

    return intrinsic(lambda _, left, right: (_OCTET(left, right), emit))


def _chooser(comparison: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed(comparison, *args), *args)

    return intrinsic(lambda _, left, right: (_OCTET(left, right), emit))


def _constant(values: Sequence[int]) -> Any:
    return intrinsic(lambda _: (_OCTET(), lambda *_: _OCTET.llvm(list(values))))


plus, minus, times, over = map(_arithmetic, ("fadd", "fsub", "fmul", "fdiv"))
larger, smaller = _chooser(">"), _chooser("<")  # right for integers and for positive floats
lane_numbers = _constant(range(WIDTH))
_lifts = _constant([1 << 31 - lane for lane in range(WIDTH)])
other_half, other_pair, other_lane = (
    shuffler([lane ^ distance for lane in range(WIDTH)]) for distance in (4, 2, 1)
)


@intrinsic
def signs(_: Any, vector: Any) -> Any:
    """The lanes' sign bits as a byte, lane 0 lowest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        negative = builder.icmp_signed("<", args[0], _OCTET.llvm(None))
        return builder.zext(builder.bitcast(negative, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(vector), emit


@intrinsic
def first_lane(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(builder.extract_element(args[0], ir.IntType(32)(0)), ir.IntType(64))

    return types.int64(vector), emit


@intrinsic
def pattern_of(_: Any, value: Any) -> Any:
    """`pattern`, for kernels."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(builder.bitcast(args[0], ir.IntType(32)), ir.IntType(64))

    return types.int64(types.float32), emit


@inline
def largest(vector: Any) -> Any:
    """The largest lane, in every lane."""
    vector = larger(vector, other_half(vector, vector))
    vector = larger(vector, other_pair(vector, vector))
    return larger(vector, other_lane(vector, vector))


@inline
def negate(vector: Any, bits: int) -> Any:
    """Change the sign of the lanes that the low byte of `bits` marks."""
    return vector ^ fill(bits) * _lifts() & fill(SIGN)


@inline
def check(low: Any, high: Any) -> Any:
    """The belief about the sum of two bits."""
    return minus(plus(times(low, high), fill(_FLUSH)), fill(_FLUSH))


@inline
def merge(low: Any, high: Any, sums: int) -> Any:
    """The belief about the high bit, once the sum of the two is known."""
    low = negate(low, sums)
    return over(plus(low, high), plus(times(low, high), fill(_JUST_OVER_ONE)))


@inline
def check_halves(beliefs: Any, source: int, target: int, half: int) -> None:
    """From a node's beliefs to its first child's. `half` is a multiple of the width."""
    for at in range(0, half, WIDTH):
        low, high = load(beliefs, source + at), load(beliefs, source + half + at)
        store(beliefs, target + at, check(low, high))


@inline
def merge_halves(beliefs: Any, source: int, target: int, half: int, sums: Ints, place: int) -> None:
    """From a node's beliefs to its second child's. The first's bits are in `sums` at `place`."""
    for at in range(0, half, WIDTH):
        low, high = load(beliefs, source + at), load(beliefs, source + half + at)
        store(beliefs, target + at, merge(low, high, byte_at(sums, place + at >> 3)))


@intrinsic
def byte_at(_: Any, array: Any, offset: Any) -> Any:
    """The byte at an offset of a contiguous array. Nothing is checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        start = builder.bitcast(data, ir.IntType(8).as_pointer())
        return builder.zext(builder.load(builder.gep(start, [args[1]])), ir.IntType(64))

    return types.int64(array, types.int64), emit
