"""A vector type for kernels: a fixed number of integers that one instruction works on.

It is LLVM's portable vector, so results are the same on every processor. The operators
`+ - * & | ^ ~` work lane by lane. `<<` and `>>` take a plain integer or a vector of counts, which
must be below the width of a lane.
"""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class Lanes(types.Type):
    """The numba type of `count` integers of type `element`."""

    def __init__(self, element: Any, count: int) -> None:
        self.element = element
        self.count = count
        super().__init__(name=f"Lanes({element}, {count})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(ir.IntType(self.element.bitwidth), self.count)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.llvm)


def _pointer(context: Any, builder: Any, lanes: Lanes, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), lanes.llvm.as_pointer())


def _pick(builder: Any, left: Any, right: Any, order: Sequence[int]) -> Any:
    indices = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), list(order))
    return builder.shuffle_vector(left, right, indices)


def _spread(builder: Any, lanes: Lanes, word: Any) -> Any:
    value = builder.trunc(word, lanes.llvm.element)
    first = builder.insert_element(lanes.llvm(None), value, ir.IntType(32)(0))
    return _pick(builder, first, first, [0] * lanes.count)


def loader(lanes: Lanes) -> Any:
    """`load(array, index)`: the vector that starts at a flat index of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, lanes, signature, args), align=1)

    return intrinsic(lambda _, array, index: (lanes(array, types.int64), emit))


def filler(lanes: Lanes) -> Any:
    """`fill(value)`: the vector with `value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(builder, lanes, args[0])

    return intrinsic(lambda _, value: (lanes(types.int64), emit))


def shuffler(order: Sequence[int]) -> Any:
    """`shuffle(a, b)`: the lanes of `a` and then `b` that `order` names."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _pick(builder, args[0], args[1], order)

    return intrinsic(lambda _, a, b: (Lanes(a.element, len(order))(a, b), emit))


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector at a flat index of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _pointer(context, builder, vector, signature, args), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, vector), emit


def converter(element: Any) -> Any:
    """`convert(vector)`: each lane as an `element`, extended with zeros or cut to its low bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        is_wider = element.bitwidth > signature.args[0].element.bitwidth
        return (builder.zext if is_wider else builder.trunc)(args[0], signature.return_type.llvm)

    return intrinsic(lambda _, vector: (Lanes(element, vector.count)(vector), emit))


@intrinsic
def swap_bytes(_: Any, vector: Any) -> Any:
    """Each lane with its bytes in the opposite order."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _call(builder, f"llvm.bswap.v{vector.count}i{vector.element.bitwidth}", args)

    return vector(vector), emit


@intrinsic
def look_up(_: Any, table: Any, indices: Any) -> Any:
    """For eight lanes of 32 bits: the lane of `table` that each index names, modulo 8."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # LLVM has no portable form of this, and finds AVX2's instruction only by luck.
        if "+avx2" in context.codegen().magic_tuple()[2].split(","):
            return _call(builder, "llvm.x86.avx2.permd", args)
        found = args[0]
        for lane in map(table.llvm.element, range(8)):
            index = builder.and_(builder.extract_element(args[1], lane), table.llvm.element(7))
            found = builder.insert_element(found, builder.extract_element(args[0], index), lane)
        return found

    return (table(table, indices), emit) if table == indices == Lanes(types.uint32, 8) else None


def _call(builder: Any, name: str, args: Any) -> Any:
    """An intrinsic of LLVM whose result has the type of its first argument."""
    shape = ir.FunctionType(args[0].type, [value.type for value in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), args)


def _same_lanes(context: Any) -> Callable[[Any, Any], Any]:
    return lambda left, right: left if isinstance(left, Lanes) and left == right else None


def _lanes_and_integer(context: Any) -> Callable[[Any, Any], Any]:
    def typer(left: Any, right: Any) -> Any:
        fits = isinstance(left, Lanes) and isinstance(right, types.Integer)
        return left(left, types.int64) if fits else None

    return typer


def _emit_operator(name: str, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    lanes, right = signature.return_type, args[1]
    if signature.args[1] != lanes:
        right = _spread(builder, lanes, right)
    signed_shift = name == "lshr" and lanes.element.signed
    return getattr(builder, "ashr" if signed_shift else name)(args[0], right)


def _define(function: str, instruction: str, typer: Any, right: Any) -> None:
    for name in (function, "i" + function.rstrip("_")):
        type_callable(getattr(operator, name))(typer)
        emit = functools.partial(_emit_operator, instruction)
        lower_builtin(getattr(operator, name), Lanes, right)(emit)


for _name in ("add", "sub", "mul", "and_", "or_", "xor"):
    _define(_name, _name, _same_lanes, Lanes)
for _name, _instruction in (("lshift", "shl"), ("rshift", "lshr")):
    _define(_name, _instruction, _lanes_and_integer, types.Integer)
    _define(_name, _instruction, _same_lanes, Lanes)


@type_callable(operator.invert)
def _type_invert(context: Any) -> Callable[[Any], Any]:
    return lambda vector: vector if isinstance(vector, Lanes) else None


@lower_builtin(operator.invert, Lanes)
def _emit_invert(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.xor(args[0], _spread(builder, signature.return_type, ir.IntType(64)(-1)))
