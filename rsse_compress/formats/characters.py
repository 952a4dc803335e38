"""Text in any common encoding, seen as one byte per character.

Only ASCII characters are ever symbols, so nothing is decoded: UTF-8 and the legacy code pages read
alike, and UTF-16 and UTF-32 differ from them by zero bytes.
"""

import codecs
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.core.symbols import frozen
from rsse_compress.formats.draft import STEP_BYTES, Draft, Steps
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.tables import Style, Table

#: Text is recognised from this many bytes at its start.
HEAD_BYTES = 1 << 20
#: Characters marked at a time: few enough to stay in the cache until they are laid out.
WINDOW = 1 << 18
#: Lines of up to this many bytes are marked whole.
LONGEST_LINE = 1 << 24

#: A parser marks each character with a kind. A gap stays as it is, and a tail continues a number.
#: Other kinds start a cell: those below `FIXED` are symbols, and the rest stand for themselves.
GAP, TAIL, NUMBER, FIRST_LETTERS, FIXED = 0, 1, 2, 3, 32

_DETECTION_BYTES = 1 << 11
_CONTROLS = bytes([*range(7), *range(14, 26), *range(28, 32)])

#: `mark(text, flag, kinds, values)` returns how many of the characters it has dealt with.
Marker: TypeAlias = Callable[[Bytes, bool, Bytes, Bytes], int]


class Groups(Protocol):
    """For cells that each hold several symbols."""

    def room(self, draft: Draft) -> int:
        """The cells that the draft can still take."""

    def symbols(self, cells: Bytes) -> Bytes:
        """The symbols in the next cells."""


@dataclass(frozen=True)
class Encoding:
    """Characters of `size` bytes, after a byte-order mark of `mark` bytes."""

    size: int = 1
    big_endian: bool = False
    mark: int = 0

    @classmethod
    def detect(cls, start: bytes) -> "Encoding":
        """From a byte-order mark, or else from where the first characters have zeros."""
        if start.startswith(codecs.BOM_UTF8):
            return cls(mark=len(codecs.BOM_UTF8))
        for size, order in ((4, "le"), (4, "be"), (2, "le"), (2, "be")):
            if start.startswith("\ufeff".encode(f"utf-{8 * size}-{order}")):
                return cls(size, order == "be", size)
            first = cls(size, order == "be").narrow(start[:_DETECTION_BYTES])
            if first.size > 1 and np.mean((first >= 9) & (first < 127)) > 0.75:
                return cls(size, order == "be")
        return cls()

    def narrow(self, data: bytes) -> Bytes:
        """One byte for each whole character; 255 for those that do not fit."""
        dtype = f"{'>' if self.big_endian else '<'}u{self.size}"
        units = np.frombuffer(data, dtype, len(data) // self.size)
        return frozen(units if self.size == 1 else np.minimum(units, 255).astype(np.uint8))

    def table(self, style: Style, *strings: bytes, **fields: Any) -> Table:
        before = self.size - 1 if self.big_endian else 0
        return Table(style, before, self.size - 1 - before, strings, **fields)


def is_text(characters: bytes) -> bool:
    """Whether control characters are rare. They are a tenth of random bytes."""
    return 50 * (len(characters) - len(characters.translate(None, _CONTROLS))) < len(characters)


class Characters:
    """Reads text by windows, and lays out the cells that a parser marks in them."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.encoding = Encoding.detect(reader.peek(_DETECTION_BYTES))
        #: The table of each kind of cell. A parser adds its own.
        self.tables = {NUMBER: self.encoding.table(Style.DECIMAL)}
        self._line_ends = np.zeros(2, np.int64)  # line feeds and carriage returns so far

    def head(self, size: int = HEAD_BYTES) -> tuple[bytes, bool]:
        """The characters in the first `size` bytes, less the mark, and whether they are all."""
        data = self.reader.peek(size)
        return self.encoding.narrow(data[self.encoding.mark :]).tobytes(), len(data) < size

    def peek(self, count: int) -> Bytes:
        return self.encoding.narrow(self.reader.peek(count * self.encoding.size))

    def line(self, index: int) -> int:
        """The number of the line that holds the character `index` places ahead."""
        feeds, returns = self._line_ends + _count_line_ends(self.peek(index))
        return int(feeds or returns) + 1

    def keep(self, draft: Draft, count: int, with_mark: bool = False) -> Steps:
        """Keep the next `count` characters as they are."""
        mark = self.reader.read(self.encoding.mark if with_mark else 0)
        for left in range(count, 0, -STEP_BYTES) or [0]:
            step = min(left, STEP_BYTES)
            self._line_ends += _count_line_ends(self.peek(step))
            draft.add_literal(mark + self.reader.read(step * self.encoding.size))
            mark = b""
            yield True

    def window(self, draft: Draft, mark: Marker, count: int = WINDOW) -> Steps:
        """Parse up to `count` characters. `mark` is told whether they are the last."""
        count = min(count, WINDOW)
        text = self.peek(count)
        kinds, values = new_marks(text.size)
        stop = mark(text, text.size < count, kinds, values)
        kinds[stop:] = GAP
        self._line_ends += _count_line_ends(text[:stop])
        yield from self._lay_out(draft, kinds, values, stop, None)

    def lines(
        self, draft: Draft, mark: Marker, longest: int | None = None, groups: Groups | None = None
    ) -> Steps:
        """Parse all that is left. `mark` is told whether its text ends a line.

        It does, so that a line can be judged as a whole, unless the line is over `longest` bytes.
        """
        while True:
            text, is_whole = self.next_lines(longest or LONGEST_LINE)
            if not text.size:
                return
            kinds, values = new_marks(text.size)
            stop = mark(text, is_whole, kinds, values)
            self._line_ends += _count_line_ends(text[:stop])
            start = 0
            while start < stop:  # a long line goes by several steps
                end = min(start + WINDOW, stop)
                while kinds[end] == TAIL:
                    end += 1
                is_last = end == text.size
                part = kinds[start:] if is_last else np.append(kinds[start:end], new_marks(0)[0])
                yield from self._lay_out(draft, part, values[start:], end - start, groups)
                start = end

    def next_lines(self, longest: int) -> tuple[Bytes, bool]:
        """A window of the lines ahead, and whether it ends one. One over `longest` is cut."""
        count = WINDOW
        while (text := self.peek(count)).size == count:
            letters = text.tobytes()
            feed = letters.rfind(b"\n")
            if end := max(feed, letters.rfind(b"\r", feed + 1)) + 1:
                return text[:end], True
            if count * self.encoding.size >= longest:
                return text, False
            count *= 2
        return text, True

    def _lay_out(
        self, draft: Draft, kinds: Bytes, values: Bytes, stop: int, groups: Groups | None
    ) -> Steps:
        """Move the next `stop` characters, which are marked, into the draft."""
        from rsse_compress.kernels.text.layout import lay_out

        size = self.encoding.size
        source = np.frombuffer(self.reader.read(stop * size), np.uint8)
        cells = np.empty(stop + 8, np.uint8)
        runs = np.empty(2 * stop + 8, np.uint8)
        layout = np.empty((5 + 2 * size) * stop + 32, np.uint8)
        position = 0
        while position < stop:
            slots = np.full(256, -1, np.int64)
            for kind, table in self.tables.items():
                if table in draft.tables:
                    slots[kind] = draft.tables.index(table)
            known = len(draft.tables)
            start = position
            room = groups.room(draft) if groups else draft.room
            position, found, runs_size, layout_size = lay_out(
                source, size, kinds, values, start, stop, room, slots, known, cells, runs, layout
            )
            for kind in sorted(np.flatnonzero(slots >= known).tolist(), key=slots.item):
                if kind not in self.tables:
                    self.tables[kind] = self.encoding.table(Style.FIXED, bytes([kind]))
                draft.tables.append(self.tables[kind])
            if position > start:
                symbols = groups.symbols(cells[:found]) if groups else cells[:found]
                parts = runs[:runs_size].tobytes(), layout[:layout_size].tobytes()
                draft.add(symbols, *parts, (position - start) * size, 0 if groups else size)
            yield position == stop


def line_number(text: bytes, position: int) -> int:
    return (text.count(b"\n", 0, position) or text.count(b"\r", 0, position)) + 1


def new_marks(count: int) -> tuple[Bytes, Bytes]:
    """Kinds, all gaps, and values for `count` characters, with a word to spare."""
    return np.zeros(count + 8, np.uint8), np.zeros(count + 8, np.uint8)


def _count_line_ends(text: Bytes) -> tuple[int, int]:
    feeds = int(np.count_nonzero(text == 10))
    return feeds, 0 if feeds else int(np.count_nonzero(text == 13))
