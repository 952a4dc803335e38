"""Folded layouts, which hold the labels of lines column by column, and rising numbers as steps.

zstd takes half as much again as xz for the labels of a VCF as they lie, and less than xz like this.
"""

import numpy as np

from rsse_compress.container import limits
from rsse_compress.container.budget import reserve, spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import ContainerError
from rsse_compress.kernels.text import folding
from rsse_compress.kernels.text.render import FOLDED

MAX_COLUMNS = 16

_FEWEST_ROWS = 16
_NUMBER_BYTES = 4
_BYTE_WORK = 10  # nanoseconds for the budget, for each byte of the plain layout


def fold(layout: bytes | bytearray, delimiter: int, columns: int) -> bytes | bytearray:
    r"""The layout, folded if enough lines in it start with `columns` delimited labels.

    >>> layout = b"".join(b"\nchr1,%d," % (1000 + 7 * row) for row in range(20))
    >>> folded = fold(layout, ord(","), 2)
    >>> b"\7" * 19 in folded, unfold(memoryview(folded)).tobytes() == layout
    (True, True)
    """
    plain = np.frombuffer(layout, np.uint8)
    starts = np.empty(plain.size // (columns + 1), np.int64)
    starts = starts[: folding.find_rows(plain, delimiter, columns, starts)]
    if starts.size < _FEWEST_ROWS:
        return layout
    texts = np.empty(plain.size, np.uint8)
    numbers = np.empty(_NUMBER_BYTES * starts.size, np.uint8)
    column_fields = FieldWriter()
    stops, bound = starts, plain.size
    for _ in range(columns):
        places = stops
        for with_numbers in True, False:
            stops = places.copy()
            text_size, step_size, is_rising = folding.take_column(
                plain, stops, delimiter, with_numbers, texts, numbers
            )
            if is_rising or not step_size:
                break
        bound += folding.MOST_DIGITS * step_size
        column_fields.sized(texts[:text_size].tobytes())
        column_fields.sized(numbers[:step_size].tobytes())
    if bound > limits.MAX_SKELETON_BYTES:
        return layout
    gap_size, rest_size = folding.take_rest(plain, starts, stops, numbers, texts)
    out = FieldWriter()
    out.varint(FOLDED, delimiter, columns)
    out.raw(column_fields.getvalue())
    out.sized(numbers[:gap_size].data)
    out.raw(texts[:rest_size].data)
    return out.getvalue()


def unfold(layout: memoryview) -> Bytes:
    """The plain form of any layout."""
    code = np.frombuffer(layout, np.uint8)
    if not code.size or code[0] != FOLDED:
        return code
    fields = FieldReader(layout)
    fields.varint("instruction")
    delimiter = fields.varint("delimiter of a folded layout", 0, 255)
    columns = fields.varint("number of columns in a folded layout", 1, MAX_COLUMNS)
    cursors = folding.Cursors(*np.zeros((5, columns), np.int64))
    for column in range(columns):
        for starts, stops in cursors[:2], cursors[2:4]:
            size = len(fields.sized("column of a folded layout"))
            starts[column], stops[column] = fields.position - size, fields.position
    gaps = np.frombuffer(fields.sized("gaps of a folded layout"), np.uint8)
    rest = np.frombuffer(fields.ahead(), np.uint8)
    step_bytes = int((cursors.step_stop - cursors.step).sum())
    bound = int((cursors.text_stop - cursors.text).sum()) + folding.MOST_DIGITS * step_bytes
    bound += rest.size
    if delimiter == folding.NUMBERED or bound > limits.MAX_SKELETON_BYTES:
        raise ContainerError("damaged container: a skeleton has a malformed folded layout")
    reserve(bound)
    spend(_BYTE_WORK * bound)
    plain = np.empty(bound, np.uint8)
    size = folding.unfold(code, cursors, delimiter, gaps, rest, plain)
    is_left = (cursors.text < cursors.text_stop) | (cursors.step < cursors.step_stop)
    if size == folding.MALFORMED or is_left.any():
        raise ContainerError("damaged container: a skeleton has a malformed folded layout")
    return plain[:size]
