"""Instructions for which LLVM has no portable form. Every route gives the same integers."""

from typing import Any

from rsse_compress.kernels.runtime.instructions import by_feature, call
from rsse_compress.kernels.runtime.jit import intrinsic, types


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
        return by_feature(
            builder,
            "bmi2",
            lambda: call(builder, f"llvm.x86.bmi.{instruction}.64", *args),
            lambda: context.compile_internal(builder, plain, signature, args),
        )

    return intrinsic(lambda _, word, mask: (types.int64(types.int64, types.int64), emit))


#: `extract_bits(word, mask)` packs the bits under the mask, lowest first; `deposit_bits` undoes it.
extract_bits = _bit_mover("pext", _extract)
deposit_bits = _bit_mover("pdep", _deposit)
