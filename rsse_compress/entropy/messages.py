"""Writing the symbols of messages, at log2 q bits each."""

import numpy as np

from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, frozen
from rsse_compress.errors import ContainerError
from rsse_compress.kernels.entropy import digits

_LIST_WORK = 60_000  # nanoseconds: the fixed work of a decoder on each list that it reads


def pack_symbols(symbols: Symbols, out: FieldWriter) -> None:
    if symbols.alphabet in TIGHT_WIDTHS or symbols.count == 0:
        out.raw(symbols.data.data)
        return
    data = np.empty(symbols.count + digits.STATE_BYTES, np.uint8)
    out.raw(data[digits.pack(frozen(symbols.data), symbols.alphabet, data) :].data)


def unpack_symbols(payload: FieldReader, count: int, alphabet: int) -> Symbols:
    spend(_LIST_WORK)
    if alphabet in TIGHT_WIDTHS or count == 0:
        data = payload.raw("list of messages", -(-count * TIGHT_WIDTHS.get(alphabet, 0) // 8))
        return Symbols(np.frombuffer(data, np.uint8), count, alphabet)
    values = np.empty(count, np.uint8)
    used = digits.unpack(np.frombuffer(payload.ahead(), np.uint8), alphabet, values)
    if used < 0:
        raise ContainerError("damaged container: the list of messages is not valid")
    payload.raw("list of messages", used)
    return Symbols(values, count, alphabet)
