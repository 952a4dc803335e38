"""numba's type for the vectors of `lanes`, and their operators. Only the compiler imports it."""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from rsse_compress.kernels.runtime.instructions import splat


class LaneType(types.Type):
    """The numba type of `count` integers of type `element`."""

    def __init__(self, element: Any, count: int) -> None:
        self.element = element
        self.count = count
        super().__init__(name=f"LaneType({element}, {count})")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(ir.IntType(self.element.bitwidth), self.count)


@register_model(LaneType)
class _LaneTypeModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LaneType) -> None:
        super().__init__(manager, lanes, lanes.llvm)


def _same_lanes(context: Any) -> Callable[[Any, Any], Any]:
    return lambda left, right: left if isinstance(left, LaneType) and left == right else None


def _lanes_and_integer(context: Any) -> Callable[[Any, Any], Any]:
    def typer(left: Any, right: Any) -> Any:
        fits = isinstance(left, LaneType) and isinstance(right, types.Integer)
        return left(left, types.int64) if fits else None

    return typer


def _emit_operator(name: str, context: Any, builder: Any, signature: Any, args: Any) -> Any:
    lanes, right = signature.return_type, args[1]
    if signature.args[1] != lanes:
        right = splat(builder, lanes.llvm, right)
    signed_shift = name == "lshr" and lanes.element.signed
    return getattr(builder, "ashr" if signed_shift else name)(args[0], right)


def _define(function: str, instruction: str, typer: Any, right: Any) -> None:
    for name in (function, "i" + function.rstrip("_")):
        type_callable(getattr(operator, name))(typer)
        emit = functools.partial(_emit_operator, instruction)
        lower_builtin(getattr(operator, name), LaneType, right)(emit)


for _name in ("add", "sub", "mul", "and_", "or_", "xor"):
    _define(_name, _name, _same_lanes, LaneType)
for _name, _instruction in (("lshift", "shl"), ("rshift", "lshr")):
    _define(_name, _instruction, _lanes_and_integer, types.Integer)
    _define(_name, _instruction, _same_lanes, LaneType)


@type_callable(operator.invert)
def _type_invert(context: Any) -> Callable[[Any], Any]:
    return lambda vector: vector if isinstance(vector, LaneType) else None


@lower_builtin(operator.invert, LaneType)
def _emit_invert(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.xor(args[0], splat(builder, signature.return_type.llvm, ir.IntType(64)(-1)))
