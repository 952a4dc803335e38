"""The header of a .npy file. It is matched as text: nothing in it is evaluated or unpickled."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsse_compress.errors import InputError
from rsse_compress.formats.reader import Reader

MAGIC = b"\x93NUMPY"
MAX_HEADER_BYTES = 1 << 16
MAX_DIMENSIONS = 64

_ACCEPTED = re.compile(r"[<>|=]?(b1|\?|[bB]|[iu][1248])|u?int(8|16|32|64)|bool")
_REFUSED = {
    "f": "float",
    "c": "complex float",
    "O": "object",
    "S": "string",
    "U": "string",
    "T": "string",
    "M": "datetime",
    "m": "timedelta",
    "V": "structured",
}
_DESCR = re.compile(r"""['"]descr['"]\s*:\s*(?:u?['"]([^'"]{1,40})['"]|[\[(])""")
_ORDER = re.compile(r"""['"]fortran_order['"]\s*:\s*(True|False)""")
_SHAPE = re.compile(
    r"""['"]shape['"]\s*:\s*\(((?:\s*[0-9]{1,19}L?\s*,)*\s*(?:[0-9]{1,19}L?\s*)?)\)"""
)


def refuse_type(kind: str, name: str) -> InputError:
    """The error for an array whose elements, of NumPy's `kind`, are not symbols."""
    reason = "only bool and integer arrays hold symbols"
    if kind == "O":
        reason += ", and nothing is ever unpickled"
    elif kind in "fc":
        reason += "; quantise it first"
    return InputError(f"{_REFUSED.get(kind, 'such')} arrays ({name}) are not supported: {reason}")


@dataclass(frozen=True)
class ArrayHeader:
    """What a header says, and its `size` in bytes."""

    size: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    fortran_order: bool

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @classmethod
    def peek(cls, reader: Reader) -> "ArrayHeader":
        """Parse the header that comes next, without moving on."""
        start = reader.peek(12)
        if not start.startswith(MAGIC):
            raise InputError("the input is not a .npy file: it does not start with \\x93NUMPY")
        if len(start) < 12:
            raise InputError("the .npy header is cut short")
        if start[6] not in (1, 2, 3):
            raise InputError(f"version {start[6]}.{start[7]} of the .npy format is not supported")
        offset = 10 if start[6] == 1 else 12
        length = int.from_bytes(start[8:offset], "little")
        if length > MAX_HEADER_BYTES:
            raise InputError(f"the .npy header is over the limit of {MAX_HEADER_BYTES} bytes")
        text = reader.peek(offset + length)[offset:].decode("latin-1")
        if len(text) < length:
            raise InputError("the .npy header is cut short")
        descr, order, shape = _DESCR.search(text), _ORDER.search(text), _SHAPE.search(text)
        if not (descr and order and shape):
            raise InputError("the .npy header is damaged: it lacks a valid descr, order or shape")
        name = descr[1]
        if name is None:
            raise refuse_type("V", "with named fields")
        if not _ACCEPTED.fullmatch(name):
            raise refuse_type(name.lstrip("<>|=")[:1] or "?", f"dtype {name!a}")
        sizes = tuple(map(int, re.findall("[0-9]+", shape[1])))
        dtype = np.dtype(name)
        if len(sizes) > MAX_DIMENSIONS or math.prod(filter(None, sizes)) * dtype.itemsize >> 63:
            raise InputError("the .npy header is damaged: no array can have its shape")
        return cls(offset + length, dtype, sizes, order[1] == "True")
