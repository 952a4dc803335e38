"""Two things that the mixer needs and numba lacks."""

from typing import Any

from rsse_compress.kernels.runtime.jit import intrinsic, ir, types

MAX_CONTEXTS = 16


@intrinsic
def differences(_: Any, cells: Any, left: Any, right: Any) -> Any:
    """Bit i of 64 tells whether `cells[left + i]` and `cells[right + i]` differ. Unchecked."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        pointer = ir.VectorType(ir.IntType(8), 64).as_pointer()
        places = (builder.bitcast(builder.gep(data, [at]), pointer) for at in args[1:])
        vectors = (builder.load(place, align=1) for place in places)
        return builder.bitcast(builder.icmp_unsigned("!=", *vectors), ir.IntType(64))

    return types.int64(cells, types.int64, types.int64), emit


@intrinsic
def local_words(_: Any) -> Any:
    """A word for each context, on the stack. If their number is fixed, they live in registers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        with builder.goto_entry_block():
            words = builder.alloca(ir.ArrayType(ir.IntType(64), MAX_CONTEXTS))
        return builder.bitcast(words, ir.IntType(64).as_pointer())

    return types.CPointer(types.int64)(), emit
