"""What the model codes: the symbols, or the skeleton's cells, so that gaps keep their place."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.core.symbols import Symbols, frozen
from rsse_compress.errors import ContainerError
from rsse_compress.formats.skeleton import LINES, LITERAL
from rsse_compress.formats.tables import MAX_TABLES, Style, Table
from rsse_compress.kernels.mixing import runs as runs_kernels
from rsse_compress.models.mixing.design import MAX_CELLS

_MOST_INSTRUCTIONS = 2048  # that are read to find the rows
_RECORDS = 9  # whose lengths tell whether a FASTA file is aligned
_BASES = 4


@dataclass(frozen=True)
class Parts:
    """A skeleton, taken apart."""

    tables: memoryview  # as stored, with their number
    sizes: list[int]  # the values that a cell of each table can have; 0 if it takes many symbols
    runs: memoryview
    layout: memoryview

    @classmethod
    def of(cls, skeleton: bytes, alphabet: int) -> "Parts":
        fields = FieldReader(skeleton)
        count = fields.varint("number of spelling tables", 0, MAX_TABLES)
        styles = [Table.read(fields, alphabet).style for _ in range(count)]
        sizes = [{Style.FIXED: 1, Style.HEXADECIMAL: 0}.get(style, alphabet) for style in styles]
        tables = memoryview(skeleton)[: fields.position]
        return cls(tables, sizes, fields.sized("runs of a skeleton"), fields.ahead())

    @property
    def can_merge(self) -> bool:
        return all(self.sizes) and 2 <= sum(self.sizes) <= 256

    @property
    def owners(self) -> Ints:
        """The table of each value that a cell can have. Fixed tables come last."""
        order = sorted(range(len(self.sizes)), key=lambda table: self.sizes[table] == 1)
        return np.array([table for table in order for _ in range(self.sizes[table])], np.int64)

    @property
    def ranges(self) -> tuple[Ints, Ints]:
        """Each table's first value, and its number of values."""
        _, firsts, sizes = np.unique(self.owners, return_index=True, return_counts=True)
        return firsts.astype(np.int64), sizes.astype(np.int64)

    def with_runs(self, runs: bytes | memoryview) -> bytes:
        out = FieldWriter()
        out.raw(self.tables)
        out.sized(runs)
        out.raw(self.layout)
        return out.getvalue()

    def breaks(self, mark: bytes) -> Iterator[int]:
        """The numbers of cells after which the layout writes `mark`, near its start."""
        fields = FieldReader(self.layout)
        count = 0
        for _ in range(_MOST_INSTRUCTIONS):
            kind = fields.varint("instruction") if fields.remaining else None
            if kind == LITERAL:
                if mark in bytes(fields.sized("text")):
                    yield count
            elif kind == LINES:
                repeat = fields.varint("repeat")
                width = fields.varint("width")
                fields.sized("separator")
                if mark in bytes(fields.sized("end")):
                    yield from range(count + width, count + (repeat + 1) * width, width)
                count += repeat * width
            else:
                return


@dataclass(frozen=True)
class Cells:
    values: Bytes
    alphabet: int
    period: int | None
    phase: int
    skeleton: bytes  # what is left of it
    merged: bool = False  # whether the values stand for the skeleton's runs too


def _records(parts: Parts) -> tuple[int, int] | None:
    """The length of aligned FASTA records, and where one of them starts."""
    starts = sorted(set(itertools.islice(parts.breaks(b">"), _RECORDS)))
    lengths = [after - start for start, after in itertools.pairwise(starts)]
    for length, times in Counter(lengths).most_common(1):
        if 2 * times > len(lengths):
            return length, starts[lengths.index(length)]
    return None


def to_cells(symbols: Symbols, skeleton: bytes, period: int | None, phase: int) -> Cells:
    """Merge the runs with the symbols if there are rows, whose columns the runs would shift."""
    values = symbols.values()
    plain = Cells(values, symbols.alphabet, period, phase, skeleton)
    if not skeleton or (period is None and symbols.alphabet != _BASES):
        return plain
    parts = Parts.of(skeleton, symbols.alphabet)
    if period is None and (records := _records(parts)):
        period, start = records
    elif period and len(parts.sizes) > 1:
        start = next(parts.breaks(b"\n"), -phase)
    else:
        return plain
    phase = -start % period
    if len(parts.sizes) == 1:
        return Cells(values, symbols.alphabet, period, phase, skeleton)
    if not parts.can_merge:
        return plain
    arguments = frozen(np.frombuffer(parts.runs, np.uint8)), frozen(values), *parts.ranges
    count, taken = runs_kernels.merge(*arguments, np.empty(0, np.uint8))
    if taken != symbols.count or not 0 < count <= MAX_CELLS // 2:
        return plain
    cells = np.empty(count, np.uint8)
    runs_kernels.merge(*arguments, cells)
    return Cells(cells, sum(parts.sizes), period, phase, parts.with_runs(b""), True)


def from_cells(cells: Bytes, parts: Parts, count: int) -> tuple[Bytes, bytes]:
    """The `count` symbols among merged cells, and the whole skeleton."""
    values = np.empty(cells.size, np.uint8)
    runs = np.empty(2 * cells.size, np.uint8)
    taken, size = runs_kernels.split(cells, parts.owners, *parts.ranges, values, runs)
    if taken != count:
        raise ContainerError("damaged container: a mixed chunk has the wrong number of symbols")
    return values[:count], parts.with_runs(runs[:size].data)
