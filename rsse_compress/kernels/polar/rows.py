"""Rows of sixteen 32-bit lanes: looking lanes up by number, and sorting them."""

from typing import Any

import numpy as np

from rsse_compress.kernels.runtime.instructions import by_feature, call, shuffle
from rsse_compress.kernels.runtime.jit import intrinsic, ir, types
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, look_up_singly

LANES = 16

_ROW = Lanes(np.int32, LANES)
load_row = loader(_ROW)
fill_row = filler(_ROW)


def _pick_by_halves(builder: Any, row: Any, order: Any) -> Any:
    """AVX2 looks up among eight lanes, so try both halves and keep the one that bit 3 names."""
    halves = (range(8), range(8, LANES))
    low, high = (shuffle(builder, row, row, half) for half in halves)
    picked = []
    for half in halves:
        wanted = shuffle(builder, order, order, half)
        bit_3 = builder.shl(wanted, wanted.type([28] * 8))
        is_high = builder.icmp_signed("<", bit_3, wanted.type(None))
        from_high = call(builder, "llvm.x86.avx2.permd", high, wanted)
        from_low = call(builder, "llvm.x86.avx2.permd", low, wanted)
        picked.append(builder.select(is_high, from_high, from_low))
    return shuffle(builder, picked[0], picked[1], range(LANES))


@intrinsic
def pick(_: Any, row: Any, order: Any) -> Any:
    """In each lane, the lane of `row` that `order` names, modulo 16."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return by_feature(
            builder,
            "avx512f",
            lambda: call(builder, "llvm.x86.avx512.permvar.si.512", *args),
            lambda: by_feature(
                builder,
                "avx2",
                lambda: _pick_by_halves(builder, *args),
                lambda: look_up_singly(builder, *args),
            ),
        )

    return _ROW.numba(_ROW.numba, _ROW.numba), emit


@intrinsic
def one_hot(_: Any, places: Any) -> Any:
    """In each lane, the bit at that place; none for a place outside 0 to 31."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_inside = builder.icmp_unsigned("<", args[0], _ROW.llvm([32] * LANES))
        bits = builder.shl(_ROW.llvm([1] * LANES), args[0])
        return builder.select(is_inside, bits, _ROW.llvm(None))

    return _ROW.numba(_ROW.numba), emit


@intrinsic
def largest_lane(_: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        largest = call(builder, "llvm.vector.reduce.smax.v16i32", args[0], result=ir.IntType(32))
        return builder.sext(largest, ir.IntType(64))

    return types.int64(_ROW.numba), emit


def _sorter(is_descending: bool) -> Any:
    """Batcher's bitonic network: ten steps, in each of which every lane meets one other."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row = args[0]
        for stage in range(1, LANES.bit_length()):
            for distance in (1 << power for power in reversed(range(stage))):
                other = shuffle(builder, row, row, [lane ^ distance for lane in range(LANES)])
                low = call(builder, "llvm.smin.v16i32", row, other)
                high = call(builder, "llvm.smax.v16i32", row, other)
                order = []
                for lane in range(LANES):
                    run_descends = bool(lane >> stage & 1) != is_descending
                    takes_high = bool(lane & distance) != run_descends
                    order.append(lane + LANES * takes_high)
                row = shuffle(builder, low, high, order)
        return row

    return intrinsic(lambda _, row: (_ROW.numba(_ROW.numba), emit))


ascending = _sorter(is_descending=False)
descending = _sorter(is_descending=True)
