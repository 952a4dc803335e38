"""From a kernel's Python to LLVM's portable form, by numba.

Left to itself, numba optimises each routine and makes machine code of it, and does so again inside
every caller. Here it only infers types and lowers. The whole kernel is then optimised once for each
variant, as a C compiler would with one file.
"""

import contextlib
import functools
import itertools
from collections.abc import Iterator
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba.core import cgutils, codegen, compiler, registry, types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, typeof_impl

from rsse_compress.kernels.runtime import backend, lane_type  # noqa: F401  (it registers the type)
from rsse_compress.kernels.runtime.jit import Intrinsic, Kernel, Routine
from rsse_compress.kernels.runtime.processors import Variant
from rsse_compress.kernels.runtime.signatures import (
    DATA_SLOT,
    SHAPE_SLOT,
    ArrayKind,
    Kind,
    Signature,
    TupleKind,
)

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}


class _Lowered(codegen.JITCodeLibrary):
    """Takes the place of numba's library for one routine, and only keeps what it is given."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.modules: list[Any] = []
        self.callees: list[Any] = []

    def add_ir_module(self, module: Any) -> None:
        self.modules.append(parsed := llvm.parse_assembly(cgutils.normalize_ir_text(str(module))))
        parsed.verify()
        backend.simplify(parsed)

    def add_linking_library(self, library: Any) -> None:
        self.callees.append(library)

    def finalize(self) -> None:
        self._finalized = True


class _LoweringOnly(compiler.Compiler):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        context = self.state.targetctx
        self.state.library = _Lowered(context.codegen(), "routine")
        # Callers find a routine by its executable, which can be any new built-in function.
        self.state.targetctx = context.subtarget(get_executable=lambda *_: [].copy)


@functools.cache
def _dispatcher(routine: Routine) -> Any:
    return numba.njit(
        error_model="numpy",
        _nrt=False,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        pipeline_class=_LoweringOnly,
        **routine.targetoptions,
    )(routine.py_func)


@typeof_impl.register(Routine)
def _type_of_routine(routine: Routine, _: Any) -> Any:
    return types.Dispatcher(_dispatcher(routine))


@functools.cache
def _intrinsic_type(operation: Intrinsic) -> Any:
    defined = intrinsic(operation.typer)
    typing_context = registry.cpu_target.typing_context
    typing_context.refresh()
    return typing_context.resolve_value_type(defined)


typeof_impl.register(Intrinsic, lambda operation, _: _intrinsic_type(operation))


def _numba_type(kind: Kind | None) -> Any:
    if isinstance(kind, ArrayKind):
        return types.Array(numba.from_dtype(kind.element), kind.axes, "C")
    if isinstance(kind, TupleKind):
        fields = [_numba_type(field) for field in kind.fields.values()]
        return types.BaseTuple.from_types(fields, kind.named or tuple)
    return types.none if kind is None else _NUMBERS[kind]


def _read(context: Any, builder: Any, kind: Any, slots: Iterator[Any]) -> Any:
    """A value of a numba type, from the next words of the buffer."""
    if isinstance(kind, types.BaseTuple):
        fields = [_read(context, builder, field, slots) for field in kind]
        return context.make_tuple(builder, kind, fields)
    if not isinstance(kind, types.Array):
        pointer = builder.bitcast(next(slots), context.get_data_type(kind).as_pointer())
        return context.unpack_value(builder, kind, pointer)
    array = context.make_array(kind)(context, builder)
    size = context.get_value_type(types.intp)
    record = builder.inttoptr(builder.load(next(slots)), size.as_pointer())
    data, lengths = (
        builder.load(builder.gep(record, [size(slot)])) for slot in (DATA_SLOT, SHAPE_SLOT)
    )
    lengths = builder.inttoptr(lengths, size.as_pointer())
    shape = [builder.load(builder.gep(lengths, [size(axis)])) for axis in range(kind.ndim)]
    strides = [size(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(data, array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()


def _write(context: Any, builder: Any, kind: Any, value: Any, slots: Iterator[Any]) -> None:
    if isinstance(kind, types.BaseTuple):
        for index, field in enumerate(kind):
            _write(context, builder, field, builder.extract_value(value, index), slots)
    elif kind != types.none:
        pointer = builder.bitcast(next(slots), context.get_data_type(kind).as_pointer())
        context.pack_value(builder, kind, value, pointer)


def _entry(lowered: Any, result_type: Any, symbol: str) -> Any:
    """A module with the C function that `signatures.caller` calls. That returns 0 on success."""
    context, signature = lowered.target_context, lowered.signature
    module = context.create_module(symbol)
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [_WORD.as_pointer()]), symbol)
    builder = ir.IRBuilder(entry.append_basic_block())

    def slots() -> Iterator[Any]:
        return (builder.gep(entry.args[0], [_WORD(index)]) for index in itertools.count())

    inward = slots()
    arguments = [_read(context, builder, kind, inward) for kind in signature.args]
    status, result = context.call_internal_no_propagate(
        builder, lowered.fndesc, signature, arguments
    )
    result = context.cast(builder, result, signature.return_type, result_type)
    _write(context, builder, result_type, result, slots())
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return llvm.parse_assembly(cgutils.normalize_ir_text(str(module)))


def _link(module: Any, library: Any, seen: set[Any]) -> None:
    if library in seen:
        return
    seen.add(library)
    if not isinstance(library, _Lowered):  # one of numba's own functions, with all that it calls
        module.link_in(library._get_module_for_linking(), preserve=True)
        return
    for part in library.modules:
        module.link_in(part, preserve=True)
    for callee in library.callees:
        _link(module, callee, seen)


@contextlib.contextmanager
def _compiling() -> Iterator[None]:
    """Lifts NUMBA_DISABLE_JIT: kernels are built from instructions that Python cannot run."""
    with global_compiler_lock:
        theirs, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = theirs


def _portable(kernel: Kernel, signature: Signature, symbol: str) -> Any:
    arguments = tuple(map(_numba_type, signature.arguments.fields.values()))
    dispatcher = _dispatcher(kernel)
    dispatcher.compile(arguments)
    lowered = dispatcher.overloads[arguments]
    module = _entry(lowered, _numba_type(signature.result), symbol)
    _link(module, lowered.library, set())
    return module


_made: dict[tuple[Kernel, str, Variant], bytes] = {}


def machine_code(kernel: Kernel, signature: Signature, symbol: str, variant: Variant) -> bytes:
    """An object file. Threads that ask at once wait for one compilation."""
    with _compiling():
        key = kernel, symbol, variant
        if key not in _made:
            _made[key] = backend.object_code(_portable(kernel, signature, symbol), symbol, variant)
        return _made[key]
