"""Reading an input to its end, with the checks that hold for every format."""

import io
from dataclasses import dataclass
from unittest import mock

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import (
    Source,
    characters,
    open_source,
    output_size,
    read_symbols,
    render,
    rendered_size,
)

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)

#: For tests in which each example has a table judged.
seeded_briefly = settings(seeded, max_examples=40)

#: Keywords of `read_all` that put the ends of pieces and of windows everywhere.
cuts = st.fixed_dictionaries(
    {"want": st.sampled_from([8, 16, 24, 56, 1 << 20]), "window": st.integers(32, 90)}
)

#: The formats whose spellings may differ in length.
TEXTS = ("text", "pnm")

#: The ways in which one text gets saved.
FORMS = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "lower case": lambda text: text.lower().encode(),
    "title": lambda text: f"Données of run 7\n\n{text}".encode("cp1252"),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: f"\ufeff{text}".encode("utf-16-le"),
    "utf-16 big, no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: f"\ufeff{text}".encode("utf-32-le"),
}


class Pipe:
    """A stream that cannot seek or close, and gives at most `most` bytes at a time."""

    def __init__(self, data, most):
        self._file, self._most = io.BytesIO(data), most

    def read(self, size):
        return self._file.read(min(size, self._most))


@dataclass
class Reading:
    source: Source
    pieces: list

    @property
    def counts(self):
        return [piece.symbols.count for piece in self.pieces]

    @property
    def values(self):
        return [value for piece in self.pieces for value in piece.symbols.values().tolist()]

    def noise(self, seed=0):
        return np.random.default_rng(seed).integers(0, self.source.alphabet, sum(self.counts))

    def render(self, values):
        """The file with other symbols."""
        parts = []
        chunks = np.split(np.asarray(values), np.cumsum(self.counts, dtype=int))
        for piece, chunk in zip(self.pieces, chunks, strict=False):
            symbols = Symbols.from_values(chunk, self.source.alphabet)
            parts.append(bytes(render(symbols, piece.skeleton)))
            assert len(parts[-1]) == output_size(symbols, piece.skeleton)
            bound = rendered_size(symbols.count, symbols.alphabet, piece.skeleton)
            assert len(parts[-1]) == bound or (
                len(parts[-1]) < bound and self.source.format in TEXTS
            )
        return b"".join(parts)


def read_all(data, want=1 << 20, unit=8, window=None, content=None, exact=True, **options):
    """Read `data`, and check that its pieces restore it, or its `content` if it is gzipped.

    With `exact`, each piece but the last must hold `want` symbols.
    """
    with mock.patch.object(characters, "WINDOW", window or characters.WINDOW):
        source = open_source(Pipe(data, 1 + len(data) // 3), **options)
        reading = Reading(source, list(iter(lambda: source.read(want, unit), None)))
    restored = [bytes(render(piece.symbols, piece.skeleton)) for piece in reading.pieces]
    assert b"".join(restored) == (data if content is None else content)
    assert [len(part) for part in restored] == [piece.source_size for piece in reading.pieces]
    assert source.read(want, unit) is None
    rest = memoryview(b"".join(restored))
    for piece in reading.pieces:
        count = piece.symbols.count
        symbols, size = read_symbols(rest, count, source.alphabet, piece.skeleton)
        assert (symbols.data.tobytes(), size) == (piece.symbols.data.tobytes(), piece.source_size)
        rest = rest[size:]
    if exact:
        assert set(reading.counts[:-1]) <= {want}
        assert max(reading.counts, default=0) <= want
    return reading
