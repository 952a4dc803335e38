"""The few *states* that the search along a tree lets a cell take, and the cost of each."""

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.kernels.choosing.vectors import COLUMNS, load_bytes, look_up, to_bytes
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.lanes import store

#: A fee is UNIT_FEE times the root of a cost, so that one byte spans costs from 1/256 to 250.
UNIT_FEE = 16
FORBIDDEN = 255


@kernel
def rank_values(
    cells: Matrix[np.uint8], counts: Ints, values: Matrix[np.uint8], states: Matrix[np.uint8]
) -> None:
    """List each column's commonest values in `values`, a row for each rank.

    A cell's state is its value's rank. All rarer values share the state after the last rank.
    `counts` is scratch, with a place for each value.
    """
    for column in range(cells.shape[1]):
        for value in range(counts.size):
            counts[value] = 0
        for row in range(cells.shape[0]):
            counts[cells[row, column]] += 1
        for rank in range(values.shape[0]):
            commonest = 0
            for value in range(counts.size):
                if counts[value] > counts[commonest]:
                    commonest = value
            values[rank, column] = commonest
            counts[commonest] = -1 - rank
        for row in range(cells.shape[0]):
            mark = counts[cells[row, column]]
            states[row, column] = -1 - mark if mark < 0 else values.shape[0]


@inline
def _rounded(fee: float) -> int:
    """Infinity times zero is no number, and is forbidden as infinity is."""
    return int(min(max(fee, 1), FORBIDDEN - 1)) if fee < np.inf else FORBIDDEN


@kernel
def list_fees(
    cells: Matrix[np.uint8],
    states: Matrix[np.uint8],
    values: Matrix[np.uint8],
    roots: Matrix[np.float32],
    importance: Matrix[np.float32],
    fees: Cube[np.uint8],
) -> None:
    """The fee for each row, state and column. It is 0 for the cell's own state alone.

    `roots` has the fee of each change of value, at an importance of 1.
    `importance` may have no rows.
    """
    for row in range(cells.shape[0]):
        for state in range(fees.shape[1]):
            for column in range(cells.shape[1]):
                fee = np.inf
                if state < values.shape[0]:
                    fee = roots[cells[row, column], values[state, column]]
                if importance.shape[0]:
                    fee *= np.sqrt(importance[row, column])
                fees[row, state, column] = 0 if state == states[row, column] else _rounded(fee)


@kernel
def repeat_fees(states: Matrix[np.uint8], table: Bytes, fees: Cube[np.uint8]) -> None:
    """The same, where a fee depends on the two states alone. `table` has the new one first."""
    size, width = fees.shape[1:]
    for row in range(states.shape[0]):
        for column in range(0, width, COLUMNS):
            own = load_bytes(states, row * width + column)
            for state in range(size):
                found = look_up(table, state * size, np.int64(1), size, own)
                store(fees, (row * size + state) * width + column, to_bytes(found))
