"""Instructions that the mixer needs and numba lacks. None of them checks its indices."""

from typing import Any

import numpy as np

from rsse_compress.kernels.runtime.instructions import call, data_of
from rsse_compress.kernels.runtime.jit import inline, intrinsic, ir, types


@intrinsic
def differences(_: Any, cells: Any, left: Any, right: Any) -> Any:
    """Bit i of 64 tells whether `cells[left + i]` and `cells[right + i]` differ."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = data_of(context, builder, signature.args[0], args[0])
        pointer = ir.VectorType(ir.IntType(8), 64).as_pointer()
        places = (builder.bitcast(builder.gep(data, [at]), pointer) for at in args[1:])
        vectors = (builder.load(place, align=1) for place in places)
        return builder.bitcast(builder.icmp_unsigned("!=", *vectors), ir.IntType(64))

    return types.int64(cells, types.int64, types.int64), emit


@intrinsic
def union(_: Any, words: Any) -> Any:
    """The bits that any lane of 64 bits has."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.or.v{words.count}i64"
        return call(builder, name, args[0], result=ir.IntType(64))

    return types.int64(words), emit


@intrinsic
def local_words(_: Any) -> Any:
    """Sixteen words on the stack. If the compiler knows every index, they live in registers."""
    kind = types.Array(types.int64, 1, "C")

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(64)
        with builder.goto_entry_block():
            words = builder.alloca(ir.ArrayType(word, 16))
        array = context.make_array(kind)(context, builder)
        data = builder.bitcast(words, word.as_pointer())
        context.populate_array(
            array, data=data, shape=[word(16)], strides=[word(8)], itemsize=word(8), meminfo=None
        )
        return array._getvalue()

    return kind(), emit


@intrinsic
def opaque(_: Any, word: Any) -> Any:
    """The word itself, by empty assembly. LLVM cannot turn a branch that holds it into a select."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(args[0].type, [args[0].type])
        return builder.asm(shape, "", "=r,0", args, side_effect=True)

    return types.int64(types.int64), emit


@inline
def at(array: Any, position: int) -> int:
    """An unsigned index spares the test for a negative one."""
    return np.int64(array[np.uint64(position)])  # type: ignore[return-value]
