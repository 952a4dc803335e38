"""An allowance, restated for the cells that the mixer codes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.allowance import Allowance
from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.core.symbols import Symbols
from rsse_compress.models.mixing.cells import Cells, Parts

_LONG_BLOCK = 1 << 12  # cells


@dataclass(frozen=True)
class Problem:
    """The cheapest change costs 1, and so does the mean importance: prices start from that."""

    cells: Bytes
    blocks: NDArray[np.int32]
    radii: Ints  # the last block has radius 0, and holds the cells that are no symbols
    costs: NDArray[np.float32]  # by the values of cells
    importance: NDArray[np.float32]  # empty if all are alike

    @property
    def alphabet(self) -> int:
        return len(self.costs)

    @property
    def has_long_blocks(self) -> bool:
        return self.cells.size > _LONG_BLOCK * (self.radii.size - 1)

    @classmethod
    def of(cls, cells: Cells, allowance: Allowance) -> "Problem":
        """A cell may change only within its own table, so gaps and letter case stay."""
        radii = np.append(allowance.radii, 0)
        costs = _scaled_costs(allowance.costs.astype(np.float32))
        importance = _scaled_importance(allowance.importance)
        if not cells.merged:
            return cls(cells.values, allowance.blocks, radii, costs, importance)
        tables, symbols = _meanings(cells, len(costs))
        is_change = (tables[:, None] == tables) & (symbols >= 0)
        cell_costs = np.where(is_change, costs[symbols][:, symbols], np.float32(np.inf))
        is_symbol = (symbols >= 0)[cells.values]
        blocks = np.full(cells.values.size, radii.size - 1, np.int32)
        blocks[is_symbol] = allowance.blocks
        if importance.size:
            spread = np.ones(cells.values.size, np.float32)
            spread[is_symbol] = importance
            importance = spread
        return cls(cells.values, blocks, radii, np.ascontiguousarray(cell_costs), importance)

    def costs_of(self, outputs: Bytes) -> Floats:
        """What each cell's change costs."""
        changed = np.flatnonzero(outputs != self.cells)
        costs = np.zeros(outputs.size)
        costs[changed] = self.costs[self.cells[changed], outputs[changed]]
        if self.importance.size:
            costs[changed] *= self.importance[changed]
        return costs

    def has_room_for(self, outputs: Bytes) -> bool:
        errors = np.bincount(self.blocks[outputs != self.cells], minlength=self.radii.size)
        return bool((errors <= self.radii).all())

    def part(self, cells: slice) -> "Problem":
        importance = self.importance[cells]
        return Problem(self.cells[cells], self.blocks[cells], self.radii, self.costs, importance)

    def padded(self, before: int, after: int) -> "Problem":
        """With zeros at either end, which may not change."""
        if not before and not after:
            return self
        ends = before, after
        blocks = np.pad(self.blocks, ends, constant_values=self.radii.size - 1)
        importance = np.pad(self.importance, ends) if self.importance.size else self.importance
        return Problem(np.pad(self.cells, ends), blocks, self.radii, self.costs, importance)

    def transposed(self, period: int) -> "Problem":
        """Column after column, from whole rows of `period` cells."""
        cells = self.cells.reshape(-1, period).T.ravel()
        blocks = self.blocks.reshape(-1, period).T.ravel()
        importance = self.importance.reshape(-1, period).T.ravel()
        return Problem(cells, blocks, self.radii, self.costs, importance)


def symbols_of(values: Bytes, cells: Cells, alphabet: int) -> Symbols:
    """The symbols that stand in `cells`, once those have these values."""
    if cells.merged:
        spelt = _meanings(cells, alphabet)[1].astype(np.int16)[values]
        values = spelt[spelt >= 0].astype(np.uint8)
    return Symbols.from_values(values, alphabet)


def _meanings(cells: Cells, alphabet: int) -> tuple[Ints, Ints]:
    """For each value of a merged cell: its spelling table, and its symbol or -1."""
    parts = Parts.of(cells.skeleton, alphabet)
    tables = parts.owners
    firsts, sizes = parts.ranges
    return tables, np.where(sizes[tables] > 1, np.arange(tables.size) - firsts[tables], -1)


def _scaled_costs(costs: NDArray[np.float32]) -> NDArray[np.float32]:
    least = costs[np.isfinite(costs) & (costs > 0)].min(initial=np.inf)
    if not np.isfinite(least):
        return costs
    return _scaled(costs, least)


def _scaled_importance(importance: NDArray[np.float32] | None) -> NDArray[np.float32]:
    if importance is None:
        return np.empty(0, np.float32)
    is_finite = np.isfinite(importance)
    mean = importance.sum(where=is_finite, dtype=np.float64) / max(np.count_nonzero(is_finite), 1)
    return _scaled(importance, mean or 1)


def _scaled(weights: NDArray[np.float32], unit: float) -> NDArray[np.float32]:
    """A weight that overflows becomes infinite, which only keeps one more symbol."""
    with np.errstate(over="ignore"):
        return weights / max(np.float32(unit), np.finfo(np.float32).tiny)
