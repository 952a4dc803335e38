"""Which lines of a sample are the rows of its table."""

from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.formats.text.headers import count_header_rows, find_names, name_rows
from rsse_compress.formats.text.sample import TextSample
from rsse_compress.formats.text.values import DATA_TYPES, Cells, Mask, TokenType, Values

#: A row that starts with one of these, in any case, sums up the others.
TOTALS = (
    *(b"total", b"totals", b"grand total", b"subtotal", b"sum", b"sums", b"count", b"mean"),
    *(b"average", b"avg", b"median", b"mode", b"min", b"max", b"minimum", b"maximum", b"std"),
)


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
    #: The last lines of the header, if they might be data.
    unsure_lines: tuple[int, ...]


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


def _total_rows(cells: Cells, values: Values) -> tuple[Mask, frozenset[bytes]]:
    labels = cells[np.arange(len(cells)), (cells != 0).argmax(1)]
    counts = np.bincount(labels)
    words = np.flatnonzero((counts > 0) & (values.types[: counts.size] == TokenType.WORD)).tolist()
    found = {word: values.tokens[word].lower().rstrip(b":") for word in words}
    many = max(1, len(cells) // 10)
    totals = frozenset(TOTALS) - {text for word, text in found.items() if counts[word] > many}
    return np.isin(labels, [word for word, text in found.items() if text in totals]), totals


def find_body(sample: TextSample, header: int | None) -> Body | None:
    """The lines of the commonest width, less headers and totals. None if no line has values."""
    values = sample.values
    widths = sample.widths
    is_number = np.isin(values.types, DATA_TYPES)
    recurs = np.bincount(sample.cells, minlength=len(values.tokens)) >= 3
    numbers = sample.per_line(is_number)
    present = sample.per_line(values.types != TokenType.MISSING)
    # Numbers outweigh the words that a long title repeats, and long strings do so most.
    weights = np.where(
        is_number, np.minimum(values.lengths, 16) + 3, recurs & (values.types == TokenType.WORD)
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
    is_odd = name_rows(cells, values) | _outlying_rows(cells, values) | is_total
    top, unsure = count_header_rows(cells, values, is_odd) if header is None else (0, 0)
    is_odd[:top] = True
    if is_odd.all():
        return None
    first_line = int(lines[top]) if header is None else header
    unsure_lines = tuple(lines[top - unsure : top].tolist())
    lines, cells = lines[~is_odd], cells[~is_odd]
    cells = cells[:, : np.flatnonzero(cells.any(0))[-1] + 1]
    names = find_names(sample, first_line, cells)
    if names is None and fields > cells.shape[1]:
        padded = find_names(sample, first_line, sample.matrix(lines, fields))
        names = padded and padded[: cells.shape[1]]
    if top:
        others = others[others > first_line]
    inner = int((others != numeric[-1:]).sum()) if others.size else 0
    is_ragged = (names is None or cells.shape[1] == 1) and 9 * inner > len(lines)
    return Body(first_line, lines, cells, names, fields, others, is_ragged, totals, unsure_lines)
