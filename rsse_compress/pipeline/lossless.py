"""Chunks that zstd stores in less than the plan expects. Their noise comes on decoding."""

import numpy as np

from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldReader
from rsse_compress.container.squeezed import QUICK, THOROUGH, read_squeezed, squeeze
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, symbol_width
from rsse_compress.errors import ContainerError
from rsse_compress.formats import Piece

_SAMPLE = 1 << 17  # symbols
_PROMISING = 1.15  # times the expected size
_SMALL = 1 << 16  # bytes, below which a thorough search costs nothing that matters


def smaller_than(expected: float, piece: Piece, first: bytes | None) -> tuple[Method, bytes] | None:
    """The piece's symbols, stored losslessly in under `expected` bytes, if zstd can.

    `first` is what `glance` made of the packed symbols.
    """
    symbols = piece.symbols
    forms, stored = {Method.PACKED: symbols.data}, {}
    # A byte for each symbol always shrinks, so there it takes more to be worth a second try.
    gains = first and (symbols.alphabet in TIGHT_WIDTHS or len(first) < _PROMISING * expected)
    if gains or symbols.data.size <= _SMALL or symbols.data.size < expected:
        second = squeeze(symbols.data.data, QUICK)
        stored[Method.PACKED] = min(first or second, second, key=len)  # biased bits favour `first`
    if piece.skeleton and symbols.width < 8:
        # Repeats in a text start at any symbol, and packing hides most of them from zstd.
        count = min(symbols.count, _SAMPLE)
        start = Symbols(symbols.data[: -(-count * symbols.width // 8)], count, symbols.alphabet)
        sample = squeeze(np.ascontiguousarray(start.values()).data, QUICK)
        repeats = any(len(field) < 0.95 * symbols.data.size for field in stored.values())
        if repeats or len(sample) * symbols.count < _PROMISING * expected * count:
            forms[Method.SPREAD] = np.ascontiguousarray(symbols.values())
            stored[Method.SPREAD] = squeeze(forms[Method.SPREAD].data, QUICK)
    if not stored:
        return None
    method = min(stored, key=lambda method: len(stored[method]))
    best = stored[method]
    if len(best) < min(_PROMISING * expected, symbols.data.size) and forms[method].size <= _SMALL:
        best = min(best, squeeze(forms[method].data, THOROUGH), key=len)
    return (method, best) if len(best) < expected else None


def read_symbols(fields: FieldReader, method: Method, count: int, alphabet: int) -> Symbols:
    width = symbol_width(alphabet) if method == Method.PACKED else 8
    size = -(-count * width // 8)
    data = np.frombuffer(read_squeezed(fields, "list of symbols", size, size), np.uint8)
    if width < 8:
        if size and data[-1] & (1 << -count * width % 8) - 1:
            raise ContainerError("damaged container: the bits after the last symbol are not zero")
        return Symbols(data, count, alphabet)
    if data.max(initial=0) >= alphabet:
        raise ContainerError("damaged container: a stored symbol is outside the alphabet")
    return Symbols.from_values(data, alphabet)
