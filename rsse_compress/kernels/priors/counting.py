"""Counts and costs of symbols that lie in rows of `period`, the first in column `phase`."""

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, store

#: Classes whose costs one instruction adds.
GROUP = 16

_COSTS = Lanes(np.int32, GROUP)
_load, _fill = loader(_COSTS), filler(_COSTS)


@inline
def _row(values: Bytes, period: int, phase: int, row: int) -> tuple[Bytes, int]:
    """A row's symbols, and the column of the first."""
    start = row * period - phase
    return values[max(start, 0) : min(start + period, values.size)], max(-start, 0)


@kernel
def tally(
    values: Bytes, period: int, phase: int, row_classes: Ints, counts: Cube[np.int32]
) -> None:
    """Add to `counts[class, column, symbol]`. With one column there, it stands for all."""
    step = np.uint64(counts.shape[1] > 1)
    for row in range(row_classes.size):
        symbols, first = _row(values, period, phase, row)
        own = counts[row_classes[row]]
        column = np.uint64(first) * step
        for symbol in symbols:
            own[column, symbol] += 1
            column += step


@kernel
def cost_rows(
    values: Bytes, period: int, phase: int, costs: Cube[np.int32], totals: Matrix[np.int32]
) -> None:
    """`totals[row, class]` becomes the row's sum of `costs[column, symbol, class]`."""
    classes = costs.shape[2]
    step = costs.shape[1] * classes if len(costs) > 1 else 0
    for row in range(len(totals)):
        symbols, column = _row(values, period, phase, row)
        for group in range(0, classes, GROUP):
            at = column * step + group
            total = _fill(0)
            for symbol in symbols:
                total += _load(costs, at + symbol * classes)
                at += step
            store(totals, row * classes + group, total)


@kernel
def multiply(left: Matrix[np.float64], right: Matrix[np.float64], out: Matrix[np.float64]) -> None:
    """A matrix product, summed in one order on every machine, as BLAS's is not."""
    for row in range(len(left)):
        for column in range(right.shape[1]):
            out[row, column] = 0
        for inner in range(len(right)):
            factor = left[row, inner]
            for column in range(right.shape[1]):
                out[row, column] += factor * right[inner, column]


@kernel
def sample(
    data: Bytes,
    width: int,
    start: int,
    stride: int,
    by_row: Matrix[np.int64],
    by_column: Matrix[np.int64],
) -> None:
    """Count a window of packed symbols, whose rows start `stride` apart."""
    mask = (1 << width) - 1
    for row in range(len(by_row)):
        bit = (start + row * stride) * width
        for column in range(len(by_column)):
            symbol = np.uint64(data[np.uint64(bit >> 3)] >> 8 - width - (bit & 7) & mask)
            by_row[row, symbol] += 1
            by_column[column, symbol] += 1
            bit += width
