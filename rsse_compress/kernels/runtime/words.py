"""Single instructions on 64-bit words, which kernels hold as signed integers."""

import sys
from collections.abc import Callable
from typing import Any

from rsse_compress.kernels.runtime.instructions import data_of
from rsse_compress.kernels.runtime.jit import inline, intrinsic, ir, types

if sys.byteorder != "little":
    raise ImportError("rsse-compress needs a little-endian processor")


def _unary(emit: Callable[[Any, Any], Any]) -> Any:
    def typer(_: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, args: emit(builder, *args)

    return intrinsic(typer)


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typer(_: Any, left: Any, right: Any) -> Any:
        signature = types.int64(types.int64, types.int64)
        return signature, lambda _, builder, __, args: emit(builder, *args)

    return intrinsic(typer)


def _high_product(builder: Any, left: Any, right: Any) -> Any:
    wide = ir.IntType(128)
    product = builder.mul(builder.zext(left, wide), builder.zext(right, wide))
    return builder.trunc(builder.lshr(product, wide(64)), left.type)


popcount = _unary(lambda builder, word: builder.ctpop(word))
leading_zeros = _unary(lambda builder, word: builder.ctlz(word, ir.IntType(1)(0)))
trailing_zeros = _unary(lambda builder, word: builder.cttz(word, ir.IntType(1)(0)))
byte_swap = _unary(lambda builder, word: builder.bswap(word))

# These read their arguments as unsigned. A shift must be by less than 64.
shift_down = _binary(lambda builder, word, bits: builder.lshr(word, bits))
multiply_high = _binary(_high_product)
remainder = _binary(lambda builder, left, right: builder.urem(left, right))
is_below = _binary(
    lambda builder, left, right: builder.zext(builder.icmp_unsigned("<", left, right), left.type)
)


def _word_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = data_of(context, builder, signature.args[0], args[0])
    start = builder.bitcast(data, ir.IntType(8).as_pointer())
    return builder.bitcast(builder.gep(start, [args[1]]), ir.IntType(64).as_pointer())


@intrinsic
def load_word(_: Any, array: Any, offset: Any) -> Any:
    """The little-endian word at any byte offset of a contiguous array. Nothing is checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_word_pointer(context, builder, signature, args), align=1)

    return types.int64(array, types.int64), emit


@intrinsic
def store_word(_: Any, array: Any, offset: Any, word: Any) -> Any:
    """Write a little-endian word at any byte offset of a contiguous array. Nothing is checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _word_pointer(context, builder, signature, args), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, types.int64), emit


@inline
def low_mask(bits: int) -> int:
    """A word whose lowest `bits` bits are set, for 0 to 64 of them or more."""
    return -1 if bits >= 64 else (1 << bits) - 1
