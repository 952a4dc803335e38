"""Matrices over an alphabet's arithmetic."""

import numpy as np

from rsse_compress.algebra.field import Arithmetic
from rsse_compress.core.arrays import Bytes


def row_reduce(matrix: Bytes, field: Arithmetic) -> tuple[Bytes, list[int]]:
    """The reduced row echelon form, without its zero rows, and its pivot columns.

    Modulo a composite number only units serve as pivots, so the rank may come out low.
    """
    rows = matrix.astype(np.uint8)
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        rank = len(pivots)
        usable = np.flatnonzero(field.inverse[rows[rank:, column]])
        if usable.size == 0:
            continue
        rows[[rank, rank + usable[0]]] = rows[[rank + usable[0], rank]]
        pivot = field.multiply[field.inverse[rows[rank, column]], rows[rank]]
        rows = field.subtract[rows, field.multiply[rows[:, column, None], pivot]]
        rows[rank] = pivot
        pivots.append(column)
    return rows[: len(pivots)], pivots


def all_vectors(length: int, alphabet: int) -> Bytes:
    """Every vector of this length, a row each, in the order of the numbers that they spell."""
    places = alphabet ** np.arange(length - 1, -1, -1)
    return (np.arange(alphabet**length)[:, None] // places % alphabet).astype(np.uint8)
