"""The piece being built, and the rules for where it ends."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container import limits
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.symbols import Symbols, symbol_width
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.skeleton import LINES, LITERAL, PACKED
from rsse_compress.formats.source import Piece
from rsse_compress.formats.tables import Style, Table

#: The most input that a parser takes in one step.
STEP_BYTES = 1 << 20
#: From this size on, a piece that is mostly skeleton ends at the next multiple of the unit.
SOFT_LIMIT = 8 << 20
#: A piece ends at once when its skeleton, or the input that holds no symbol, is this large.
HARD_LIMIT = 64 << 20
#: Or when it could render to this: a step, whose cells noise can make longer, still fits.
OUTPUT_LIMIT = limits.MAX_CHUNK_OUTPUT - 8 * STEP_BYTES
#: The most units that a piece may hold to end a byte: eight blocks each still fit in a chunk.
_MAX_UNITS = limits.MAX_CHUNK_BLOCKS // 8

#: A parser is a generator that adds a little to the draft at each step, and yields True. It yields
#: False when a symbol comes next and the draft has no room; it then goes on in the next piece.
Steps: TypeAlias = Iterator[bool]


def first_outside(values: NDArray[Any], alphabet: int) -> int | None:
    """The index of the first of these unsigned integers that is not a symbol."""
    if values.size and int(values.max()) >= alphabet:
        return int(np.argmax(values >= alphabet))
    return None


class Draft:
    """Collects the symbols and skeleton that a parser finds, and cuts them into pieces."""

    def __init__(self, alphabet: int, parser: Callable[["Draft"], Steps]) -> None:
        self.alphabet = alphabet
        self._steps = parser(self)
        self._begin(0, 8)

    def _begin(self, want: int, unit: int) -> None:
        self.target, self.unit = want, unit
        self.count = self.source_size = 0
        self.tables: list[Table] = []
        self._runs = bytearray()
        self._layout = bytearray()
        self._packed: list[Bytes] = []
        self._loose = np.empty(0, np.uint8)  # the symbols after the last whole group of eight
        self._plain = True
        self._symbol_bytes = self._growth = 0

    @property
    def room(self) -> int:
        """Symbols that the piece can still take."""
        return self.target - self.count

    def end_on_a_byte(self, width: int, done: int, total: int = 1 << 62) -> None:
        """Move the end of the piece out of the middle of a byte, which two pieces cannot share.

        Rows of `width` bits each start a byte, and `done` of their `total` bits have been added.
        """
        first = done - self.count  # the bit at which the piece starts
        stop = first + self.target
        if stop >= total or stop % width % 8 == 0:
            return
        unit = self.unit
        wanted = self.target // unit
        # Columns repeat after `width` units, and the end of the last row always serves.
        fewest = max(1, -(-self.count // unit), wanted - min(width, _MAX_UNITS))
        most = min(_MAX_UNITS, limits.MAX_CHUNK_SYMBOLS // unit, -(-(total - first) // unit))
        for span in (wanted, fewest - 1, -1), (wanted + 1, most + 1, 1):
            units = np.arange(*span)
            stops = first + units * unit
            usable = np.flatnonzero((stops % width % 8 == 0) | (stops >= total))
            if usable.size:
                self.target = int(units[usable[0]]) * unit
                return
        self.target -= stop % width % 8

    def read(self, want: int, unit: int) -> Piece | None:
        """Run the parser until a piece is full. A little skeleton after that joins it."""
        self._begin(want, unit)
        full_at = None
        for moved in self._steps:
            size, output = self.source_size, self.source_size + self._growth
            other = max(size - self._symbol_bytes, len(self._runs) + len(self._layout))
            if not moved or other >= HARD_LIMIT or output >= OUTPUT_LIMIT:
                break
            if size >= SOFT_LIMIT and (self._is_mostly_skeleton() or output >= HARD_LIMIT):
                self.target = min(self.target, -(-self.count // unit) * unit)
            if self.room == 0:
                full_at = size if full_at is None else full_at
                if size - full_at >= STEP_BYTES:
                    break
        piece = self._finish() if self.source_size else None
        self._begin(0, unit)
        return piece

    def _is_mostly_skeleton(self) -> bool:
        return self.source_size > 2 * self.count

    def _finish(self) -> Piece:
        parts = self._packed
        if self._loose.size or not parts:
            parts.append(Symbols.from_values(self._loose, self.alphabet).data)
        data = parts[0] if len(parts) == 1 else np.concatenate(parts)
        skeleton = FieldWriter()
        if not self._plain:
            skeleton.varint(len(self.tables))
            for table in self.tables:
                table.write(skeleton)
            skeleton.sized(memoryview(self._runs))
            skeleton.raw(memoryview(self._layout))
        symbols = Symbols(data, self.count, self.alphabet)
        return Piece(symbols, skeleton.getvalue(), self.source_size)

    def add(
        self, values: Bytes, runs: bytes, layout: bytes, source_size: int, cell_size: int = 0
    ) -> None:
        """Add symbols with their part of the skeleton. Each took `cell_size` bytes or more."""
        self._plain = False
        self._runs += runs
        self._layout += layout
        self.source_size += source_size
        self.count += values.size
        self._symbol_bytes += values.size * cell_size
        growth = max((table.growth(self.alphabet) for table in self.tables), default=0)
        self._growth += values.size * growth
        if self._loose.size:
            values = np.concatenate([self._loose, values])
        whole = values.size & ~7
        if whole:
            self._packed.append(Symbols.from_values(values[:whole].copy(), self.alphabet).data)
        self._loose = values[whole:].copy()

    def add_literal(self, data: bytes) -> None:
        """Add bytes that stay as they are."""
        if data:
            self.add(self._loose[:0], b"", numbers(LITERAL, len(data)) + data, len(data))

    def add_packed(self, data: Bytes) -> None:
        """Add bytes that hold symbols just as `Symbols.data` does."""
        count = data.size * 8 // symbol_width(self.alphabet)
        if not count:
            return
        layout = numbers(PACKED, 1, count, 0)
        if self._loose.size:
            self.add(Symbols(data, count, self.alphabet).values(), b"", layout, data.size)
        else:
            self._packed.append(data)
            self._layout += layout
            self.source_size += data.size
            self.count += count
        self._symbol_bytes += data.size

    def add_integers(self, values: NDArray[Any], table: Table | None = None) -> None:
        """Add symbols that the input holds as integers of this array's type, or as in `table`."""
        size = values.itemsize
        if size == 1 and symbol_width(self.alphabet) == 8:
            self.add_packed(values)
        elif values.size:
            before = size - 1 if values.dtype.str.startswith(">") else 0
            table = table or Table(Style.BYTE, before, size - 1 - before)
            if table not in self.tables:
                self.tables.append(table)
            runs = numbers(self.tables.index(table), values.size)
            layout = numbers(LINES, 1, values.size, 0, 0)
            self.add(values.astype(np.uint8, copy=False), runs, layout, values.nbytes, size)


def numbers(*values: int) -> bytes:
    """Varints, one after another."""
    out = FieldWriter()
    out.varint(*values)
    return out.getvalue()


def keep(reader: Reader, draft: Draft, size: int | None = None) -> Steps:
    """Keep the next `size` bytes as they are, or all that is left."""
    stop = None if size is None else reader.position + size
    while data := reader.read(
        min(STEP_BYTES, STEP_BYTES if stop is None else stop - reader.position)
    ):
        draft.add_literal(data)
        yield True
