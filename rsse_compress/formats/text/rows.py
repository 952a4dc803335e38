"""Which lines of a sample are the rows of its table, and which name the columns."""

from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.formats.text.sample import Sample
from rsse_compress.formats.text.values import Cells, Mask, Sort, Values

#: A row that starts with one of these, in any case, sums up the others.
TOTALS = (
    *(b"total", b"totals", b"grand total", b"subtotal", b"sum", b"sums", b"count", b"mean"),
    *(b"average", b"avg", b"median", b"mode", b"min", b"max", b"minimum", b"maximum", b"std"),
)

_MOST_HEADER_ROWS = 32
_NAME_LINES = 4


@dataclass(frozen=True)
class Body:
    """The rows that show what the columns hold."""

    #: The line at which the symbols start.
    first_line: int
    lines: Ints
    cells: Cells  # by row and column
    #: One for each column, if a header has them.
    names: list[bytes] | None
    #: The fields in a row, with any empty ones at its end.
    fields: int
    #: Lines of numbers that are no row of `cells`, being longer or shorter.
    others: Ints
    #: Whether so many lines are longer or shorter that there may be no columns at all.
    is_ragged: bool
    #: The words of `TOTALS` that mark a row here, rather than label many.
    totals: frozenset[bytes]


def _name_rows(cells: Cells, values: Values) -> Mask:
    """Rows that mostly have words where their columns have numbers, or words that recur."""
    sorts = values.sorts[cells]
    recurs = (np.bincount(cells.ravel()) >= max(3, len(cells) // 8))[cells]
    below = slice(min(1, len(cells) - 1), None)
    present = (sorts[below] != Sort.MISSING).sum(0)
    has_numbers = 2 * np.isin(sorts[below], (Sort.NUMBER, Sort.LETTERS)).sum(0) > present
    has_words = 2 * ((sorts == Sort.WORD) & recurs)[below].sum(0) > present
    has_words &= has_words.sum() > 2 * has_numbers.sum()  # or else they are labels
    names = ((sorts == Sort.WORD) & (has_numbers | (has_words & ~recurs))).sum(1)
    return (names > 0) & (2 * names >= ((sorts != Sort.MISSING) & (has_numbers | has_words)).sum(1))


def _outlying_rows(cells: Cells, values: Values) -> Mask:
    """Rows whose numbers mostly lie far outside their columns, as totals and years do."""
    if len(cells) < 5 or cells.shape[1] < 2:
        return np.zeros(len(cells), bool)
    numbers = values.numbers[cells]
    ordered = np.sort(numbers[:: -(-len(cells) // 256)], axis=0)
    present = (~np.isnan(ordered)).sum(0)
    trim = np.maximum(1, present // 8)
    columns = np.arange(cells.shape[1])
    low = ordered[trim, columns]
    high = ordered[np.maximum(present - 1 - trim, 0), columns]
    reach = np.maximum(high - low, 1)
    is_far = (numbers > high + reach) | (numbers < low - reach)
    # A dense row among sparse ones has values that the others have too.
    is_outlying = 2 * is_far.sum(1) > np.maximum(2, (~np.isnan(numbers)).sum(1))
    usual = cells[~is_outlying]
    is_known = np.bincount(usual.ravel(), minlength=len(values.tokens)) > len(usual) // 2
    return is_outlying & (2 * (is_far & is_known[cells]).sum(1) < is_far.sum(1))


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


def _header_rows(cells: Cells, values: Values, is_odd: Mask) -> int:
    """The rows at the top that are no data. A title that is padded to the width may come first."""
    filled = (cells[: 2 * _MOST_HEADER_ROWS] != 0).sum(1)
    count = 0
    has_names = False
    for row in range(min(len(cells) - 1, _MOST_HEADER_ROWS)):
        is_full = 2 * filled[row] > filled.max()
        if is_odd[row] or (not has_names and _numbers_the_columns(cells[row:], values)):
            count = row + 1
            has_names |= is_full
        elif is_full:
            break
    return count


def _names(sample: Sample, first_line: int, cells: Cells) -> list[bytes] | None:
    """Of the last lines before the rows, comments too, the one with most names that fit."""
    width = cells.shape[1]
    before = (line for line in reversed(sample.lines[:first_line]) if line.strip(b" \t,;|"))
    best: list[bytes] = []
    for _, line in zip(range(_NAME_LINES), before, strict=False):
        names = sample.dialect.split(line.lstrip(b"# "))
        while len(names) > width and not names[-1]:
            names.pop()
        if len(names) == width - 1 > 2 and np.unique(cells[:, 0]).size == len(cells):
            names.insert(0, b"")  # R gives the column of row names no field
        if len(names) == width and len(set(names)) > len(set(best)):
            best = names
    return best if 2 * sum(map(bool, best)) >= width else None


def _total_rows(cells: Cells, values: Values) -> tuple[Mask, frozenset[bytes]]:
    labels = cells[np.arange(len(cells)), (cells != 0).argmax(1)]
    counts = np.bincount(labels)
    words = np.flatnonzero((counts > 0) & (values.sorts[: counts.size] == Sort.WORD)).tolist()
    found = {word: values.tokens[word].lower().rstrip(b":") for word in words}
    many = max(1, len(cells) // 10)
    totals = frozenset(TOTALS) - {text for word, text in found.items() if counts[word] > many}
    return np.isin(labels, [word for word, text in found.items() if text in totals]), totals


def find_body(sample: Sample, header: int | None) -> Body | None:
    """The lines of the commonest width, less headers and totals. None if no line has values."""
    values = sample.values
    widths = sample.widths
    is_number = np.isin(values.sorts, (Sort.NUMBER, Sort.LETTERS))
    recurs = np.bincount(sample.cells, minlength=len(values.tokens)) >= 3
    numbers = sample.per_line(is_number)
    present = sample.per_line(values.sorts != Sort.MISSING)
    # Numbers outweigh the words that a long title repeats, and long strings do so most.
    weights = np.where(
        is_number, np.minimum(values.lengths, 16) + 3, recurs & (values.sorts == Sort.WORD)
    )
    votes = np.bincount(widths, sample.per_line(weights))
    if not votes.any():
        return None
    fields = int(np.flatnonzero(votes == votes.max())[-1])
    lines = np.flatnonzero((widths == fields) & (present > 0))
    numeric = np.flatnonzero((numbers > 0) & (2 * numbers >= present))
    others = numeric[widths[numeric] != fields]
    if others.size and others[0] < lines[0] and widths[others[0]] <= min(3, fields):
        others = others[1:]  # the sizes of the table, or a title
    cells = sample.matrix(lines, fields)
    is_total, totals = _total_rows(cells, values)
    is_odd = _name_rows(cells, values) | _outlying_rows(cells, values) | is_total
    top = _header_rows(cells, values, is_odd | _short_rows(cells, values)) if header is None else 0
    is_odd[:top] = True
    if is_odd.all():
        return None
    first_line = int(lines[top]) if header is None else header
    lines, cells = lines[~is_odd], cells[~is_odd]
    cells = cells[:, : np.flatnonzero(cells.any(0))[-1] + 1]
    names = _names(sample, first_line, cells)
    if names is None and fields > cells.shape[1]:
        padded = _names(sample, first_line, sample.matrix(lines, fields))
        names = padded and padded[: cells.shape[1]]
    if top:
        others = others[others > first_line]
    inner = int((others != numeric[-1:]).sum()) if others.size else 0
    is_ragged = (names is None or cells.shape[1] == 1) and 9 * inner > len(lines)
    return Body(first_line, lines, cells, names, fields, others, is_ragged, totals)
