"""Warnings for a table that is read, but perhaps not as its owner means."""

import re
from collections.abc import Iterator

from rsse_compress.formats.text.dialect import Dialect
from rsse_compress.formats.text.sample import Sample, counts_up, line_number, symbols_in

_NUMBER = re.compile(rb"[+-]?[.,]?[0-9][0-9.,]*+(?:[eE][+-]?[0-9]+)?")
_SPREADSHEET_ERROR = re.compile(rb"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE)!)")
#: So many symbols show what the alphabet of a table is.
_ENOUGH = 16


def _shown(field: bytes) -> str:
    return repr(field[:30].decode("utf-8", "replace"))


def _left_out(head: bytes, sample: Sample, dialect: Dialect, body: list[list[bytes]]) -> str | None:
    """Numbers that stay as they are, though they may be meant as symbols."""
    for index in sorted(dialect.kept):
        column = [row[index] for row in body if index < len(row)]
        numbers = [field for field in column if _NUMBER.fullmatch(field)]
        if 2 * len(numbers) > len(column) and not counts_up(numbers):
            example = _shown(max(numbers, key=lambda field: (len(field), field)))
            return f"column {index + 1} is kept exactly: its numbers, as {example}, are not symbols"
    if error := _SPREADSHEET_ERROR.search(head):
        line = line_number(head, error.start())
        return f"line {line} is kept exactly from {_shown(error[0])} on, as a comment"
    for start, row in zip(sample.starts, sample.rows, strict=True):
        fields = [field for index, field in enumerate(row) if index not in dialect.kept]
        if len(row) == len(body[0]) and symbols_in(fields[:1], dialect.one_digit) is None:
            is_heading = start < dialect.start and len(fields) > 3 and counts_up(fields[1:])
            if symbols_in(fields[1:], dialect.one_digit) and not is_heading:
                line = line_number(head, start)
                return f"line {line} is kept exactly: {_shown(fields[0])} is not a symbol"
    return None


def _parts(dialect: Dialect, body: list[list[bytes]]) -> Iterator[list[list[int]]]:
    """The symbols by rows, then by columns."""
    rows = [
        [[] if index in dialect.kept else symbols_in([field], dialect.one_digit) or []
         for index, field in enumerate(row)]
        for row in body
        if len(row) == len(body[0])
    ]  # fmt: skip
    for parts in rows, zip(*rows, strict=True):
        yield [[symbol for field in part for symbol in field] for part in parts]


def _outlier(parts: list[list[int]]) -> tuple[int, int] | None:
    """The part whose symbols are mostly above all the others, and the alphabet of those."""
    tops = [max(part, default=0) for part in parts]
    index = tops.index(max(tops))
    alphabet = max([1, *tops[:index], *tops[index + 1 :]]) + 1
    above = sum(symbol >= alphabet for symbol in parts[index])
    others = sum(map(len, parts)) - len(parts[index])
    return (
        (index, alphabet) if 2 * above > max(2, len(parts[index])) and others >= _ENOUGH else None
    )


def doubt(head: bytes, sample: Sample, dialect: Dialect, inferred: int | None) -> str | None:
    r"""What to tell the owner of a table, judging by its first lines and any `inferred` alphabet.

    >>> head = b"0.25,0,1\n0.5,1,1\n"
    >>> doubt(head, Sample.take(head, True), Dialect(0, b",", False, frozenset({0})), None)
    "column 1 is kept exactly: its numbers, as '0.25', are not symbols"
    """
    body = sample.rows[sample.starts.index(dialect.start) :]
    if inferred:
        rows, columns = _parts(dialect, body)
        if found := _outlier(columns):
            return (
                f"only column {found[0] + 1} goes above {found[1] - 1}, but errors will bring such "
                f"values to the others; --alphabet {found[1]} keeps that column exactly"
            )
        if (found := _outlier(rows)) and found[0] in (0, len(rows) - 1):
            return (
                f"only the {'last' if found[0] else 'first'} row of numbers goes above "
                f"{found[1] - 1}, but errors will bring such values to the others; if it is not "
                "data, start its line with #"
            )
        largest = max(max(row, default=0) for row in rows)
        if inferred > 2 * max(2, largest + 1) and len(rows) >= _ENOUGH:
            return (
                f"the first lines go up to {largest}, but a later one has {inferred - 1}, and "
                "errors will bring such values to all; if it is not data, start its line with #"
            )
    return _left_out(head, sample, dialect, body)
