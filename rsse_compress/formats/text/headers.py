"""The rows at the top of a table that name or describe its columns."""

import re

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.formats.text.groups import ENOUGH_ROWS
from rsse_compress.formats.text.names import series_of
from rsse_compress.formats.text.sample import TextSample
from rsse_compress.formats.text.values import DATA_TYPES, Cells, Mask, TokenType, Values

_MOST_HEADER_ROWS = 32
#: The names are within so many lines of the rows.
_NAME_LINES = 4
#: STRUCTURE names its markers alone, and has up to so many columns before them.
_MOST_UNNAMED = 6
#: A row is compared with so many below it.
_PEERS = 64
#: Labels of a row that says something of each column.
_PROPERTIES = re.compile(
    rb"(?i)chr|chrom|chromosome|linkage|lg|pos|position|cm|bp|units?|type|kind|group|scale|block"
    rb"|weights?|key|reversed?|ref|alt|alleles?"
)


def name_rows(cells: Cells, values: Values) -> Mask:
    """Rows that mostly have words where their columns have numbers, or words that recur."""
    types = values.types[cells]
    recurs = (np.bincount(cells.ravel()) >= max(3, len(cells) // 8))[cells]
    below = slice(min(1, len(cells) - 1), None)
    present = (types[below] != TokenType.MISSING).sum(0)
    has_numbers = 2 * np.isin(types[below], DATA_TYPES).sum(0) > present
    has_words = 2 * ((types == TokenType.WORD) & recurs)[below].sum(0) > present
    has_words &= has_words.sum() > 2 * has_numbers.sum()  # or else they are labels
    names = ((types == TokenType.WORD) & (has_numbers | (has_words & ~recurs))).sum(1)
    return (names > 0) & (
        2 * names >= ((types != TokenType.MISSING) & (has_numbers | has_words)).sum(1)
    )


def _short_rows(cells: Cells, values: Values) -> Mask:
    """Rows of one field that is far shorter than the others, which are of one length."""
    lengths = values.lengths[cells[:, 0]]
    usual = np.sort(lengths)[lengths.size // 2]
    is_even = cells.shape[1] == 1 and usual >= 8 and 5 * (lengths == usual).sum() >= 4 * len(cells)
    return is_even & (2 * lengths <= usual)


def _counts_up(numbers: Floats) -> bool:
    return numbers.size >= 3 and bool((np.diff(numbers) == 1).all())


def _numbers_the_columns(cells: Cells, values: Values) -> bool:
    """Whether the first of these rows counts up as a header would, and the second does not."""
    first, second = (row[~np.isnan(row)] for row in values.numbers[cells[:2]])
    if not _counts_up(first) or _counts_up(second):
        return False
    return (
        first[0] in (0, 1) or first.size >= 8 or not (values.numbers[cells[1:]] >= first[-1]).any()
    )


def _shape(token: bytes) -> bytes:
    return re.sub(rb"[0-9]+", b"0", token)


def _lacks_identifier(row: Cells, peers: Cells, values: Values) -> bool:
    """Whether a row has a blank or a plain word wherever all others have their identifier."""
    outer = sorted({*range(row.size)[:_MOST_UNNAMED], row.size - 1})
    are_filled = [at for at in outer if peers[:, at].all()]
    are_distinct = [at for at in are_filled if 2 * np.unique(peers[:, at]).size >= len(peers) >= 4]
    for at in are_distinct:
        own = values.tokens[row[at]]
        is_blank = values.types[row[at]] == TokenType.MISSING
        shapes = {_shape(values.tokens[cell]) for cell in peers[:, at].tolist()}
        are_numbered = all(b"0" in shape for shape in shapes) and len(shapes) <= 2
        if not is_blank and not (are_numbered and b"0" not in _shape(own)):
            return False
    return bool(are_distinct) or (not row[0] and 0 in are_filled and len(peers) >= ENOUGH_ROWS)


def _is_alone_sorted(rows: Cells, values: Values) -> bool:
    """Whether the first row rises from left to right, as chromosomes do, and no other does."""
    numbers = values.numbers[rows[:, 1:]]
    steps = np.diff(numbers[:, ~np.isnan(numbers[0])], axis=1)
    is_sorted = (steps < 0).sum(1) == 0
    is_large = min(steps.shape) >= ENOUGH_ROWS
    # By chance, a sparse row may end in its only 1.
    rises = is_large and (steps[0, 1:-1] > 0).any()
    return bool(rises and is_sorted[0] and not is_sorted[_NAME_LINES:].any())


def _describes_columns(rows: Cells, values: Values) -> bool:
    """Whether the first of these rows, which follows the names, is a further header."""
    row, peers = rows[0], rows[1:]
    if not peers.size:
        return False
    if len(peers) >= 2 * _NAME_LINES:
        peers = peers[_NAME_LINES - 1 :]  # more headers may follow
    is_property = any(
        _PROPERTIES.fullmatch(values.tokens[row[at]]) and row[at] not in peers[:, at]
        for at in (0, -1)
    )
    return row.size > 2 and bool(
        is_property or _lacks_identifier(row, peers, values) or _is_alone_sorted(rows, values)
    )


def count_header_rows(cells: Cells, values: Values, is_odd: Mask) -> tuple[int, int]:
    """The rows at the top that are no data, and how many of the last might be.

    A title that is padded to the width may come first.
    """
    is_odd = is_odd | _short_rows(cells, values)
    filled = (cells[: 2 * _MOST_HEADER_ROWS] != 0).sum(1)
    is_full = 2 * filled > filled.max()
    # What stands just above the only names is no data either.
    is_names = name_rows(cells[:_PEERS], values) & is_full
    count = sure = 0
    has_names = False
    if len(cells) >= ENOUGH_ROWS and is_names.sum() == 1 == is_names[:_NAME_LINES].sum():
        count = sure = int(is_names.argmax())
    for row in range(count, min(len(cells) - 1, _MOST_HEADER_ROWS)):
        if is_odd[row] or (not has_names and _numbers_the_columns(cells[row:], values)):
            count = sure = row + 1
            has_names |= is_full[row]
        elif has_names and _describes_columns(cells[row:][~is_odd[row:]][:_PEERS], values):
            count = row + 1
        elif is_full[row]:
            break
    return count, count - sure


def _fitted(names: list[bytes], cells: Cells) -> list[bytes]:
    """Names for all columns, from a header that leaves out the first ones."""
    width = cells.shape[1]
    if len(names) == width - 1 > 2 and np.unique(cells[:, 0]).size == len(cells):
        return [b"", *names]  # R gives the column of row names no field
    if len(names) >= 4 and series_of(names[0]) and len(set(map(series_of, names))) == 1:
        for copies in 1, 2:
            if 0 <= (unnamed := width - copies * len(names)) <= _MOST_UNNAMED:
                return [b""] * unnamed + [name for name in names for _ in range(copies)]
    return names


def find_names(sample: TextSample, first_line: int, cells: Cells) -> list[bytes] | None:
    """Of the last lines before the rows, comments too, the one with most names that fit."""
    width = cells.shape[1]
    before = (line for line in reversed(sample.lines[:first_line]) if line.strip(b" \t,;|"))
    best: list[bytes] = []
    for _, line in zip(range(_NAME_LINES), before, strict=False):
        names = sample.dialect.split(line.lstrip(b"# "))
        while len(names) > width and not names[-1]:
            names.pop()
        names = _fitted(names, cells)
        if len(names) == width and len(set(names)) > len(set(best)):
            best = names
    return best if 2 * sum(map(bool, best)) >= width else None
