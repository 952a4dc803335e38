"""The file that `--matrix` or `--cost` names: a .npy array, or a square table in a text."""

import codecs
import collections
import io
import itertools
import math
import os
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.errors import OptionError

_LARGEST = 1 << 23  # bytes; 256 by 256 numbers need far fewer
_LONGEST_NUMBER = 40
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?%?|\d+/0*[1-9]\d*")
_INFINITY = re.compile(r"(?i)\+?(\.?inf|infinity|np\.inf|∞)")
_COMMENT = re.compile(r"^\s*# .*|(?<=[^\s,;|])\s+#.*")
_FENCE = re.compile(r"\s*(```|~~~)")
_TOTAL = re.compile(r"(?i)\b(totals?|sums?|mean|average)\b|Σ")
#: Totals are sums of the numbers before they were rounded for print.
_ROUNDING = 0.011


class _Line(NamedTuple):
    number: int
    cells: list[str]
    #: Where its longest run of numbers lies among the cells.
    start: int
    stop: int

    @property
    def values(self) -> list[float]:
        return [_value(cell) for cell in self.cells[self.start : self.stop]]

    @property
    def width(self) -> int:
        return self.stop - self.start


def read_matrix(
    path: str | os.PathLike[str], noun: str = "matrix", allows_infinity: bool = False
) -> Any:
    """The file's numbers, as rows, for the caller to check. Only costs may be infinite."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise OptionError(f"cannot read the {noun} {name}: {error.strerror}") from None
    if len(data) > _LARGEST:
        raise OptionError(f"{name} is too large for a {noun} of 256 by 256")
    if data.startswith(b"\x93NUMPY"):
        try:
            return np.load(io.BytesIO(data), allow_pickle=False)
        except (ValueError, EOFError, MemoryError, SyntaxError):
            raise OptionError(f"the {noun} {name} is not a whole .npy file of numbers") from None
    lines = list(_lines(_decoded(data)))
    if not lines:
        raise OptionError(f"the {noun} {name} is empty")
    rows = _rows(lines, name)
    for line in rows:
        if not allows_infinity and math.inf in line.values:
            raise OptionError(f"line {line.number} of {name} has inf, which is no probability")
    table = np.array([line.values for line in rows])[:, _column_order(lines, rows)]
    return _square(table, are_costs=allows_infinity).tolist()


def _decoded(data: bytes) -> str:
    """Only ASCII and a few signs matter, so any code page may pass for UTF-8."""
    for mark, encoding in (
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    ):
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    return data.decode("utf-8-sig", "replace")


def _lines(text: str) -> Iterator[_Line]:
    """The lines that have cells. If a code fence holds numbers, the text around it is prose."""
    numbered = list(enumerate(text.splitlines(), 1))
    fences = [index for index, (_, line) in enumerate(numbered) if _FENCE.match(line)]
    for start, stop in zip(fences[::2], fences[1::2], strict=False):
        if any(_split(*line).width > 1 for line in numbered[start + 1 : stop]):
            numbered = numbered[start + 1 : stop]
            break
    for number, line in numbered:
        for row in re.split(r"\]\s*,?\s*\[", _COMMENT.sub("", line)):
            if (split := _split(number, row)).cells:
                yield split


def _split(number: int, text: str) -> _Line:
    """A line, split at the separator that finds most numbers in a row: a note may hold others."""
    text = re.sub(r'"\s*([-+]?\d+),(\d+\s?%?)\s*"', r"\1.\2", text)
    text = re.sub(r"(?<=\d)\s%", "%", text.replace("\N{MINUS SIGN}", "-"))
    text = re.sub(r"""["'`*\x1a]""", "", text)
    text = re.sub(r"^.*\[\[|\]\].*|[\[\]]", " ", text).strip()
    found = []
    for separator in [*(each for each in ";\t|," if each in text), None]:
        # Beside any other separator, a comma is a decimal point.
        line = text if separator == "," else re.sub(r"(?<=\d),(?=\d)", ".", text)
        cells = [cell for cell in map(str.strip, line.split(separator)) if cell]
        found.append(_Line(number, cells, *_longest_run(cells)))
    return max(found, key=lambda line: (line.width, not line.width and len(line.cells)))


def _longest_run(cells: list[str]) -> tuple[int, int]:
    best, start = (0, 0), 0
    for are_numbers, run in itertools.groupby(cells, _is_number):
        stop = start + len(list(run))
        if are_numbers and stop - start > best[1] - best[0]:
            best = start, stop
        start = stop
    return best


def _is_number(cell: str) -> bool:
    is_short = len(cell) <= _LONGEST_NUMBER
    return is_short and bool(_NUMBER.fullmatch(cell) or _INFINITY.fullmatch(cell))


def _value(cell: str) -> float:
    if _INFINITY.fullmatch(cell):
        return math.inf
    if "/" in cell:
        return float(Fraction(cell))
    return float(cell[:-1]) / 100 if cell.endswith("%") else float(cell)


def _rows(lines: list[_Line], name: str) -> list[_Line]:
    """The lines that have the usual number of numbers. One that nearly has is a mistake."""
    lines = [line for line in lines if not _TOTAL.search(" ".join(line.cells[: line.start]))]
    votes = collections.Counter(line.width for line in reversed(lines) if line.width)
    if not votes:
        raise OptionError(f"{name} has no row of numbers")
    width = max(votes, key=lambda width: (width > 1, votes[width]))
    rows = [line for line in lines if line.width == width]
    model = rows[-1]
    for line in lines:
        is_header = line.number < rows[0].number and _are_labels(np.array(line.values))
        if line.width == width or is_header or not _is_row(line, model):
            continue
        cells = line.cells[model.start : model.stop]
        for cell in itertools.filterfalse(_is_number, cells if len(cells) == width else []):
            raise OptionError(f"line {line.number} of {name} has {cell!r}, which is not a number")
        raise OptionError(f"line {line.number} of {name} has {line.width} values, not {width}")
    return rows


def _is_row(line: _Line, model: _Line) -> bool:
    """Whether a line is meant as a row, and is no title or note that has a number in it."""
    cells = line.cells[model.start :]
    numbers = sum(map(_is_number, cells[: model.width + 1]))
    if numbers == len(cells):
        return len(line.cells) > 1 and numbers > 0
    starts_well = _is_number(cells[0]) and len(line.cells) == len(model.cells)
    return starts_well or numbers >= max(2, model.width - 1)


def _column_order(lines: list[_Line], rows: list[_Line]) -> list[int]:
    """The columns in the order of the rows, if a header gives them the rows' own labels."""
    order = list(range(rows[0].width))
    others = [row.cells[: row.start] + row.cells[row.stop :] for row in rows]
    for header in (line.cells for line in lines if line.number < rows[0].number):
        for labels in zip(*others, strict=False):
            names = [cell for cell in header if cell in labels]
            if sorted(names) == sorted(set(labels)) and len(names) == len(rows) == len(order):
                return [names.index(label) for label in labels]
    return order


def _are_labels(numbers: Floats) -> bool:
    """Whether they are whole and rise, as the values that head the rows or the columns do."""
    are_whole = np.isfinite(numbers).all() and (numbers == np.floor(numbers)).all()
    return bool(numbers.size > 1 and are_whole and (np.diff(numbers) > 0).all())


def _are_totals(numbers: Floats, rows: Floats) -> bool:
    return np.allclose(numbers, rows.sum(1), rtol=0, atol=_ROUNDING)


def _squares(table: Floats) -> Iterator[Floats]:
    """What is left of a table without borders of labels or totals, the largest first."""
    height, width = table.shape
    for top, bottom, left, right in sorted(itertools.product((0, 1), repeat=4), key=sum):
        rows, columns = slice(top, height - bottom), slice(left, width - right)
        inner = table[rows, columns]
        if len(inner) < 2 or len(inner) != inner.shape[1]:
            continue
        last = table[rows, -1]
        if (
            (not top or _are_labels(table[0, columns]))
            and (not bottom or _are_totals(table[-1, columns], inner.T))
            and (not left or _are_labels(table[rows, 0]))
            and (not right or _are_totals(last, inner) or _are_labels(last))
        ):
            yield inner


def _square(table: Floats, are_costs: bool) -> Floats:
    """A border can look like a row, as 0 1 2 does among costs. The reading that fits best wins."""

    def fits(square: Floats) -> bool:
        return not square.diagonal().any() if are_costs else _are_totals(np.ones(1), square)

    return max(_squares(table), key=fits, default=table)
