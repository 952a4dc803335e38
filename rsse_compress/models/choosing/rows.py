"""Errors that make rows agree with the rows that predict them."""

from collections.abc import Iterator

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.kernels.choosing import flat_rows, states, tree
from rsse_compress.kernels.choosing.units import BIT, Ledger
from rsse_compress.kernels.choosing.vectors import COLUMNS
from rsse_compress.models.choosing import prices
from rsse_compress.models.choosing.problem import Problem
from rsse_compress.models.choosing.schedule import Schedule
from rsse_compress.models.mixing import search
from rsse_compress.models.mixing.design import Design
from rsse_compress.models.mixing.presets import Effort

_MOST_STATES = 5
_COMMON_SHARE = 0.95
_FLAT_SAMPLE = 1024  # rows
_MANY_ROWS = 512  # from which two cut rows are left exact, since padding them would copy all

# A row that has lost its surprises will not take them back at any price, so the search comes to
# the bound from below. It holds back this share of the errors, times the rounds left squared.
_RESERVE = 0.004

# How much a cell hears from the rows that have it as their second reference, for each bit of the
# price. Those rows are held still, which is the less true the cheaper an error is.
_SECOND_SHARE = 0.15


def _ranked(cells: Bytes, alphabet: int) -> tuple[Bytes, Bytes]:
    """The value of each state but the last, in each column; then the cells' states.

    Where a few values make up nearly all the cells, a state means the same in every column, and
    the model can learn which changes are likely.
    """
    counts = np.sort(np.bincount(cells.ravel(), minlength=alphabet))
    are_few = counts[-_MOST_STATES:].sum() > _COMMON_SHARE * cells.size
    columns = 1 if are_few else cells.shape[1]
    values = np.empty((_MOST_STATES - 1, columns), np.uint8)
    ranks = np.empty_like(cells)
    states.rank_values(cells.reshape(-1, columns), counts, values, ranks.reshape(-1, columns))
    return values.repeat(cells.shape[1] // columns, axis=1), ranks


class RowSearch:
    """A problem of whole rows. Each row has `links` references, 1 or 2."""

    def __init__(self, problem: Problem, period: int, links: int, schedule: Schedule) -> None:
        self._problem = problem
        self._links = links
        self._schedule = schedule
        self._cells = problem.cells.reshape(-1, period)
        self._size = size = min(problem.alphabet, _MOST_STATES)
        rows = len(self._cells) + 1
        width = -(-period // COLUMNS) * COLUMNS
        inputs = np.zeros((rows, width), np.uint8)
        if problem.alphabet > size:
            self._values, inputs[1:, :period] = _ranked(self._cells, problem.alphabet)
        else:
            self._values = np.arange(size, dtype=np.uint8).repeat(period).reshape(size, period)
            inputs[1:, :period] = self._cells
        self._tree = tree.Tree(
            inputs=inputs,
            outputs=inputs.copy(),
            fees=np.zeros((rows, size, width), np.uint8),
            blocks=problem.blocks.reshape(-1, period),
            references=np.zeros((rows, 2), np.int64),
            tables=np.empty((rows, size**3), np.int16),
            units=np.zeros(rows, np.int64),
            pooled=np.zeros(size**3, np.int64),
            beliefs=np.empty((rows, size, width), np.int16),
        )
        self._outputs = self._tree.outputs[1:, :period]
        gains = np.empty(width, np.int16)
        self._scratch = tree.RowScratch(
            codes=np.empty(width, np.uint8),
            counts=np.empty(size**3, np.int64),
            gains=gains,
            gain_words=gains.view(np.int64),
            columns=np.empty(width, np.int64),
            prices=np.empty(COLUMNS, np.int32),
            sums=np.empty((size, COLUMNS), np.int16),
        )
        self._find_references()
        tree.fit_rows(self._tree, self._scratch)
        #: What the input takes under the model, apart from the references' names.
        self.bits = int(self._tree.units.sum()) / BIT

    def _find_references(self) -> None:
        outputs = self._outputs
        period = outputs.shape[1]
        reach = search.Reach.of(period * (self._size - 1).bit_length(), self._schedule.effort)
        numbers = np.arange(len(outputs))
        vectors = search.as_vectors(outputs, self._size, reach)
        distances = search.find_similar(vectors, numbers, self._links, period, reach)
        self._tree.references[1:, : self._links] = np.maximum(numbers[:, None] + 1 - distances, 0)

    def _list_fees(self) -> None:
        problem, size, period = self._problem, self._size, self._cells.shape[1]
        inputs, fees = self._tree.inputs[1:], self._tree.fees[1:]
        roots = states.UNIT_FEE * np.sqrt(problem.costs)
        importance = problem.importance.reshape(-1, period)
        if problem.alphabet > size or importance.size:
            states.list_fees(self._cells, inputs, self._values, roots, importance, fees)
        else:
            each = np.arange(size, dtype=np.uint8)[None]
            table = np.empty((1, size, size), np.uint8)
            states.list_fees(each, each, self._values, roots, importance, table)
            states.repeat_fees(inputs, table.ravel(), fees)
        fees[:, 1:, period:] = states.FORBIDDEN

    def run(self) -> Bytes:
        """The cells, with their errors."""
        problem = self._problem
        self._list_fees()
        ledger = prices.new_ledger(problem.radii)
        prices.guess(ledger, problem.radii, self.bits, self._schedule.first_price)
        # A round whose price is too low fills the bound early, and leaves the last rows stranded.
        return min(self._rounds(ledger), key=lambda outcome: outcome[0])[1]

    def _rounds(self, ledger: Ledger) -> Iterator[tuple[int, Bytes]]:
        """The units and the cells that each late round ends with."""
        rounds, radii = self._schedule.rounds, self._problem.radii
        for left in reversed(range(rounds)):
            self._solve(ledger)
            if left > 1 and self._schedule.effort == Effort.BEST:
                self._find_references()
            tree.fit_rows(self._tree, self._scratch)
            if not left:
                self._flatten(ledger)
            if 2 * left < rounds:
                yield int(self._tree.units.sum()), self._output_cells()
            if left:
                # Late rounds move the rows little, so the price must move far to fill the bound.
                power = 2 if 2 * left <= rounds else 0.5
                prices.adjust(ledger, radii, _RESERVE * (left - 1) ** 2, power)

    def _solve(self, ledger: Ledger) -> None:
        price = float(np.median(ledger.prices[:-1])) / BIT
        share = min(_SECOND_SHARE * price, self._schedule.second_share)
        ledger.room[:] = self._problem.radii
        self._tree.beliefs[:] = 0
        tree.pass_up(self._tree, ledger, int(64 * share), self._scratch)
        tree.pass_down(self._tree, ledger, self._scratch)

    def _flatten(self, ledger: Ledger) -> None:
        """A flat row has the commonest state of each column."""
        inputs = self._tree.inputs
        sample = inputs[1 :: -(-len(inputs) // _FLAT_SAMPLE)]
        counts = [np.count_nonzero(sample == state, axis=0) for state in range(self._size)]
        flat = np.argmax(counts, axis=0).astype(np.uint8)
        flat_rows.flatten(self._tree, flat, np.zeros(len(inputs), np.uint8), ledger)

    def _output_cells(self) -> Bytes:
        if self._problem.alphabet == self._size:
            return self._outputs.flatten()
        rows, columns = np.nonzero(self._tree.outputs[1:] != self._tree.inputs[1:])
        cells = self._cells.copy()
        cells[rows, columns] = self._values[self._outputs[rows, columns], columns]
        return cells.ravel()


def agree(problem: Problem, design: Design, schedule: Schedule) -> Bytes:
    """The cells with errors. The search takes whole rows, so those at either end are made so."""
    count, period, phase = problem.cells.size, design.period, design.phase
    if count < _MANY_ROWS * period:
        whole = problem.padded(phase, -(phase + count) % period)
        return _search(whole, design, schedule)[phase:][:count]
    start, stop = -phase % period, count - (phase + count) % period
    middle = _search(problem.part(slice(start, stop)), design, schedule)
    return np.concatenate([problem.cells[:start], middle, problem.cells[stop:]])


def _search(whole: Problem, design: Design, schedule: Schedule) -> Bytes:
    """By rows, or by columns if those resemble each other more."""
    period, height = design.period, whole.cells.size // design.period
    by_rows = RowSearch(whole, period, min(max(design.chosen, 1), 2), schedule)
    if design.parents:
        by_columns = RowSearch(whole.transposed(period), height, min(design.parents, 2), schedule)
        if by_columns.bits < by_rows.bits:
            del by_rows
            return by_columns.run().reshape(period, height).T.ravel()
        del by_columns
    return by_rows.run()
