"""Input with no structure: every byte is symbols."""

import numpy as np

from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, symbol_width
from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats.draft import STEP_BYTES, Draft, Steps, first_outside
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import Piece, ReadingOptions, Source


def open_raw(reader: Reader, request: ReadingOptions) -> Source:
    """Each byte split into symbols, most significant first."""
    alphabet = request.alphabet or 2
    if alphabet not in TIGHT_WIDTHS:
        raise OptionError(
            Phrase(
                "{--format:raw} splits bytes into an alphabet of 2, 4, 16 or 256, not {alphabet}; "
                "{--format:bytes} reads one symbol per byte",
                alphabet=alphabet,
            )
        )
    width = symbol_width(alphabet)

    def read(want: int, unit: int) -> Piece | None:
        data = np.frombuffer(reader.read(want * width // 8), np.uint8)
        if not data.size:
            return None
        return Piece(Symbols(data, data.size * 8 // width, alphabet), b"", data.size)

    return Source("raw", alphabet, read, symbol_bits=width)


def open_bytes(reader: Reader, request: ReadingOptions) -> Source:
    """One symbol per byte."""
    alphabet = request.alphabet or 2

    def describe(index: int, value: int) -> InputError:
        return InputError(
            f"the byte at offset {index} is {value}, outside the alphabet 0..{alphabet - 1}; "
            + Phrase("read as one symbol per byte, the input needs a larger {--alphabet}")
        )

    def steps(draft: Draft) -> Steps:
        while reader.peek(1):
            start = reader.position
            values = np.frombuffer(reader.read(min(draft.room, STEP_BYTES)), np.uint8)
            if (index := first_outside(values, alphabet)) is not None:
                raise describe(start + index, values[index])
            draft.add_integers(values)
            yield values.size > 0

    return Source("bytes", alphabet, Draft(alphabet, steps).read)
