"""The file that `--matrix` names: a .npy array, or a table of text."""

import codecs
import io
import os
import re
from fractions import Fraction
from typing import Any

import numpy as np

from rsse_compress.errors import OptionError

_LARGEST = 1 << 23  # bytes; 256 by 256 numbers need far fewer
_LONGEST_NUMBER = 40
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?%?|\d+/0*[1-9]\d*")


def read_matrix(path: str | os.PathLike[str]) -> Any:
    """The file's numbers, as rows. `Memoryless` checks them."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise OptionError(f"cannot read the matrix {name}: {error.strerror}") from None
    if len(data) > _LARGEST:
        raise OptionError(f"{name} is too large for a matrix of 256 by 256")
    if not data.startswith(b"\x93NUMPY"):
        return _rows(_decoded(data), name)
    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, SyntaxError):
        raise OptionError(f"the matrix {name} is not a whole .npy file of numbers") from None


def _decoded(data: bytes) -> str:
    """Only ASCII matters, so any code page may pass for UTF-8."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    return data.decode("utf-8-sig", "replace")


def _rows(text: str, name: str) -> list[list[float]]:
    """A title, a header and a first column of labels are passed over."""
    lines = [
        (number, cells)
        for number, line in enumerate(text.splitlines(), 1)
        if (cells := _cells(line))
    ]
    if not lines:
        raise OptionError(f"the matrix {name} is empty")
    width = len(lines[-1][1])
    numeric = [_is_row(cells, width) for _, cells in lines]
    lines = lines[numeric.index(True) if True in numeric else 0 :]
    rows_below = len(lines) - 1
    if rows_below > 1 and len(lines[0][1]) >= rows_below and _count_up(lines[0][1][-rows_below:]):
        lines = lines[1:]
    firsts = [cells[0] for _, cells in lines]
    is_index = width == len(lines) + 1 and _count_up(firsts)
    labelled = is_index or not any(map(_is_number, firsts))
    rows = []
    for number, cells in lines:
        if len(cells) != width:
            raise OptionError(f"line {number} of {name} has {len(cells)} values, not {width}")
        for cell in cells[labelled:]:
            if not _is_number(cell):
                raise OptionError(f"line {number} of {name} has {cell!r}, which is not a number")
        rows.append([_value(cell) for cell in cells[labelled:]])
    return rows


def _is_row(cells: list[str], width: int) -> bool:
    """A row with a bad cell or two is still a row, so that the error can name them."""
    numbers = sum(map(_is_number, cells))
    return (
        len(cells) > 1
        and numbers > 0
        and (numbers >= len(cells) - 1 > 1 or len(cells) in (numbers, width))
    )


def _cells(line: str) -> list[str]:
    """Beside semicolons or tabs, a comma is a decimal point."""
    line = "" if line.lstrip().startswith("# ") else line.replace('"', "")
    if ";" in line or "\t" in line.strip():
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    for separator in ";\t|,":
        if separator in line.strip():
            return [cell for cell in map(str.strip, line.split(separator)) if cell]
    return line.split()


def _is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_NUMBER and bool(_NUMBER.fullmatch(cell))


def _value(cell: str) -> float:
    if "/" in cell:
        return float(Fraction(cell))
    return float(cell[:-1]) / 100 if cell.endswith("%") else float(cell)


def _count_up(cells: list[str]) -> bool:
    return cells == [str(number) for number in range(len(cells))]
