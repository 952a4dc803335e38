"""How a text of digits is laid out, as judged from its first lines."""

import collections
import statistics
from dataclasses import dataclass

from rsse_compress.formats.text.sample import Sample, counts_up, symbols_in

#: A count this long is an index, whatever the other values are.
_LONG_COUNT = 8


@dataclass(frozen=True)
class Dialect:
    """The symbols start after `start` characters, and are in all but the `kept` columns."""

    start: int
    #: A space stands for any run of white space.
    delimiter: bytes
    #: Whether each digit is a symbol, rather than each number.
    one_digit: bool
    kept: frozenset[int]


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


def _is_index(fields: list[bytes], others: list[int]) -> bool:
    """Whether fields number the rows or columns: they count up, and are unlike the `others`."""
    if len(fields) < 3 or not counts_up(fields):
        return False
    is_unlike = int(fields[-1]) > max(others, default=255)
    if fields[0] in (b"0", b"1"):
        return len(fields) >= _LONG_COUNT or is_unlike
    return len(fields) >= _LONG_COUNT and is_unlike


def _is_mostly_other(column: tuple[bytes, ...], one_digit: bool, alphabet: int) -> bool:
    found = (symbols_in([field], one_digit) for field in column)
    others = sum(symbols is None or max(symbols, default=0) >= alphabet for symbols in found)
    return 2 * others > len(column)


def _kept_columns(rows: list[list[bytes]], one_digit: bool, alphabet: int | None) -> frozenset[int]:
    """The columns that mostly hold labels or other numbers, and a first that numbers the rows."""
    rows = [row for row in rows if any(symbols_in([field], one_digit) for field in row)]
    width = collections.Counter(map(len, reversed(rows))).most_common(1)[0][0] if rows else 0
    rows = [row for row in rows if len(row) == width]
    if len(rows) < 2 or width < 2:
        return frozenset()
    body = rows[0 if rows[0][0].isdigit() else 1 :]
    others = [value for row in body for value in symbols_in(row[1:], one_digit) or ()]
    first = [row[0] for row in body]
    is_unnamed = not rows[0][0] and first[0] == b"0" and counts_up(first)
    index = {0} if is_unnamed or _is_index(first, others) else set()
    # If the alphabet leaves out most columns it is a mistake, for the parser to point out.
    for limit in dict.fromkeys([alphabet or 256, 256]):
        columns = enumerate(zip(*rows, strict=True))
        kept = index | {at for at, column in columns if _is_mostly_other(column, one_digit, limit)}
        if 2 * len(kept) <= width:
            return frozenset(kept)
    return frozenset(range(width))


def _is_heading(rows: list[list[bytes]], symbols: list[list[int] | None]) -> bool:
    """Whether the first row, though it is all numbers, names the columns or gives sizes."""
    first, rest = symbols[0] or [], [row for row in symbols[1:] if row]
    if not rest:
        return False
    others = [max(row) for row in rest]
    if _is_index(rows[0], others) and not counts_up(rows[1]):
        return True
    shapes = {len(row) for row in rest[:-1] or rest}
    is_unlike = len(shapes) == 1 and len(first) not in shapes and max(first) > max(others)
    return is_unlike and sum(map(len, rest)) >= _LONG_COUNT


def sniff(sample: Sample, alphabet: int | None, sure: bool) -> Dialect | None:
    r"""The dialect of a text, or None if it has no symbols or, unless `sure`, is mostly words.

    >>> sniff(Sample.take(b"Votes\nname;a;b\nAda;0;1\nBo;1;1\n", True), None, sure=False)
    Dialect(start=15, delimiter=b';', one_digit=False, kept=frozenset({0}))
    """
    one_digit = _has_digit_strings(sample.numeric_rows, alphabet)
    kept = _kept_columns(sample.rows, one_digit, alphabet)
    rows = [[field for at, field in enumerate(row) if at not in kept] for row in sample.rows]
    symbols = [symbols_in(row, one_digit) for row in rows]
    first = next((index for index, row in enumerate(symbols) if row), None)
    if first is None:
        return None
    if _is_heading(rows[first:], symbols[first:]):
        first += 1
    lines = zip(sample.lines, symbols, strict=True)
    words = sum(len(line.split()) for line, row in lines if row is None)
    if not sure and words > 2 * sum(len(row or ()) for row in symbols):
        return None
    return Dialect(sample.starts[first], sample.delimiter, one_digit, kept)
