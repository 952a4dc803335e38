"""Instructions for which LLVM has no portable form. Every route gives the same integers."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def has_feature(context: Any, name: str) -> bool:
    """Whether the processor that numba compiles for has this x86 extension."""
    return f"+{name}" in context.codegen().magic_tuple()[2].split(",")


def call(builder: Any, name: str, *values: Any, result: Any = None) -> Any:
    """An intrinsic of LLVM. By default its result has the type of its first argument."""
    shape = ir.FunctionType(result or values[0].type, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)


def _extract(word: int, mask: int) -> int:
    packed = 0
    bit = 1
    while mask:
        packed |= bit if word & mask & -mask else 0
        mask &= mask - 1
        bit <<= 1
    return packed


def _deposit(packed: int, mask: int) -> int:
    word = 0
    while mask:
        word |= mask & -mask if packed & 1 else 0
        mask &= mask - 1
        packed >>= 1
    return word


def _bit_mover(instruction: str, plain: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if has_feature(context, "bmi2"):
            return call(builder, f"llvm.x86.bmi.{instruction}.64", *args)
        return context.compile_internal(builder, plain, signature, args)

    return intrinsic(lambda _, word, mask: (types.int64(types.int64, types.int64), emit))


#: `extract_bits(word, mask)` packs the bits under the mask, lowest first; `deposit_bits` undoes it.
extract_bits = _bit_mover("pext", _extract)
deposit_bits = _bit_mover("pdep", _deposit)
