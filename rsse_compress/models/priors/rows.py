"""Sorting the rows of a chunk into classes that are alike, by hard expectation-maximisation."""

import functools
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.core.symbols import frozen
from rsse_compress.kernels.priors import counting
from rsse_compress.models.priors.arithmetic import log2, normalised, product

_BORROWED = 2.0  # observations that a cell takes from its column
_FLOOR = 1e-5
_ROWS_TO_LEARN = 80  # for each class
_LARGEST_TOTAL = 1 << 30  # of a row's costs, as integers


@dataclass(frozen=True)
class RowGrid:
    """Symbols in rows of `period`, the first in column `phase`, and the channel that they meet."""

    values: Bytes
    period: int
    phase: int
    matrix: Floats

    @property
    def rows(self) -> int:
        return -(-(self.values.size + self.phase) // self.period)

    @functools.cached_property
    def shares(self) -> tuple[float, ...]:
        """Of each symbol in the input."""
        counts = self._counts(np.zeros(self.rows, np.int64), by_column=False)
        return tuple((counts.ravel() / self.values.size).tolist())

    def every(self, step: int) -> tuple["RowGrid", slice]:
        """A grid of every `step`th whole row, and which rows those are."""
        if step == 1:
            return self, slice(None)
        first = -self.phase % self.period
        whole = (self.values.size - first) // self.period
        rows = self.values[first : first + whole * self.period].reshape(whole, self.period)
        skipped = int(first > 0)
        sample = RowGrid(frozen(rows[::step].flatten()), self.period, 0, self.matrix)
        return sample, slice(skipped, skipped + whole, step)

    def outputs(self, row_classes: Ints, by_column: bool) -> Floats:
        """The expected counts of output symbols, by class and column."""
        return product(self._counts(row_classes, by_column), self.matrix)

    def _counts(self, row_classes: Ints, by_column: bool) -> np.ndarray:
        shape = (row_classes.max() + 1, self.period if by_column else 1, len(self.matrix))
        counts = np.zeros(shape, np.int32)
        counting.tally(self.values, self.period, self.phase, row_classes, counts)
        return counts

    def row_costs(self, outputs: Floats) -> Floats:
        """The expected bits of each row under each class, given the classes' counts."""
        classes = len(outputs)
        pooled = normalised(outputs.cumsum(axis=0)[-1] + _FLOOR)
        surprises = -log2(normalised(outputs + _BORROWED * pooled) + _FLOOR)
        scale = min(_LARGEST_TOTAL / 17 / self.period, 4096)  # no surprise reaches 17 bits
        group = counting.GROUP
        costs = np.zeros((*outputs.shape[1:], classes + -classes % group), np.int32)
        costs[..., :classes] = np.rint(scale * product(surprises, self.matrix.T)).transpose(1, 2, 0)
        totals = np.empty((self.rows, costs.shape[2]), np.int32)
        counting.cost_rows(self.values, self.period, self.phase, costs, totals)
        return totals[:, :classes] / scale


def ranks(grid: RowGrid, outputs: Floats) -> Ints:
    """Each row's place in the order of its cost under one class: its density, or its scale."""
    return grid.row_costs(outputs)[:, 0].argsort(kind="stable").argsort(kind="stable")


def classify(grid: RowGrid, order: Ints, classes: int, by_column: bool, rounds: int) -> Ints:
    """A class for each row, starting from equal shares of `order`. No class is left empty.

    All rounds but the last see only as many rows as it takes to learn so many classes.
    """
    step = grid.rows // (_ROWS_TO_LEARN * classes) | 1  # odd, in case rows come in pairs
    sample, which = grid.every(step)
    row_classes = _without_gaps(order[which] * classes // grid.rows)
    for rounds_left in range(rounds, 0, -1):
        naming = -log2(np.bincount(row_classes) / row_classes.size)
        outputs = sample.outputs(row_classes, by_column)
        costs = (sample if rounds_left > 1 else grid).row_costs(outputs)
        row_classes = _without_gaps((costs + naming).argmin(axis=1))
    return row_classes


def _without_gaps(row_classes: Ints) -> Ints:
    return ((np.bincount(row_classes) > 0).cumsum() - 1)[row_classes]
