"""Made-up data of the kinds that context mixing is for, and the golden containers made from it."""

import dataclasses
import functools
import io
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rsse_compress.container.fields import FieldWriter
from rsse_compress.formats import open_source
from rsse_compress.models import mixing
from rsse_compress.models.mixing import Effort
from rsse_compress.models.mixing.design import Context, Design, Scope
from tools.corpus import forge
from tools.corpus.samples import symbols

_MIXED = 4  # the chunk method


def _rare(name: str, shape: tuple[int, ...], one_in: int) -> np.ndarray:
    return symbols(name, int(np.prod(shape)), one_in).reshape(shape) == 0


def related_rows(rows: int, columns: int, alphabet: int, one_in: int = 30) -> np.ndarray:
    """Each row is an earlier one, at any distance, with one cell in `one_in` drawn anew."""
    matrix = symbols("rows", rows * columns, alphabet).reshape(rows, columns)
    kept = ~_rare("kept", matrix.shape, one_in)
    picks = symbols("picks", 2 * rows).view("<u2")
    for row in range(1, rows):
        matrix[row, kept[row]] = matrix[picks[row] % row, kept[row]]
    return matrix


def related_columns(rows: int, columns: int) -> np.ndarray:
    """Bits, where each column of the second half is nearly one of the first."""
    half = symbols("columns", rows * columns // 2, 2).reshape(rows, -1)
    return np.hstack([half, half[:, ::-1] ^ _rare("flips", half.shape, 50)])


def discs(height: int, width: int, alphabet: int) -> np.ndarray:
    """A drawing on a blank ground."""
    image = np.zeros((height, width), np.uint8)
    down, across = np.ogrid[:height, :width]
    for y, x, size, ink in symbols("discs", 48).reshape(-1, 4).tolist():
        distance = (down - y * height // 256) ** 2 + (across - x * width // 256) ** 2
        image[distance < (size * width // 2000) ** 2] = 1 + ink % (alphabet - 1)
    return image


def shading(height: int, width: int) -> np.ndarray:
    down, across = np.ogrid[:height, :width]
    grain = symbols("grain", height * width, 3).reshape(height, width)
    return ((down * across // 16 + 2 * across + grain) % 256).astype(np.uint8)


def repeats(count: int, alphabet: int) -> np.ndarray:
    """Random symbols, then the same again with a few changed."""
    half = symbols("repeats", count // 2, alphabet)
    return np.concatenate([half, (half + _rare("changes", half.shape, 200)) % np.int16(alphabet)])


def alignment(records: int, length: int, line: int = 60, lower: bool = False) -> bytes:
    """Aligned FASTA, with gaps that related records share, and a few uncertain bases."""
    letters = np.frombuffer(b"ACGT", np.uint8)[related_rows(records, length, 4)]
    gaps = related_rows(records, -(-length // 6), 8, 15).repeat(6, axis=1)[:, :length] == 0
    letters[gaps] = ord("-")
    letters[_rare("N", letters.shape, 250) & _rare("n", letters.shape, 4)] = ord("N")
    letters[-1, 5:7] = list(b"RY")
    text = b""
    for number, row in enumerate(letters):
        bases = row.tobytes().lower() if lower and number % 3 else row.tobytes()
        lines = [bases[at : at + line] for at in range(0, length, line)]
        text += b"\n".join([b">taxon %d" % number, *lines, b""])
    return text


def _npy(array: np.ndarray) -> bytes:
    out = io.BytesIO()
    np.save(out, array.astype(np.uint8))
    return out.getvalue()


def samples() -> dict[str, bytes]:
    return {"relatives.npy": _npy(related_rows(80, 100, 2))}


def _container(
    data: bytes, effort: Effort, alphabet: int | None = None, cut: int = 1 << 20
) -> bytes:
    """A lossless container of `data`, with chunks of about `cut` symbols, all of them mixed."""
    options = {"distortion": 0, "alphabet": alphabet, "seed": 1, "level": 1}
    header, chunks = forge.take_apart(forge.compress(data, cut, **options))
    source = open_source(io.BytesIO(data), "auto", alphabet, False, False)
    start = 0
    for index, chunk in enumerate(chunks):
        piece = source.read(chunk.symbols + -chunk.symbols % 8, 8)
        phase = start % (source.period or 1)
        stored = mixing.encode(piece.symbols, source.period, piece.skeleton, effort, phase)
        chunks[index] = dataclasses.replace(chunk, method=_MIXED, data=stored)
        start += chunk.symbols
    return forge.put_together(header, chunks)


def good() -> Iterator[tuple[str, str, Callable[[], bytes]]]:
    """The name, a description, and how to make it."""
    cases: dict[str, tuple[str, tuple[Any, ...]]] = {
        "rows": (
            "related rows, cut within a row",
            (related_rows(50, 150, 3), Effort.QUICK, 3, 4000),
        ),
        "columns": ("related columns", (related_columns(200, 32), Effort.BEST, 2)),
        "image": ("a drawing", (discs(90, 120, 2), Effort.QUICK, 2)),
        "shading": ("256 grays", (shading(30, 40), Effort.QUICK, 256)),
        "repeats": ("a repeat, with no rows", (repeats(1500, 5), Effort.QUICK, 5)),
    }
    for name, (description, (array, *rest)) in cases.items():
        yield f"mixed-{name}", description, functools.partial(_container, _npy(array), *rest)
    text = alignment(10, 200, lower=True)
    yield "mixed-alignment", "gaps and both cases", lambda: _container(text, Effort.BEST)


def faulty() -> Iterator[tuple[str, str, bytes]]:
    """The name, words that the error must hold, and the container."""
    container = _container(_npy(discs(20, 40, 2)), Effort.QUICK, 2)
    stored = bytes(forge.take_apart(container)[1][0].data)

    def designed(bits: int, chosen: int, rest: bytes) -> bytes:
        out = FieldWriter()
        out.varint(0, 0)
        contexts = (Context(1, Scope.CHUNK, bits, 64),) * 4
        Design(2, 40, 0, 16, 200, 1, 0, contexts, (40,) * 3, chosen).write(out)
        return forge.with_first_chunk(container, data=out.getvalue() + rest)

    yield "bad-mixed-cut", "cut short", forge.with_first_chunk(container, data=stored[:-1])
    yield "bad-mixed-code", "has the wrong size", designed(4, 0, forge.varints(1, 127))
    yield "bad-mixed-tables", "over the limit", designed(22, 0, b"")
    yield "bad-mixed-link", "link", designed(4, 1, forge.varints(1, 1))
    no_tables = forge.varints(2, 2, 0, 0, 100)
    yield "bad-mixed-cells", "does not fit", forge.with_first_chunk(container, data=no_tables)
