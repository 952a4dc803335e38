"""The part of a user's file that a report measures: all of it, or stretches from all over it."""

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, symbol_width
from rsse_compress.errors import InputError
from rsse_compress.formats import Piece, Source, array_stream, render
from rsse_compress.pipeline.compress import source_of
from rsse_compress.planning.options import Options

STRETCHES = 16
_READING = ("alphabet", "packed", "columns", "keep_columns", "header", "missing")
_LONGEST_SCAN = 1 << 30  # bytes of a file that cannot be sought in
_MOST_CONTENT = 8  # bytes of a whole file, for each byte of sample that is asked for


@dataclass(frozen=True)
class FileSample:
    """`data` is what is compressed, and `reading` has the options that read it.

    `forms` are the same symbols as a lossless tool might be given them.
    """

    source: Source
    data: bytes
    forms: list[bytes]
    reading: dict[str, Any]
    row: int | None
    symbols: int
    statement: str
    counts: Ints  # of each symbol
    whole: bool = False


def take_sample(stream: BinaryIO, options: Options, size: int) -> FileSample:
    """The whole input if its packed symbols take at most `size` bytes, else about that many."""
    start = stream.tell() if stream.seekable() else None
    source = source_of(stream, options)
    row = source.row_length if options.per_row else None
    width = symbol_width(source.alphabet)
    share = 8 * size // width // STRETCHES
    period = row or _period(source, share)
    unit = math.lcm(8, period or 8)
    stretch = -(-share // unit) * unit
    if start is not None and source.format in ("raw", "bytes"):
        step = stretch * width // 8 if source.format == "raw" else stretch
        if sought := _sought(stream, start, source, step):
            return _sampled(source, sought, None, None, "the file")

    kept: list[Symbols] = []
    content: list[bytes] | None = []
    counts = np.zeros(source.alphabet, np.int64)
    stride, symbols, read, extent = 1, 0, 0, "the file"
    for number, piece in enumerate(_pieces(source, stretch, unit)):
        symbols, read = symbols + piece.symbols.count, read + piece.source_size
        if symbols * width > 8 * size or read > _MOST_CONTENT * size:
            content = None
        if content is not None:
            content.append(bytes(render(piece.symbols, piece.skeleton)))
            counts += np.bincount(piece.symbols.values(), minlength=source.alphabet)
        elif row and source.column_length:
            raise InputError(
                "under --per-row, an array in Fortran order cannot be sampled; "
                "save it in C order, or raise --sample"
            )
        if number % stride == 0:
            kept.append(piece.symbols)
            if len(kept) == 4 * STRETCHES:
                kept, stride = kept[::2], 2 * stride
        if content is None and read >= _LONGEST_SCAN:
            extent = f"the first {read:,} bytes of the file"
            break
    kept = [each for each in kept if each.count]
    if not kept:
        raise InputError("there are no symbols to measure")
    if content is None:
        return _sampled(source, [kept[at] for at in _spread(len(kept))], row, period, extent)
    data = b"".join(content)
    reading = {name: getattr(options, name) for name in _READING} | {"format": source.format}
    statement = f"The whole file was measured: {symbols:,} symbols in {read:,} bytes"
    statement += ", once unpacked from gzip." if source.gzipped else "."
    return FileSample(source, data, [data], reading, row, symbols, statement, counts, whole=True)


def _period(source: Source, share: int) -> int | None:
    """The length of the rows that a sample keeps whole, so that a model still sees the columns."""
    period = source.period
    if period and not source.column_length and math.lcm(8, period) <= share:
        return period
    return None


def _pieces(source: Source, stretch: int, unit: int) -> Iterator[Piece]:
    while piece := source.read(stretch, unit):
        yield piece


def _spread(count: int) -> list[int]:
    """Up to `STRETCHES` of this many places, evenly, with the first and the last."""
    return sorted({at * (count - 1) // (STRETCHES - 1) for at in range(STRETCHES)})


def _sought(stream: BinaryIO, start: int, source: Source, step: int) -> list[Symbols]:
    """Stretches of `step` bytes of a file with no structure; none if it is short enough to read."""
    here = stream.tell()
    try:
        count = (stream.seek(0, io.SEEK_END) - start) // step
    except OSError:  # some files of the kernel have no end to seek to
        return []
    if count <= 8 * STRETCHES:
        stream.seek(here)
        return []
    stretches = []
    for at in _spread(count):
        stream.seek(offset := start + at * step)
        data = np.frombuffer(stream.read(step), np.uint8)
        if source.format == "raw":
            stretches.append(
                Symbols(data, data.size * 8 // TIGHT_WIDTHS[source.alphabet], source.alphabet)
            )
        elif (outside := np.flatnonzero(data >= source.alphabet)).size:
            raise InputError(
                f"the byte at offset {offset + outside[0]} is {data[outside[0]]}, "
                f"outside the alphabet 0..{source.alphabet - 1}"
            )
        else:
            stretches.append(Symbols.from_values(data, source.alphabet))
    return stretches


def _sampled(
    source: Source, stretches: list[Symbols], row: int | None, period: int | None, extent: str
) -> FileSample:
    """With a `period`, the sample is an array with rows of that length."""
    alphabet = source.alphabet
    values = np.concatenate([each.values() for each in stretches])
    period = period if period and period <= values.size else row
    values = values[: values.size - values.size % (period or 8)] if values.size > 8 else values
    data = packed = Symbols.from_values(values, alphabet).data.tobytes()
    format = "raw" if alphabet in TIGHT_WIDTHS else "bytes"
    reading: dict[str, Any] = {"format": format, "alphabet": alphabet}
    if period:
        rows = values.reshape(-1, period)
        reading["format"] = "npy"
        if alphabet == 2 and period % 8 == 0:
            rows = np.packbits(rows, axis=1)
            reading["packed"] = True
        data = array_stream(rows).read()
    counts = np.bincount(values, minlength=alphabet)
    forms = [packed]
    if source.format != "raw" and symbol_width(alphabet) < 8:
        forms.append(values.tobytes())
    statement = (
        f"A sample was measured: {values.size:,} symbols, in {len(stretches)} stretches spread "
        f"evenly over {extent}."
    )
    if source.format not in ("raw", "bytes"):
        statement += " Headers and layout are left out of every size."
    return FileSample(source, data, forms, reading, row, values.size, statement, counts)
