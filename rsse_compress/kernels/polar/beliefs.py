"""Beliefs about bits, in vector lanes, and the two steps that carry them down a polar tree.

A belief is P(0) - P(1) as a 32-bit float. In that form the exact check-node rule is one product.
Every operation is a single IEEE 754 addition, product or quotient, never fused and never
subnormal, so every processor gives the same result. Vectors hold the floats' bit patterns.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.instructions import data_of
from rsse_compress.kernels.runtime.jit import inline, intrinsic, ir, types
from rsse_compress.kernels.runtime.lanes import (
    Lanes,
    constant_lanes,
    filler,
    loader,
    shuffler,
    store,
)

WIDTH = 8
_WIDE = 16  # for long runs; a processor with shorter vectors takes two steps
SIGN = 1 << 31

_OCTET = Lanes(np.int32, WIDTH)
load, fill = loader(_OCTET), filler(_OCTET)
_load_wide = loader(Lanes(np.int32, _WIDE))


def pattern(value: float) -> int:
    """The bits of a 32-bit float."""
    return int(np.float32(value).view(np.int32))


def aligned(count: int) -> Any:
    """Room for `count` beliefs, placed so that no vector straddles two cache lines."""
    memory = np.empty(count + _WIDE, np.int32)
    return memory[-memory.ctypes.data // 4 % _WIDE :][:count]


ONE = pattern(1)


def _arithmetic(instruction: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = signature.return_type
        left, right = (builder.bitcast(v, ir.VectorType(ir.FloatType(), lanes.count)) for v in args)
        return builder.bitcast(getattr(builder, instruction)(left, right), lanes.llvm)

    return intrinsic(lambda _, left, right: (left(left, right), emit))


def _chooser(comparison: str) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed(comparison, *args), *args)

    return intrinsic(lambda _, left, right: (left(left, right), emit))


def constant(values: Sequence[int]) -> Any:
    """A function that gives this vector."""
    return constant_lanes(np.int32, values)


plus, minus, times, over = map(_arithmetic, ("fadd", "fsub", "fmul", "fdiv"))
larger, smaller = _chooser(">"), _chooser("<")  # right for integers and for positive floats
other_half, other_pair, other_lane = (
    shuffler([lane ^ distance for lane in range(WIDTH)]) for distance in (4, 2, 1)
)


@intrinsic
def signs(_: Any, vector: Any) -> Any:
    """The lanes' sign bits as a number, lane 0 lowest."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        negative = builder.icmp_signed("<", args[0], vector.llvm(None))
        return builder.zext(builder.bitcast(negative, ir.IntType(vector.count)), ir.IntType(64))

    return types.int64(vector), emit


@intrinsic
def pattern_of(_: Any, value: Any) -> Any:
    """`pattern`, for kernels."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sext(builder.bitcast(args[0], ir.IntType(32)), ir.IntType(64))

    return types.int64(types.float32), emit


@intrinsic
def negate(_: Any, vector: Any, bits: Any) -> Any:
    """Change the sign of the lanes that the low bits of `bits` mark."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        marks = builder.trunc(args[1], ir.IntType(vector.count))
        marks = builder.bitcast(marks, ir.VectorType(ir.IntType(1), vector.count))
        return builder.select(
            marks, builder.xor(args[0], vector.llvm([SIGN] * vector.count)), args[0]
        )

    return vector(vector, types.int64), emit


def _constant_like(value: float) -> Any:
    def typer(_: Any, vector: Any) -> Any:
        return vector(vector), lambda *_: vector.llvm([pattern(value)] * vector.count)

    return intrinsic(typer)


_just_over_one = _constant_like(1 + 2**-20)  # keeps every belief short of certainty
_flush = _constant_like(2**-16)  # added and taken away, it rounds a tiny belief to zero


@inline
def check(low: Any, high: Any) -> Any:
    """The belief about the sum of two bits."""
    return minus(plus(times(low, high), _flush(low)), _flush(low))


@inline
def combine(one: Any, other: Any) -> Any:
    """The belief about a bit, from two independent beliefs about it."""
    return over(plus(one, other), plus(times(one, other), _just_over_one(one)))


@inline
def merge(low: Any, high: Any, sums: int) -> Any:
    """The belief about the high bit, once the sum of the two is known."""
    return combine(negate(low, sums), high)


@inline
def check_halves(beliefs: Any, half: int) -> None:
    """From a node's beliefs to those of its first child, of `half` places: 16 at least."""
    for at in range(half, 2 * half, _WIDE):
        low = _load_wide(beliefs, at + half)
        store(beliefs, at, check(low, _load_wide(beliefs, at + 2 * half)))


@inline
def merge_halves(beliefs: Any, half: int, sums: Ints, place: int) -> None:
    """From a node's beliefs to its second child's. The first's bits are in `sums` at `place`."""
    for step in range(half >> 4):
        at = half + step * _WIDE
        low = _load_wide(beliefs, at + half)
        high = _load_wide(beliefs, at + 2 * half)
        store(beliefs, at, merge(low, high, two_bytes_at(sums, (place >> 4) + step)))


@inline
def merge_and_check(beliefs: Any, half: int, sums: Ints, place: int) -> None:
    """`merge_halves`, then `check_halves` on its result while that is in the registers."""
    quarter = half >> 1
    for step in range(quarter >> 4):
        at = half + step * _WIDE
        low = merge(
            _load_wide(beliefs, at + half),
            _load_wide(beliefs, at + 2 * half),
            two_bytes_at(sums, (place >> 4) + step),
        )
        high = merge(
            _load_wide(beliefs, at + quarter + half),
            _load_wide(beliefs, at + quarter + 2 * half),
            two_bytes_at(sums, (place + quarter >> 4) + step),
        )
        store(beliefs, at, low)
        store(beliefs, at + quarter, high)
        store(beliefs, at - quarter, check(low, high))


def _reader(bits: int) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = data_of(context, builder, signature.args[0], args[0])
        start = builder.bitcast(data, ir.IntType(bits).as_pointer())
        return builder.zext(builder.load(builder.gep(start, [args[1]])), ir.IntType(64))

    return intrinsic(lambda _, array, index: (types.int64(array, types.int64), emit))


#: Unit number i, of 8 or of 16 bits, of a contiguous array. Nothing is checked.
byte_at = _reader(8)
two_bytes_at = _reader(16)
