"""A vector type for kernels: a fixed number of integers that one instruction works on.

It is LLVM's portable vector, so results are the same on every processor. The operators
`+ - * & | ^ ~` work lane by lane. `<<` and `>>` take a plain integer or a vector of counts, which
must be below the width of a lane.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rsse_compress.kernels.runtime.instructions import by_feature, call, data_of, shuffle, splat
from rsse_compress.kernels.runtime.jit import intrinsic, types


class Lanes:
    """`count` integers of a NumPy type, as in `Lanes(np.uint32, 8)`."""

    def __init__(self, element: Any, count: int) -> None:
        self.element = getattr(element, "name", None) or np.dtype(element).name
        self.count = count

    @property
    def numba(self) -> Any:
        from rsse_compress.kernels.runtime.lane_type import LaneType

        return LaneType(getattr(types, self.element), self.count)

    @property
    def llvm(self) -> Any:
        return self.numba.llvm


def _pointer(context: Any, builder: Any, vector: Any, signature: Any, args: Any) -> Any:
    data = data_of(context, builder, signature.args[0], args[0])
    return builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())


def loader(lanes: Lanes) -> Any:
    """`load(array, index)`: the vector that starts at a flat index of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, lanes.llvm, signature, args), align=1)

    return intrinsic(lambda _, array, index: (lanes.numba(array, types.int64), emit))


def filler(lanes: Lanes) -> Any:
    """`fill(value)`: the vector with `value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return splat(builder, lanes.llvm, args[0])

    return intrinsic(lambda _, value: (lanes.numba(types.int64), emit))


def constant_lanes(element: Any, values: Sequence[int]) -> Any:
    """A function that gives this vector."""
    lanes = Lanes(element, len(values))
    return intrinsic(lambda _: (lanes.numba(), lambda *_: lanes.llvm(list(values))))


def shuffler(order: Sequence[int]) -> Any:
    """`shuffle(a, b)`: the lanes of `a` and then `b` that `order` names."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return shuffle(builder, args[0], args[1], order)

    return intrinsic(lambda _, a, b: (Lanes(a.element, len(order)).numba(a, b), emit))


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector at a flat index of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _pointer(context, builder, vector.llvm, signature, args), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, vector), emit


def converter(element: Any) -> Any:
    """`convert(vector)`: each lane as an `element`, extended with zeros or cut to its low bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_wider = signature.return_type.element.bitwidth > signature.args[0].element.bitwidth
        return (builder.zext if is_wider else builder.trunc)(args[0], signature.return_type.llvm)

    return intrinsic(lambda _, vector: (Lanes(element, vector.count).numba(vector), emit))


@intrinsic
def swap_bytes(_: Any, vector: Any) -> Any:
    """Each lane with its bytes in the opposite order."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, f"llvm.bswap.v{vector.count}i{vector.element.bitwidth}", *args)

    return vector(vector), emit


def look_up_singly(builder: Any, table: Any, indices: Any) -> Any:
    """The portable form of a look-up among a power of two of lanes: one lane at a time."""
    number = table.type.element
    found = table
    for lane in map(number, range(table.type.count)):
        index = builder.and_(builder.extract_element(indices, lane), number(table.type.count - 1))
        found = builder.insert_element(found, builder.extract_element(table, index), lane)
    return found


@intrinsic
def look_up(_: Any, table: Any, indices: Any) -> Any:
    """For eight lanes of 32 bits: the lane of `table` that each index names, modulo 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # LLVM finds AVX2's instruction in the portable form only by luck.
        return by_feature(
            builder,
            "avx2",
            lambda: call(builder, "llvm.x86.avx2.permd", *args),
            lambda: look_up_singly(builder, *args),
        )

    return (table(table, indices), emit) if table == indices == Lanes(np.uint32, 8).numba else None
