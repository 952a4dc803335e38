"""What the formats share: a line is some labels and then a fixed number of calls."""

from typing import NamedTuple

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, routine
from rsse_compress.kernels.text.marks import TAIL, line_end

TAB, SPACE, HASH = 9, 32, 35
#: Kinds of cell that take no symbol: a tab, and the first of `LineShape.kept`.
FIXED_TAB, FIRST_KEPT = 127, 128
#: The entries of a report. `UNEVEN` counts lines that have not the cells of one row.
IRREGULAR, FIRST_IRREGULAR, MISFITS, UNEVEN = range(4)
LONGEST_CALL = 7


class LineShape(NamedTuple):
    delimiter: int  # a space stands for any run of spaces and tabs
    labels: int  # the fields before the calls
    is_open: Bytes  # for each call of a line, whether it may get errors
    row: int  # the cells in a line
    needs_whole_rows: bool  # whether a line is kept if one of its cells takes no symbol
    kept: Ints  # the usual calls that take no symbol, as words
    missing: int  # how many of those, at the start, are missing codes


class Marks(NamedTuple):
    kinds: Bytes
    values: Bytes
    report: Ints


@inline
def is_blank(letter: int) -> bool:
    return (letter == SPACE) | (letter == TAB)


@routine
def next_line(text: Bytes, at: int) -> tuple[int, int, int]:
    """The next line that is neither blank nor a comment, less its padding, and where to go on."""
    while at < text.size:
        start = at
        end = stop = line_end(text, at)
        at = stop + 1
        while start < end and is_blank(text[start]):
            start += 1
        while start < end and is_blank(text[end - 1]):
            end -= 1
        if start < end and text[start] != HASH:
            return start, end, at
    return at, at, at


@inline
def field_stop(text: Bytes, at: int, end: int, delimiter: int) -> int:
    other = TAB if delimiter == SPACE else delimiter
    while at < end and text[at] != delimiter and text[at] != other:
        at += 1
    return at


@inline
def next_field(text: Bytes, stop: int, end: int, delimiter: int) -> int:
    """Where the field after `stop` starts. That is past `end` if there is none."""
    at = stop + 1
    while delimiter == SPACE and at < end and is_blank(text[at]):
        at += 1
    return at


@inline
def word_of(text: Bytes, start: int, stop: int) -> int:
    """A call's characters as a little-endian number, or -1 if they are too many."""
    if stop - start > LONGEST_CALL:
        return -1
    word = 0
    for at in range(start, stop):
        word |= text[at] << 8 * (at - start)
    return word


@inline
def mark_cell(marks: Marks, start: int, stop: int, kind: int, value: int) -> None:
    marks.kinds[start], marks.values[start] = kind, value
    for at in range(start + 1, stop):
        marks.kinds[at] = TAIL


@routine
def keep_call(text: Bytes, start: int, stop: int, shape: LineShape, marks: Marks) -> bool:
    """Give a call that takes no symbol its place in the row. Returns whether it is missing.

    A skeleton has few tables, so for an unusual call the cell is the delimiter before it.
    """
    word = word_of(text, start, stop)
    for index in range(shape.kept.size):
        if shape.kept[index] == word and text[stop - 1]:
            mark_cell(marks, start, stop, FIRST_KEPT + index, 0)
            return index < shape.missing
    marks.kinds[start - 1] = FIXED_TAB if text[start - 1] == TAB else text[start - 1]
    return start == stop


@routine
def settle_line(
    start: int, end: int, cells: int, symbols: int, misfits: int, shape: LineShape, marks: Marks
) -> bool:
    """Report on a marked line, which is irregular if `cells` is -1. Returns whether it stands."""
    report = marks.report
    report[UNEVEN] += cells != shape.row
    if cells >= 0 and not (shape.needs_whole_rows and symbols != shape.row):
        report[MISFITS] += misfits
        return True
    for at in range(start, end):
        marks.kinds[at] = 0
    if report[IRREGULAR] == 0:
        report[FIRST_IRREGULAR] = start
    report[IRREGULAR] += 1
    return False
