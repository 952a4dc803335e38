"""The first lines of a text, split into fields, from which its dialect is judged."""

import functools
import itertools
import re
from dataclasses import dataclass

#: Around a field, these are not part of it. The last is the end-of-file mark of DOS.
PADDING = b" \t\v\f\"'[](){},;|\x1a"
COMMENT = b"#"

_MAX_LINES, _MIN_LINES = 256, 8
_SAMPLE_BYTES = 1 << 16
_MAX_COLUMNS = 1 << 15

_LINE = re.compile(rb"[^\r\n]+")
_LETTER = re.compile(rb"[A-Za-z\x80-\xff]")
_INTEGER = re.compile(rb"0*([0-9]{1,3})(?:[.,]0*)?(?:[eE]\+0+)?")
_MISSING = re.compile(rb"(?i)n/?a|nan|null|none|[^0-9a-z\x80-\xff]*")
#: In order of trust: beside any of the first three, a comma is a decimal comma.
_DELIMITERS = {b";": rb";", b"|": rb"\|", b"\t": rb"[^,]\t", b",": rb","}


@dataclass(frozen=True)
class Sample:
    """Lines that are not blank, less their comments; where each starts; and its fields."""

    lines: list[bytes]
    starts: list[int]
    #: A space stands for any run of white space.
    delimiter: bytes
    rows: list[list[bytes]]

    @classmethod
    def take(cls, head: bytes, is_whole: bool) -> "Sample":
        r"""
        >>> Sample.take(b'a;"b;c" # d\n\n0;1\n', is_whole=True).rows
        [[b'a', b'b;c'], [b'0', b'1']]
        """
        starts, lines = _first_lines(head, is_whole)
        delimiter = _delimiter(lines)
        return cls(lines, starts, delimiter, [_split(line, delimiter) for line in lines])

    @property
    def numeric_rows(self) -> list[list[bytes]]:
        """The rows without letters, unless they are few, as when each row has a label."""
        pairs = zip(self.rows, self.lines, strict=True)
        pure = [row for row, line in pairs if not _LETTER.search(line)]
        return pure if 3 * len(pure) >= len(self.rows) else self.rows


def _first_lines(head: bytes, is_whole: bool) -> tuple[list[int], list[bytes]]:
    starts: list[int] = []
    lines: list[bytes] = []
    size = 0
    for found in _LINE.finditer(head):
        line = found[0]
        if b'"' not in (before := line.partition(COMMENT)[0]):
            line = before
        if not is_whole and found.end() == len(head):
            if len(lines) > 2:
                break
            line = re.sub(rb"[\s,;|][^\s,;|]{0,64}\Z", b"", line)
        if line.strip(PADDING):
            starts.append(found.start())
            lines.append(line)
            size += len(line)
        if len(lines) >= _MAX_LINES or (len(lines) >= _MIN_LINES and size > _SAMPLE_BYTES):
            break
    return starts, lines


def _delimiter(lines: list[bytes]) -> bytes:
    numeric = [line.strip(PADDING) for line in lines if re.search(rb"[0-9]", line)]
    pure = [line for line in numeric if not _LETTER.search(line)]
    voters = pure if 3 * len(pure) >= len(numeric) else numeric
    for delimiter, pattern in _DELIMITERS.items():
        votes = sum(bool(re.search(pattern, line)) for line in voters)
        spaced = delimiter == b"\t" and any(re.search(rb"[0-9] +[0-9]", line) for line in pure)
        if 2 * votes >= max(1, len(voters)) and not spaced:
            return delimiter
    # One column of numbers may still have the delimiters of empty ones, which padding covers.
    return b" "


def _split(line: bytes, delimiter: bytes) -> list[bytes]:
    ends = rb" \t" if delimiter == b" " else re.escape(delimiter)
    pattern = rb'(?:^|[%s])((?:"[^"]*+"?|[^"#%s]++)*+)(?:#.*)?' % (ends, ends)
    found = itertools.islice(re.finditer(pattern, b"\n" + line), _MAX_COLUMNS)
    fields = [field[1].lstrip(b"\n").strip(PADDING) for field in found]
    return list(filter(None, fields)) if delimiter == b" " else fields


@functools.lru_cache(maxsize=1024)
def _number(field: bytes) -> int | None:
    found = _INTEGER.fullmatch(field)
    return int(found[1]) if found and int(found[1]) < 256 else None


def symbols_in(fields: list[bytes], one_digit: bool) -> list[int] | None:
    """The symbols in some fields; None if one is neither symbols nor a missing value."""
    symbols: list[int] = []
    for field in fields:
        if one_digit and field.isdigit():
            symbols += (digit - ord("0") for digit in field[:_SAMPLE_BYTES])
        elif not one_digit and len(field) <= 64 and (number := _number(field)) is not None:
            symbols.append(number)
        elif not _MISSING.fullmatch(field):
            return None
    return symbols


def counts_up(fields: list[bytes]) -> bool:
    if not all(field.isdigit() and len(field) < 10 for field in fields):
        return False
    return all(int(b) == int(a) + 1 for a, b in itertools.pairwise(fields))


def line_number(head: bytes, position: int) -> int:
    return (head.count(b"\n", 0, position) or head.count(b"\r", 0, position)) + 1
