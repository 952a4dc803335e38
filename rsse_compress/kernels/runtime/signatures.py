"""A kernel's types, read from its annotations, and how a call reaches its machine code.

An argument is an `int` of 64 bits, a `float`, a `bool`, a C-contiguous array, or a tuple of such.
`core/arrays.py` names the arrays. A result is None, a number or a tuple of numbers.

The machine code takes one buffer. It has a word for each number or array, with tuples flattened,
and the results overwrite its start.
"""

import ctypes
import inspect
import struct
from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple, TypeAlias, get_args, get_origin

import numpy as np

_FORMATS = {int: "q", float: "d", bool: "?7x"}

#: An array's word is the address of NumPy's own record of it, which follows the object's header.
_HEADER = object.__basicsize__
#: Words of that record. They are part of NumPy's stable binary interface.
DATA_SLOT, SHAPE_SLOT = 0, 2


class ArrayKind(NamedTuple):
    element: np.dtype[Any]
    axes: int

    def __str__(self) -> str:
        return f"{('NDArray', 'Matrix', 'Cube')[self.axes - 1]}[np.{self.element}]"


class TupleKind(NamedTuple):
    named: type | None  # the class of a named tuple
    fields: dict[str, "Kind"]


Kind: TypeAlias = type | ArrayKind | TupleKind


class Signature(NamedTuple):
    arguments: TupleKind
    result: Kind | None


def signature_of(function: Callable[..., Any]) -> Signature:
    notes = inspect.get_annotations(function, eval_str=True)
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    place = f"{function.__module__}.{function.__name__}"
    arguments = {name: _kind_of(notes.get(name), f"{place}({name})") for name in names}
    result = notes.get("return") and _kind_of(notes["return"], f"{place}'s result")
    parts = result.fields.values() if isinstance(result, TupleKind) else _leaves(result)
    if not all(isinstance(part, type) for part in parts) or getattr(result, "named", None):
        raise TypeError(f"{place} must return None, a number or a plain tuple of numbers")
    return Signature(TupleKind(None, arguments), result)


def _kind_of(note: Any, place: str) -> Kind:
    if note in (int, float, bool):
        return note
    if hasattr(note, "_fields"):
        notes = inspect.get_annotations(note, eval_str=True)
        fields = {name: _kind_of(notes[name], f"{note.__name__}.{name}") for name in note._fields}
        return TupleKind(note, fields)
    if get_origin(note) is tuple:
        parts = enumerate(get_args(note))
        return TupleKind(None, {str(index): _kind_of(part, place) for index, part in parts})
    array, axes = get_args(note) if get_origin(note) is Annotated else (note, 1)
    # The scalar type ends NDArray's arguments, inside np.dtype[...] unless that is an alias.
    element = array
    while get_args(element):
        element = get_args(element)[-1]
    if element is not array and isinstance(element, type) and issubclass(element, np.generic):
        return ArrayKind(np.dtype(element), axes)
    raise TypeError(f"{place} is annotated {note}, which is no exact type for a kernel")


def _leaves(kind: Kind | None) -> Iterator[Kind]:
    if isinstance(kind, TupleKind):
        for field in kind.fields.values():
            yield from _leaves(field)
    elif kind is not None:
        yield kind


def _layout(kind: Kind | None) -> struct.Struct:
    formats = (_FORMATS[leaf] if isinstance(leaf, type) else "Q" for leaf in _leaves(kind))
    return struct.Struct("=" + "".join(formats))


#: For each field of a tuple: its name, its kind, and the same for its own fields.
_Fields: TypeAlias = list[tuple[str, Kind, "_Fields"]]


def _fields(kind: Kind) -> _Fields:
    """The kind as plain lists, which are quicker to walk in each call."""
    named = kind.fields.items() if isinstance(kind, TupleKind) else ()
    return [(name, field, _fields(field)) for name, field in named]


def _flatten(fields: _Fields, values: Any, words: list[Any]) -> None:
    """Machine code trusts its arguments, so each array is checked here."""
    # Only a tuple is sure to keep its arrays alive while the code runs.
    if not isinstance(values, tuple) or len(values) != len(fields):
        names = ", ".join(name for name, _, _ in fields)
        raise TypeError(f"expected {len(fields)} values in a tuple, for {names}")
    for index, (name, field, inner) in enumerate(fields):
        value = values[index]
        if inner:
            _flatten(inner, value, words)
        elif type(field) is not ArrayKind:
            words.append(value)
        elif (
            isinstance(value, np.ndarray)
            and (value.dtype, value.ndim) == field
            and value.flags.c_contiguous
        ):
            words.append(id(value) + _HEADER)
        else:
            raise TypeError(f"{name} must be a contiguous {field}, not {_described(value)}")


def _described(value: Any) -> str:
    if not isinstance(value, np.ndarray):
        return type(value).__name__
    return f"{value.dtype} with shape {value.shape} and strides {value.strides}"


def caller(function: Callable[..., Any], signature: Signature, address: int) -> Callable[..., Any]:
    """A Python function that runs the machine code at `address`. ctypes releases the GIL."""
    inward, outward = _layout(signature.arguments), _layout(signature.result)
    new_buffer = ctypes.c_int64 * (max(inward.size, outward.size) // 8)
    machine_code = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)(address)
    fields = _fields(signature.arguments)
    is_single = isinstance(signature.result, type)

    def call(*arguments: Any, **keywords: Any) -> Any:
        words: list[Any] = []
        buffer = new_buffer()
        try:
            if keywords:
                arguments = inspect.signature(function).bind(*arguments, **keywords).args
            _flatten(fields, arguments, words)
            inward.pack_into(buffer, 0, *words)
        except (TypeError, struct.error) as error:
            raise TypeError(f"{function.__module__}.{function.__name__}: {error}") from None
        if machine_code(buffer):
            raise RuntimeError(f"{function.__module__}.{function.__name__} failed a check")
        results = outward.unpack_from(buffer)
        return results[0] if is_single else results or None

    return call
