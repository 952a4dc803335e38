"""How a text of digits is laid out, as judged from its first lines."""

import collections
import functools
import itertools
import re
import statistics
from dataclasses import dataclass

#: Around a field, these are not part of it. The last is the end-of-file mark of DOS.
PADDING = b" \t\v\f\"'[](){},;|\x1a"
COMMENT = b"#"

_SAMPLE_LINES = 256
_SAMPLE_BYTES = 1 << 16
_MAX_COLUMNS = 1 << 15
#: A count this long is an index, whatever the other values are.
_LONG_COUNT = 8

_LINE = re.compile(rb"[^\r\n]+")
_LETTER = re.compile(rb"[A-Za-z\x80-\xff]")
_INTEGER = re.compile(rb"0*([0-9]{1,3})(?:[.,]0*(?:[eE]\+0+)?)?")
_MISSING = re.compile(rb"(?i)n/?a|nan|null|none|[^0-9a-z\x80-\xff]*")
#: In order of trust: beside any of the first three, a comma is a decimal comma.
_DELIMITERS = {b";": rb";", b"|": rb"\|", b"\t": rb"[^,]\t", b",": rb","}


@dataclass(frozen=True)
class Dialect:
    """The symbols start after `start` characters, and are in all but the `kept` columns."""

    start: int
    #: A space stands for any run of white space.
    delimiter: bytes
    #: Whether each digit is a symbol, rather than each number.
    one_digit: bool
    kept: frozenset[int]


def _sample(head: bytes, is_whole: bool) -> tuple[list[int], list[bytes]]:
    """Where the first lines start, and what they hold outside comments."""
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
        if len(lines) >= _SAMPLE_LINES or (len(lines) >= _LONG_COUNT and size > _SAMPLE_BYTES):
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


def _has_digit_strings(rows: list[list[bytes]], alphabet: int | None) -> bool:
    """Whether fields such as 0110 are four symbols, not one."""
    tokens = [field for row in rows for field in row if field.isdigit()]
    long = [token for token in tokens if len(token) > 1]
    if not long or 2 * len(long) < len(tokens):
        return False
    length = statistics.median_high(map(len, long))
    largest = int(max(max(token) for token in long)) - ord("0")
    zero_led = sum(token.startswith(b"0") for token in long)
    if length > 3:
        told = alphabet is not None and alphabet <= 10 and len(long) > 0.9 * len(tokens)
        return zero_led > 0 or largest <= 3 or length >= 20 or told
    if (alphabet or 0) > 10 or zero_led == len(long) >= _LONG_COUNT:
        return False
    return (zero_led > 0 and largest <= 3) or (largest == 1 and {*map(len, tokens)} == {length})


@functools.lru_cache(maxsize=1024)
def _number(field: bytes) -> int | None:
    found = _INTEGER.fullmatch(field)
    return int(found[1]) if found and int(found[1]) < 256 else None


def _symbols(fields: list[bytes], one_digit: bool) -> list[int] | None:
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


def _counts_up(fields: list[bytes]) -> bool:
    if not all(field.isdigit() and len(field) < 10 for field in fields):
        return False
    return all(int(b) == int(a) + 1 for a, b in itertools.pairwise(fields))


def _is_index(fields: list[bytes], others: list[int]) -> bool:
    """Whether fields number the rows or columns: they count up, and are unlike the `others`."""
    if len(fields) < 3 or fields[0] not in (b"0", b"1") or not _counts_up(fields):
        return False
    return len(fields) >= _LONG_COUNT or int(fields[-1]) > max(others, default=255)


def _kept_columns(rows: list[list[bytes]], one_digit: bool) -> frozenset[int]:
    """The columns that mostly hold labels or other numbers, and a first that numbers the rows."""
    rows = [row for row in rows if any(_symbols([field], one_digit) for field in row)]
    width = collections.Counter(map(len, reversed(rows))).most_common(1)[0][0] if rows else 0
    rows = [row for row in rows if len(row) == width]
    if len(rows) < 2 or width < 2:
        return frozenset()
    kept = set()
    for index, column in enumerate(zip(*rows, strict=True)):
        if 2 * sum(_symbols([field], one_digit) is None for field in column) > len(rows):
            kept.add(index)
    has_header = not rows[0][0].isdigit()
    body = rows[has_header:]
    others = [value for row in body for value in _symbols(row[1:], one_digit) or ()]
    first = [row[0] for row in body]
    if _is_index(first, others) or (not rows[0][0] and first[0] == b"0" and _counts_up(first)):
        kept.add(0)
    return frozenset(kept) if 2 * len(kept) <= width else frozenset(range(width))


def _is_heading(rows: list[list[bytes]], symbols: list[list[int] | None]) -> bool:
    """Whether the first row, though it is all numbers, names the columns or gives sizes."""
    first, rest = symbols[0] or [], [row for row in symbols[1:] if row]
    if not rest:
        return False
    others = [max(row) for row in rest]
    if _is_index(rows[0], others) and not _counts_up(rows[1]):
        return True
    shapes = {len(row) for row in rest[:-1] or rest}
    is_unlike = len(shapes) == 1 and len(first) not in shapes and max(first) > max(others)
    return is_unlike and sum(map(len, rest)) >= _LONG_COUNT


def sniff(head: bytes, is_whole: bool, alphabet: int | None, sure: bool) -> Dialect | None:
    r"""The dialect of a text, or None if it has no symbols or, unless `sure`, is mostly words.

    >>> sniff(b"Votes\nname;a;b\nAda;0;1\nBo;1;1\n", True, None, sure=False)
    Dialect(start=15, delimiter=b';', one_digit=False, kept=frozenset({0}))
    """
    starts, lines = _sample(head, is_whole)
    delimiter = _delimiter(lines)
    rows = [_split(line, delimiter) for line in lines]
    pure = [row for row, line in zip(rows, lines, strict=True) if not _LETTER.search(line)]
    one_digit = _has_digit_strings(pure if 3 * len(pure) >= len(rows) else rows, alphabet)
    kept = _kept_columns(rows, one_digit)
    rows = [[field for index, field in enumerate(row) if index not in kept] for row in rows]
    symbols = [_symbols(row, one_digit) for row in rows]
    first = next((index for index, row in enumerate(symbols) if row), None)
    if first is None:
        return None
    if _is_heading(rows[first:], symbols[first:]):
        first += 1
    words = sum(len(line.split()) for line, row in zip(lines, symbols, strict=True) if row is None)
    if not sure and words > 2 * sum(len(row or ()) for row in symbols):
        return None
    return Dialect(starts[first], delimiter, one_digit, kept)
