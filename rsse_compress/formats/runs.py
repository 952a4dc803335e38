"""The runs of a skeleton, to and from the table of each cell."""

import numpy as np

from rsse_compress.container.fields import FieldReader
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.formats.tables import Table

_SHIFTS = np.arange(0, 28, 7, dtype=np.uint32)


def runs_of(tables: Bytes) -> bytes:
    """The runs that give each of these cells, one or more, its table.

    >>> runs_of(np.array([0] * 200 + [1], np.uint8)).hex(" ")
    '00 c8 01 01 01'
    """
    starts = np.flatnonzero(np.append(True, tables[1:] != tables[:-1]))
    numbers = np.column_stack([tables[starts], np.diff(starts, append=tables.size)])
    rests = numbers.astype(np.uint32).reshape(-1, 1) >> _SHIFTS
    groups = (rests & 127).astype(np.uint8)
    groups[rests > 127] |= 128
    return groups[(rests > 0) | (_SHIFTS == 0)].tobytes()


def _numbers(varints: Bytes) -> Ints:
    starts = np.flatnonzero(np.append(True, varints[:-1] < 128))
    places = np.arange(varints.size) - starts.repeat(np.diff(starts, append=varints.size))
    return np.add.reduceat((varints & 127).astype(np.int64) << 7 * places, starts)


def count_cells(runs: bytes | bytearray) -> int:
    return int(_numbers(np.frombuffer(runs, np.uint8))[1::2].sum()) if runs else 0


def symbols_per_cell(skeleton: bytes, alphabet: int) -> Bytes | None:
    """The symbols that each cell takes, if some cells take none, as missing values do."""
    if not skeleton:
        return None
    fields = FieldReader(skeleton)
    count = fields.varint("number of spelling tables")
    takes = np.array([Table.read(fields, alphabet).takes for _ in range(count)], np.uint8)
    if takes.all():
        return None
    tables, lengths = _numbers(np.frombuffer(fields.sized("runs"), np.uint8)).reshape(-1, 2).T
    return takes[tables].repeat(lengths)
