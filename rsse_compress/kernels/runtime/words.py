"""Single instructions on 64-bit words, which kernels hold as signed integers."""

import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rsse_compress.kernels.runtime.jit import inline

if sys.byteorder != "little":
    raise ImportError("rsse-compress needs a little-endian processor")

_WORD = ir.IntType(64)
_WIDE = ir.IntType(128)
_int = types.int64


def _unary(emit: Callable[[Any, Any], Any]) -> Any:
    def typer(_: Any, word: Any) -> Any:
        return _int(_int), lambda context, builder, signature, args: emit(builder, *args)

    return intrinsic(typer)


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def typer(_: Any, left: Any, right: Any) -> Any:
        return _int(_int, _int), lambda context, builder, signature, args: emit(builder, *args)

    return intrinsic(typer)


def _high_product(builder: Any, left: Any, right: Any) -> Any:
    product = builder.mul(builder.zext(left, _WIDE), builder.zext(right, _WIDE))
    return builder.trunc(builder.lshr(product, _WIDE(64)), _WORD)


popcount = _unary(lambda builder, word: builder.ctpop(word))
leading_zeros = _unary(lambda builder, word: builder.ctlz(word, ir.IntType(1)(0)))
trailing_zeros = _unary(lambda builder, word: builder.cttz(word, ir.IntType(1)(0)))
byte_swap = _unary(lambda builder, word: builder.bswap(word))

# These read their arguments as unsigned. A shift must be by less than 64.
shift_down = _binary(lambda builder, word, bits: builder.lshr(word, bits))
multiply_high = _binary(_high_product)
remainder = _binary(lambda builder, left, right: builder.urem(left, right))
is_below = _binary(
    lambda builder, left, right: builder.zext(builder.icmp_unsigned("<", left, right), _WORD)
)


def _word_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    start = builder.bitcast(data, ir.IntType(8).as_pointer())
    return builder.bitcast(builder.gep(start, [args[1]]), _WORD.as_pointer())


@intrinsic
def load_word(_: Any, array: Any, offset: Any) -> Any:
    """The little-endian word at any byte offset of a contiguous array. Nothing is checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_word_pointer(context, builder, signature, args), align=1)

    return _int(array, _int), emit


@intrinsic
def store_word(_: Any, array: Any, offset: Any, word: Any) -> Any:
    """Write a little-endian word at any byte offset of a contiguous array. Nothing is checked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _word_pointer(context, builder, signature, args), align=1)
        return context.get_dummy_value()

    return types.void(array, _int, _int), emit


@inline
def low_mask(bits: int) -> int:
    """A word whose lowest `bits` bits are set, for 0 to 64 of them or more."""
    return -1 if bits >= 64 else (1 << bits) - 1
