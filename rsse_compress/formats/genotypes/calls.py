"""What the text formats share: lines of labels and calls, from a marker to a source."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats.characters import HEAD_BYTES, Characters
from rsse_compress.formats.draft import Draft, Steps, keep
from rsse_compress.formats.folding import MAX_COLUMNS, fold
from rsse_compress.formats.grid import ANY, Grid
from rsse_compress.formats.runs import count_cells
from rsse_compress.formats.source import Piece, ReadingOptions, Source, UnfitInputError
from rsse_compress.formats.tables import Style, Table
from rsse_compress.formats.text.names import select
from rsse_compress.formats.text.sample import after_lines
from rsse_compress.kernels.genotypes import lines
from rsse_compress.kernels.genotypes.lines import LineShape, Marks

#: A line is read whole, and a header with the first lines after it.
LONGEST_LINE = 1 << 28

#: `rekey(tables, column, cells)` gives a piece's tables, from the column of its first cell.
Rekey = Callable[[list[Table], int, int], list[Table]]

_LINE = re.compile(rb"[^\r\n]+")


def read_head(characters: Characters, is_enough: Callable[[bytes], object]) -> bytes:
    """The first whole lines of a text: a MiB of them, or as many more as it takes."""
    size = HEAD_BYTES
    while True:
        head, is_whole = characters.head(size)
        if not is_whole:
            head = head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1]
        if is_whole or is_enough(head):
            return head
        if size >= LONGEST_LINE:
            raise UnfitInputError(f"the first {LONGEST_LINE >> 20} MiB hold no whole line of calls")
        size *= 2


def data_lines(head: bytes, start: int, most: int) -> list[tuple[int, bytes]]:
    """The first lines from `start` on that are neither blank nor comments, with their places."""
    found: list[tuple[int, bytes]] = []
    for line in _LINE.finditer(head, start):
        if (text := line[0].strip(b" \t")) and not text.startswith(b"#"):
            found.append((line.start(), text))
        if len(found) == most:
            break
    return found


def split(line: bytes, delimiter: bytes, most: int = -1) -> list[bytes]:
    """The fields, without quotes. A space as the delimiter stands for any blanks."""
    fields = line.split(None if delimiter == b" " else delimiter, most)
    return [field.strip(b'"') for field in fields] if b'"' in line else fields


def word_of(call: bytes) -> int:
    return int.from_bytes(call, "little")


@dataclass
class CallTable:
    """A text of calls, as its first lines describe it."""

    format: str
    characters: Characters
    request: ReadingOptions
    head: bytes
    start: int  # where the lines of calls start
    delimiter: bytes
    labels: int
    width: int  # the fields in a line
    names: list[bytes] | None = None
    fields_per_call: int = 1
    is_open: Bytes = field(init=False)

    def __post_init__(self) -> None:
        options = self.request.table
        self.start = max(self.start, after_lines(self.head, options.header or 0))
        chosen = np.ones(self.width, bool)
        if options.columns:
            chosen = select("--columns", options.columns, self.names, self.width)
            if chosen[: self.labels].any():
                raise OptionError(
                    Phrase(
                        "{--columns} names column {column}, which holds no calls; "
                        "{--format:text} reads the file as a plain table",
                        column=chosen.argmax() + 1,
                    )
                )
        if options.keep_columns:
            chosen &= ~select("--keep-columns", options.keep_columns, self.names, self.width)
        by_call = chosen[self.labels :].reshape(-1, self.fields_per_call)
        self.is_open = np.asarray(by_call.all(axis=1), np.uint8)

    def first_lines(self, most: int) -> list[bytes]:
        return [line for _, line in data_lines(self.head, self.start, most)]

    def read_ahead(self) -> Iterator[Bytes]:
        """All the lines of calls, by windows, in a pass of their own."""
        with self.characters.reader.first_pass() as (reader, _):
            characters = Characters(reader)
            size = characters.encoding.size
            reader.read(characters.encoding.mark + self.start * size)
            while (text := characters.next_lines(LONGEST_LINE)[0]).size:
                yield text
                reader.skip(text.size * size)

    def shape(self, missing: Sequence[bytes], others: Sequence[bytes], row: int = 0) -> LineShape:
        """The kernels' view. `missing` and `others` are the usual calls that take no symbol."""
        kept = [*missing, *others]
        table = self.characters.encoding.table
        self.characters.tables[lines.FIXED_TAB] = table(Style.FIXED, b"\t")
        for index, call in enumerate(kept):
            self.characters.tables[lines.FIRST_KEPT + index] = table(Style.FIXED, call)
        return LineShape(
            self.delimiter[0],
            self.labels,
            self.is_open,
            row or int(self.is_open.sum()),
            self.request.per_row,
            np.array([word_of(call) for call in kept], np.int64),
            len(missing),
        )

    def source(
        self,
        mark: Callable[[Bytes, Marks], None],
        row: int,
        value_names: tuple[str, ...],
        summary: str,
        rekey: Rekey | None = None,
        stale: str | None = None,
    ) -> Source:
        """`stale` is a warning that holds if any call can change."""
        characters, alphabet = self.characters, len(value_names)
        report = np.zeros(4, np.int64)
        first_irregular = 0

        def mark_lines(text: Bytes, is_whole: bool, kinds: Bytes, values: Bytes) -> int:
            nonlocal first_irregular
            if not is_whole:
                raise InputError(f"line {characters.line(0)} is over {LONGEST_LINE >> 20} MiB")
            if row:
                mark(text, Marks(kinds, values, report))
            if report[lines.IRREGULAR] and not first_irregular:
                first_irregular = characters.line(int(report[lines.FIRST_IRREGULAR]))
            if report[lines.UNEVEN] and source.grid.is_weighted:
                raise InputError(
                    Phrase(
                        "{--importance} needs {row} calls in each line, and some differ", row=row
                    )
                )
            return text.size

        def steps(draft: Draft) -> Steps:
            yield from characters.keep(draft, self.start, with_mark=True)
            yield from characters.lines(draft, mark_lines, LONGEST_LINE)
            yield from keep(characters.reader, draft)
            has_symbols = draft.count or calls.has_symbols
            warnings = [
                stale if has_symbols else _NO_CALLS,
                self._kept_lines(int(report[lines.IRREGULAR]), first_irregular),
                _kept_calls(int(report[lines.MISFITS])),
            ]
            source.late_warning = Phrase("; ").join(filter(None, warnings)) or None

        first = b"".join(self.first_lines(1))
        calls = _CallDraft(alphabet, steps, row, rekey)
        if characters.encoding.size == 1 and self.labels <= MAX_COLUMNS:
            is_tabbed = self.delimiter == b" " and b"\t" in first.partition(b" ")[0]
            calls.labels = ord("\t") if is_tabbed else self.delimiter[0], self.labels
        source = Source(
            self.format,
            alphabet,
            calls.read,
            row_length=row or None,
            warning=unused_alphabet(self.request, alphabet),
            summary=summary if row else None,
            period=row if row > 1 else None,
            value_names=value_names,
            grid=Grid((ANY, row) if row else (ANY,), has_holes=True),
            symbol_bits=8 * characters.encoding.size * max(len(first) / max(row, 1), 1),
        )
        return source

    def _kept_lines(self, count: int, first: int) -> str | None:
        if not count:
            return None
        subject = f"line {first} is" if count == 1 else f"{count} lines, from line {first} on, are"
        causes = [f"other than {self.width} fields"]
        if self.format == "vcf":
            causes.append("a FORMAT that does not start with GT")
        if self.request.per_row:
            causes.append(Phrase("under {--per-row}, a call that takes no errors"))
        return f"{subject} kept exactly, for having " + Phrase(", or ").join(causes)


_AS_TABLE = Phrase("{--format:text} reads it as a plain table")
_NO_CALLS = "the input has no call that errors can change, so it is kept exactly; " + _AS_TABLE


def _kept_calls(count: int) -> str | None:
    subject = "1 call is" if count == 1 else f"{count} calls are"
    return f"{subject} kept exactly, for unusual alleles, ploidy or phasing" if count else None


def unused_alphabet(request: ReadingOptions, alphabet: int, is_binary: bool = False) -> str | None:
    if request.alphabet in (None, alphabet):
        return None
    return Phrase(
        "{--alphabet:{asked}} is not used: a call of this file has {alphabet} values; {other}",
        other=Phrase("{--format:raw} reads its bits") if is_binary else _AS_TABLE,
        asked=request.alphabet,
        alphabet=alphabet,
    )


class _CallDraft(Draft):
    """Gives each piece its column, its keys and a folded layout."""

    def __init__(
        self, alphabet: int, parser: Callable[[Draft], Steps], row: int, rekey: Rekey | None
    ) -> None:
        super().__init__(alphabet, parser)
        #: Their delimiter and their number, if the labels of lines are to be folded.
        self.labels: tuple[int, int] | None = None
        self.has_symbols = False
        self._row, self._rekey = max(row, 1), rekey
        self._column = 0

    def _is_mostly_skeleton(self) -> bool:
        return len(self._layout) > self.count

    def _finish(self) -> Piece:
        column, cells = self._column, count_cells(self._runs)
        self._column = (column + cells) % self._row
        self.has_symbols |= self.count > 0
        if self._rekey:
            self.tables = self._rekey(self.tables, column, cells)
        if self.labels:
            self._layout = bytearray(fold(self._layout, *self.labels))
        return replace(super()._finish(), column=column)
