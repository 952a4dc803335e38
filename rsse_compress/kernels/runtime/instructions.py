"""What intrinsics write LLVM's instructions with."""

from collections.abc import Callable, Sequence
from typing import Any

from rsse_compress.kernels.runtime.jit import intrinsic, ir, types


def call(builder: Any, name: str, *values: Any, result: Any = None) -> Any:
    """An intrinsic of LLVM. By default its result has the type of its first argument."""
    shape = ir.FunctionType(result or values[0].type, [value.type for value in values])
    function = builder.module.globals.get(name) or ir.Function(builder.module, shape, name)
    return builder.call(function, values)


def data_of(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    """The pointer to an array's first element."""
    return context.make_array(kind)(context, builder, array).data


def shuffle(builder: Any, left: Any, right: Any, order: Sequence[int]) -> Any:
    """The lanes of `left` and then `right` that `order` names."""
    indices = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), list(order))
    return builder.shuffle_vector(left, right, indices)


def splat(builder: Any, vector: Any, word: Any) -> Any:
    """The vector of LLVM type `vector` that has the low bits of `word` in every lane."""
    value = builder.trunc(word, vector.element)
    first = builder.insert_element(vector(None), value, ir.IntType(32)(0))
    return shuffle(builder, first, first, [0] * vector.count)


def _has(builder: Any, feature: str) -> Any:
    """A constant that each variant defines, so that numba runs once for all of them."""
    from rsse_compress.kernels.runtime.backend import FEATURE_PREFIX

    name = FEATURE_PREFIX + feature
    known = builder.module.globals.get(name)
    return builder.load(known or ir.GlobalVariable(builder.module, ir.IntType(1), name))


def feature_test(feature: str) -> Any:
    """A function that tells a kernel whether its variant has the feature."""
    return intrinsic(lambda _: (types.boolean(), lambda _, builder, *__: _has(builder, feature)))


def by_feature(
    builder: Any, feature: str, special: Callable[[], Any], portable: Callable[[], Any]
) -> Any:
    """What `special` writes, in the variants that have the feature; elsewhere, `portable`."""
    ends = []
    with builder.if_else(_has(builder, feature)) as branches:
        for branch, write in zip(branches, (special, portable), strict=True):
            with branch:
                ends.append((write(), builder.block))
    result = builder.phi(ends[0][0].type)
    for value, block in ends:
        result.add_incoming(value, block)
    return result
