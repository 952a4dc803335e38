"""PLINK's .bed: two bits for each call, the lowest first, and each site starts a byte."""

import itertools
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import InputError, Phrase
from rsse_compress.formats.draft import numbers
from rsse_compress.formats.genotypes import fileset
from rsse_compress.formats.genotypes.bed_rows import FIELDS_OF, HEAD_BYTES, BedRows, guess_rows
from rsse_compress.formats.genotypes.calls import unused_alphabet
from rsse_compress.formats.grid import ANY, Grid
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.runs import runs_of
from rsse_compress.formats.skeleton import LITERAL, PAIRS
from rsse_compress.formats.source import Piece, ReadingOptions, Source
from rsse_compress.formats.tables import Style, Table

MAGIC = b"\x6c\x1b\x01"

_MISSING = 1
#: A symbol counts the copies of the first allele, as `plink --recode A` does.
_SYMBOL_OF = np.array([2, 0, 1, 0], np.uint8)
#: Table 0 spells symbols, and table 1 + f keeps the field f.
_TABLES = [
    Table(Style.LISTED, strings=(b"\3", b"\2", b"\0")),
    *(Table(Style.FIXED, strings=(bytes([field]),)) for field in range(4)),
]
#: What becomes of a field: a cell of its table, padding, or part of a literal.
_PADDING, _LITERAL = 254, 255
_LONGEST_PIECE = 1 << 24  # bytes

_ALONE = Phrase(
    "no .fam and .bim lie beside the .bed, so errors may also fall on sites that have one allele "
    "or haploid samples"
)


class _Bed:
    def __init__(self, reader: Reader, rows: BedRows, is_kept: Bytes | None, per_row: bool) -> None:
        self._reader, self._rows, self._is_kept, self._per_row = reader, rows, is_kept, per_row
        self._start = reader.read(len(MAGIC))
        self._done = 0  # bytes of rows
        self.grid = Grid((ANY, rows.samples) if rows.samples else (ANY,), has_holes=True)

    def read(self, want: int, unit: int) -> Piece | None:
        """Pieces cannot share a byte, so each ends at a multiple of `unit` that ends a byte."""
        size = self._rows.bytes_for(want)
        while True:
            data, fields, tables = self._look(size)
            counts = np.cumsum(np.bitwise_count((tables == 0).view(np.uint32)), dtype=np.int32)
            is_last = data.size < size
            fits = is_last and counts[-1:].sum() <= want
            stop = 0 if fits else self._end(counts, want, unit)
            if stop or is_last or size >= _LONGEST_PIECE:
                break
            size *= 2
        stop = stop or data.size
        if not stop and not self._start:
            return None
        return self._piece(data[:stop], fields[: 4 * stop], tables[: 4 * stop])

    def _end(self, counts: NDArray[np.int32], want: int, unit: int) -> int:
        """The piece's bytes, or 0 if more must be read. `counts` has the symbols up to each."""
        multiples = np.arange(unit, int(counts[-1]) + 1, unit, dtype=np.int32)
        stops = np.searchsorted(counts, multiples, "right")
        is_usable = counts[stops - 1] == multiples
        if (earlier := stops[is_usable & (multiples <= want)]).size:
            return int(earlier[-1])
        return int(stops[is_usable][:1].sum())

    def _look(self, size: int) -> tuple[Bytes, Bytes, Bytes]:
        """Up to `size` more bytes, their fields, and what becomes of each field."""
        rows, width = self._rows, self._rows.width or 1
        first, before = divmod(self._done, width)
        whole = size + -(before + size) % width
        data = np.frombuffer(self._reader.peek(whole), np.uint8)
        if data.size < whole:
            self._check_end(self._done + data.size)
        padded = np.pad(data, (before, -(before + data.size) % width))
        fields = FIELDS_OF.take(padded).view(np.uint8).reshape(-1, 4 * width)
        tables = (fields == _MISSING).view(np.uint8) * np.uint8(1 + _MISSING)
        if rows.may_pad is not None:
            may_pad = rows.may_pad[4 * first * width :][: fields.size]
            tables.ravel()[np.flatnonzero(may_pad)] = 1
        is_kept = np.zeros(len(fields), bool)
        if self._is_kept is not None:
            if first + len(fields) > self._is_kept.size:
                self._check_end(self._done + data.size)
            is_kept |= self._is_kept[first : first + len(fields)] > 0
        if rows.samples:
            if self._per_row:
                is_kept |= tables[:, : rows.samples].any(axis=1)
            tables[:, rows.samples :] = _PADDING
        if self.grid.is_weighted:  # only a cell has a place among the weights
            tables[is_kept, : rows.samples] = 1 + fields[is_kept, : rows.samples]
        else:
            tables[is_kept] = _LITERAL
        span = slice(4 * before, 4 * (before + data.size))
        return data, fields.ravel()[span], tables.ravel()[span]

    def _check_end(self, size: int) -> None:
        rows, sites = self._rows, self._is_kept
        if not rows.is_stated:
            return
        stated, expected = f"{rows.samples} samples", size - size % rows.width
        if sites is not None:
            stated, expected = f"{stated} and {sites.size} sites", sites.size * rows.width
        if size != expected:
            raise InputError(
                f"the .bed is cut short, or does not fit the {stated} of the files beside it"
            )

    def _piece(self, data: Bytes, fields: Bytes, tables: Bytes) -> Piece:
        cells = tables[tables < _PADDING]
        used = np.flatnonzero([(cells == table).any() for table in range(len(_TABLES))])
        slots = np.zeros(len(_TABLES), np.uint8)
        slots[used] = np.arange(used.size)
        skeleton = FieldWriter()
        skeleton.varint(used.size)
        for table in used:
            _TABLES[table].write(skeleton)
        skeleton.sized(runs_of(slots.take(cells)) if cells.size else b"")
        skeleton.raw(_literal(self._start) + self._layout(data, tables))
        symbols = Symbols.from_values(_SYMBOL_OF.take(fields[tables == 0]), len(_SYMBOL_OF) - 1)
        size, self._start = len(self._start) + data.size, b""
        is_placed = self._rows.width and tables.size and tables[0] != _LITERAL
        column = 4 * (self._done % self._rows.width) if is_placed else 0
        self._reader.skip(data.size)
        self._done += data.size
        return Piece(symbols, skeleton.getvalue(), size, column)

    def _layout(self, data: Bytes, tables: Bytes) -> bytes:
        """One instruction for each stretch of rows that are alike."""
        if not data.size:
            return b""
        width = self._rows.width or data.size
        first = -self._done % width if self._rows.width else 0
        starts: Ints = np.union1d(0, np.arange(first, data.size, width))
        stops = np.append(starts[1:], data.size)
        spare = (tables.reshape(-1, 4)[stops - 1] == _PADDING).sum(axis=1)
        paddings = data[stops - 1] >> (8 - 2 * spare)
        calls = np.where(tables[4 * starts] == _LITERAL, 0, 4 * (stops - starts) - spare)
        changes = np.flatnonzero((np.diff(calls) != 0) | (np.diff(paddings) != 0)) + 1
        parts = []
        for row, end in itertools.pairwise([0, *changes.tolist(), starts.size]):
            if calls[row]:
                parts.append(numbers(PAIRS, end - row, int(calls[row]), int(paddings[row])))
            else:
                parts.append(_literal(data[starts[row] : stops[end - 1]].tobytes()))
        return b"".join(parts)


def _literal(data: bytes) -> bytes:
    return numbers(LITERAL, len(data)) + data if data else b""


def _is_kept(site: list[bytes]) -> bool:
    """From a line of the .bim: whether an allele is unknown, or some samples are haploid."""
    return site[0] in fileset.HAPLOID or not {b"0", b"."}.isdisjoint(site[-2:])


def open_bed(reader: Reader, request: ReadingOptions) -> Source:
    """A site is a row. The .fam and the .bim are used if they lie beside the input."""
    if reader.peek(len(MAGIC)) != MAGIC:
        raise InputError(
            "the input is not a PLINK .bed with a row for each site; plink --make-bed writes one"
        )
    fam, bim = (fileset.beside(request.path, suffix) for suffix in (".fam", ".bim"))
    if samples := sum(1 for _ in fileset.records(fam)) if fam else 0:
        rows = BedRows(samples, is_stated=True)
    else:
        head = reader.peek(len(MAGIC) + HEAD_BYTES)[len(MAGIC) :]
        rows = guess_rows(np.frombuffer(head, np.uint8), len(head) < HEAD_BYTES)
    is_kept = (
        np.fromiter(map(_is_kept, fileset.records(bim)), np.uint8) if samples and bim else None
    )
    if request.per_row and not samples:
        raise InputError(Phrase("{--per-row} needs the .fam beside the .bed, to count its samples"))
    if request.is_lossless:  # no site needs keeping, and the rows are only a hint for the models
        rows, is_kept = replace(rows, is_stated=False), None
    bed = _Bed(reader, rows, is_kept, request.per_row)
    summary = "errors go to the calls" + f" of {samples} samples" * (samples > 1)
    summary += "; kept exactly: missing calls"
    if is_kept is not None and (kept := is_kept.sum()):
        summary += f", and {kept} of {is_kept.size} sites, for one allele or haploid samples"
    return Source(
        "bed",
        3,
        bed.read,
        row_length=rows.samples or None,
        warning=unused_alphabet(request, 3, is_binary=True),
        summary=summary,
        period=rows.samples if rows.samples > 1 else None,
        late_warning=_ALONE if is_kept is None else None,
        grid=bed.grid,
        symbol_bits=2,
    )
