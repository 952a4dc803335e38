"""A linear code as the header stores it."""

import numpy as np

from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader, FieldWriter, unsupported
from rsse_compress.core.symbols import Symbols
from rsse_compress.entropy.messages import pack_symbols, unpack_symbols
from rsse_compress.errors import ContainerError

_ZERO, _MATRIX, _POLYNOMIAL, _JUXTAPOSITION = range(4)
_CODE_WORK = 40_000  # nanoseconds to read one


def write_code(code: LinearCode, out: FieldWriter) -> None:
    """Write all but the length and the alphabet, which the reader knows."""
    if code.parts:
        out.varint(_JUXTAPOSITION, len(code.parts))
        for part in code.parts:
            out.varint(part.n)
            write_code(part, out)
        return
    out.varint(_POLYNOMIAL if code.polynomial else _MATRIX if code.entries else _ZERO, code.k)
    values = np.frombuffer(code.polynomial[1:] or code.entries, np.uint8)
    pack_symbols(Symbols.from_values(values, code.alphabet), out)


def read_code(fields: FieldReader, n: int, alphabet: int, nested: bool = False) -> LinearCode:
    spend(_CODE_WORK)
    kind = fields.varint("code form")
    if kind == _JUXTAPOSITION and not nested:
        parts: list[LinearCode] = []
        left = n
        for _ in range(fields.varint("number of parts", 2, n)):
            length = fields.varint("length of a part", 1, left)
            left -= length
            parts.append(read_code(fields, length, alphabet, nested=True))
        if left:
            raise ContainerError("damaged container: a code's parts do not fill the block")
        return LinearCode.juxtapose(parts)
    if kind not in (_ZERO, _MATRIX, _POLYNOMIAL):
        raise unsupported(f"code form {kind}")
    k = fields.varint("code dimension", 0, n)
    if kind == _POLYNOMIAL:
        tail = unpack_symbols(fields, n - k, alphabet).values()
        return LinearCode.from_polynomial(n, [1, *tail.tolist()], alphabet)
    count = k * (n - k) if kind == _MATRIX else 0
    if count == 0:
        return LinearCode(alphabet, n, k)
    spend(10 * count)
    return LinearCode(alphabet, n, k, unpack_symbols(fields, count, alphabet).values().tobytes())
