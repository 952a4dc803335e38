"""zstd, on the symbols as they are packed or with a byte for each."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldWriter
from rsse_compress.container.zstd_strings import QUICK, THOROUGH, read_zstd_string, zstd_string
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, symbol_width
from rsse_compress.errors import ContainerError
from rsse_compress.methods.base import Bid, ChunkMethod
from rsse_compress.methods.stored import StoredChunk

if TYPE_CHECKING:
    from rsse_compress.methods.survey import Survey
    from rsse_compress.methods.task import Task

_SAMPLE = 1 << 17  # symbols
_PROMISING = 1.15  # times the size to beat
_SMALL = 1 << 16  # bytes, below which a thorough search costs nothing that matters
_MARGIN = 0.2  # a model that is a tenth under our quick zstd could still be over zstd's best


class Zstd(ChunkMethod[bytes]):
    """Its bid does all the work, so its draft is the stored symbols, and it needs no more time."""

    name = "zstd"
    numbers = (Method.PACKED, Method.SPREAD)
    heeds_preferences = True

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[bytes] | None:
        if not task.is_open:
            return None
        skeleton = len(task.survey.stored_skeleton)
        found = _smallest(task.survey, best.size - skeleton if best else math.inf)
        if found is None:
            return None
        number, stored = found
        return Bid(self, number, skeleton + len(stored), 0, stored, margin=_MARGIN)

    def encode(self, task: Task, bid: Bid[bytes], key: Key, out: FieldWriter) -> Symbols:
        out.raw(task.survey.stored_skeleton)
        out.raw(bid.draft)
        return task.symbols

    def decode(self, chunk: StoredChunk) -> Symbols:
        chunk.read_skeleton()
        count, alphabet = chunk.layout.count, chunk.plan.alphabet
        width = symbol_width(alphabet) if chunk.record.method == Method.PACKED else 8
        size = -(-count * width // 8)
        stored = read_zstd_string(chunk.fields, "list of symbols", size, size)
        data = np.frombuffer(stored, np.uint8)
        if width == 8:
            if data.max(initial=0) >= alphabet:
                raise ContainerError("damaged container: a stored symbol is outside the alphabet")
            return Symbols.from_values(data, alphabet)
        padding_bits = 8 * size - count * width
        if size and data[-1] & ((1 << padding_bits) - 1):
            raise ContainerError("damaged container: the bits after the last symbol are not zero")
        return Symbols(data, count, alphabet)


def _smallest(survey: Survey, to_beat: float) -> tuple[Method, bytes] | None:
    """The best of the forms and levels that might take under `to_beat` bytes."""
    symbols, first = survey.piece.symbols, survey.fastest_zstd
    forms, stored = {Method.PACKED: symbols.data}, {}
    # A byte for each symbol always shrinks, so there it takes more to be worth a second try.
    gains = first and (symbols.alphabet in TIGHT_WIDTHS or len(first) < _PROMISING * to_beat)
    if gains or symbols.data.size <= _SMALL or symbols.data.size < to_beat:
        second = zstd_string(symbols.data.data, QUICK)
        stored[Method.PACKED] = min(first or second, second, key=len)  # biased bits favour `first`
    if survey.piece.skeleton and symbols.width < 8:
        # Repeats in a text start at any symbol, and packing hides most of them from zstd.
        count = min(symbols.count, _SAMPLE)
        start = Symbols(symbols.data[: -(-count * symbols.width // 8)], count, symbols.alphabet)
        sample = zstd_string(np.ascontiguousarray(start.values()).data, QUICK)
        repeats = any(len(field) < 0.95 * symbols.data.size for field in stored.values())
        if repeats or len(sample) * symbols.count < _PROMISING * to_beat * count:
            forms[Method.SPREAD] = np.ascontiguousarray(symbols.values())
            stored[Method.SPREAD] = zstd_string(forms[Method.SPREAD].data, QUICK)
    if not stored:
        return None
    number = min(stored, key=lambda number: len(stored[number]))
    best = stored[number]
    if len(best) < min(_PROMISING * to_beat, symbols.data.size) and forms[number].size <= _SMALL:
        best = min(best, zstd_string(forms[number].data, THOROUGH), key=len)
    return number, best
