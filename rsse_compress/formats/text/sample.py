"""The start of a text, split into cells, from which a table's schema is inferred."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.formats.characters import HEAD_BYTES, LONGEST_LINE, Characters
from rsse_compress.formats.table_options import TableOptions
from rsse_compress.formats.text.dialect import Dialect, sniff
from rsse_compress.formats.text.values import PADDING, Cells, Numbering, Values

#: The most bytes that are read ahead to get past a header and see some rows.
LONGEST_HEAD = 2 * LONGEST_LINE

_FEWEST_LINES = 17
#: Rows of millions of cells are sampled from fewer lines.
_WIDE_HEAD, _FEWEST_WIDE_LINES = 8 << 20, 5
_LINE_END = re.compile(rb"\r\n?|\n")
#: A spreadsheet saves a comment in quotes. With digits after them, it is a label.
_COMMENT = re.compile(
    rb'[ \t]*+(?:"(?![^"]*+"[^0-9]*+[0-9])[ \t"]*+)?#(?!N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE)!)'
)
_OPENS = re.compile(rb'(?<![^ \t,;|])"(?:[^"]|"")*+\Z')
_CLOSES = re.compile(rb'(?:[^"]|"")*+"(?![^ \t,;|])')
_FILLED_LINE = re.compile(rb'[\r\n][ \t"]*+[^#\r\n]')


def after_lines(head: bytes, count: int) -> int:
    """Where the first `count` lines end."""
    if not count:
        return 0
    ends = itertools.islice(_LINE_END.finditer(head), min(count - 1, len(head)), None)
    return next((found.end() for found in ends), len(head))


def is_enough(head: bytes, header: int | None) -> bool:
    """Whether the start of a text reaches past its header and comments, and some rows further."""
    if head.isdigit() and not header:
        return True  # one string, which can be read as it comes
    wanted = _FEWEST_LINES if len(head) < _WIDE_HEAD else _FEWEST_WIDE_LINES
    lines = _FILLED_LINE.finditer(head, after_lines(head, header or 0))
    return len(list(itertools.islice(lines, wanted))) == wanted


def read_head(characters: Characters, header: int | None) -> tuple[bytes, bool]:
    """The first MiB, or more where that is not enough; and whether it is the whole text."""
    size = HEAD_BYTES
    while True:
        head, is_whole = characters.head(size)
        if is_whole or size >= LONGEST_HEAD or is_enough(head, header):
            return head, is_whole
        size *= 2


def _join_quoted(lines: list[bytes]) -> list[bytes]:
    r"""Move what a quoted field has on later lines up to its first, and leave those blank.

    >>> _join_quoted([b'7,"0 1', b'1 0",x', b'5" disk'])
    [b'7,"0 1 1 0",x', b'', b'5" disk']
    """
    odd = [at for at, line in enumerate(lines) if line.count(b'"') % 2]
    joined = lines.copy()
    done = 0
    for first, last in itertools.pairwise(odd):
        if first >= done and _OPENS.search(lines[first]) and _CLOSES.match(lines[last]):
            done = last + 1
            joined[first:done] = [b" ".join(lines[first:done]), *[b""] * (last - first)]
    return joined


@dataclass(frozen=True)
class TextSample:
    """The cells of line i are `cells[starts[i] : starts[i + 1]]`. A comment has none."""

    dialect: Dialect
    lines: list[bytes]
    values: Values
    cells: Cells
    starts: Ints
    #: Whether the last line is only the start of a very long one.
    is_cut: bool
    #: Whether a quoted field holds a line end.
    spans_lines: bool

    @classmethod
    def take(
        cls,
        head: bytes,
        is_whole: bool,
        options: TableOptions,
        has_comments: bool = True,
        splits_lists: bool = False,
    ) -> "TextSample":
        r"""
        >>> sample = TextSample.take(b'a;"b;c"\n# d\n0;1\n', True, TableOptions())
        >>> sample.values.tokens, sample.widths.tolist()
        ([b'', b'a', b'b;c', b'0', b'1'], [2, 0, 2])
        """
        lines = head.splitlines()
        is_cut = not is_whole and not head.endswith((b"\r", b"\n"))
        is_short = is_cut and len(lines[-1]) <= HEAD_BYTES
        if is_cut and len(lines) > (1 if is_short else 2):
            is_cut = False
            del lines[-1]
        elif is_cut:
            lines[-1] = re.sub(rb"[\s,;|][^\s,;|]{0,64}\Z", b"", lines[-1][:HEAD_BYTES])
        header = min(options.header or 0, len(lines))
        data = [b""] * header + lines[header:]
        if has_comments and b"#" in head:
            data = [b"" if _COMMENT.match(line) else line for line in data]
        joined = _join_quoted(data) if b'"' in head else data
        dialect = sniff([line for line in joined if line.strip(PADDING)], splits_lists)
        spans_lines = dialect.has_quotes and joined != data
        if spans_lines:
            lines = [record or line for record, line in zip(joined, lines, strict=True)]
        tokens, cells, starts = _split(joined if spans_lines else data, dialect)
        values = Values.of(tokens, options.missing)
        return cls(dialect, lines, values, cells, starts, is_cut, spans_lines)

    @property
    def widths(self) -> Ints:
        return np.diff(self.starts)

    def per_line(self, amounts: np.ndarray) -> Ints:
        """For each line, the sum of an amount that each token has."""
        sums = np.concatenate([[0], np.cumsum(amounts[self.cells], dtype=np.int32)])
        return np.diff(sums[self.starts])

    def matrix(self, lines: Ints, width: int) -> Cells:
        """The first `width` cells of these lines, which all have as many."""
        rows = np.lib.stride_tricks.sliding_window_view(self.cells, width)
        return rows[self.starts[lines]]

    def cells_from(self, lines: Ints, column: int) -> Cells:
        """The cells of these lines from a column on."""
        edges = np.zeros(self.cells.size + 1, np.int8)
        lines = lines[self.widths[lines] > column]
        edges[self.starts[lines] + column] += 1
        edges[self.starts[lines + 1]] -= 1
        return self.cells[np.cumsum(edges[:-1], dtype=np.int8) > 0]


def _split(lines: list[bytes], dialect: Dialect) -> tuple[list[bytes], Cells, Ints]:
    """The distinct tokens, all cells, and each line's first. Many lines are split at once."""
    one = dialect.delimiters[:1]
    raw = Numbering()
    (line_end,) = raw([b"\n"])
    text = dialect.prepare(b"\n".join([*lines, b""])).replace(b"\n", one + b"\n" + one)
    parts: list[Cells] = [np.empty(0, np.int32)]
    start = 0
    while start < len(text):
        stop = text.find(one, min(start + HEAD_BYTES, len(text) - 1))
        parts.append(raw(text[start:stop].split(one)))
        start = stop + 1
    fields = np.concatenate(parts)
    trimmed = Numbering()
    tokens = (dialect.token_of(token.strip(b"\n")) for token in raw.tokens)
    cells = trimmed(tokens)[fields]
    is_end = fields == line_end
    if dialect.by_spaces:
        is_cell = cells != 0
    else:
        is_blank = (fields == 0) & np.roll(is_end, 1) & np.roll(is_end, -1)
        is_cell = ~is_end & ~is_blank
    starts = np.concatenate([[0], np.cumsum(is_cell, dtype=np.int32)[is_end]])
    return trimmed.tokens, cells[is_cell], starts
