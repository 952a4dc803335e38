"""Choosing the errors that save most bits. docs/chosen-errors.md explains how.

Each search minimises the bits of the output, plus a price times the cost of its errors. It counts
what a cell costs as context for later cells too: a greedy choice would copy its errors onwards.
"""

import numpy as np

from rsse_compress.core.allowance import Allowance
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.symbols import Symbols
from rsse_compress.models.choosing import neighbours
from rsse_compress.models.choosing.problem import Problem, meanings
from rsse_compress.models.choosing.rows import RowSearch
from rsse_compress.models.choosing.schedule import Schedule
from rsse_compress.models.mixing.cells import to_cells
from rsse_compress.models.mixing.design import Design
from rsse_compress.models.mixing.presets import Effort
from rsse_compress.models.mixing.trial import Trial


def choose_errors(
    symbols: Symbols,
    period: int | None,
    phase: int,
    skeleton: bytes,
    allowance: Allowance,
    thorough: bool,
) -> Symbols:
    """Symbols within the allowance that the mixer finds cheap: these very ones, if none is cheaper.

    The first four arguments are those of `mixing.estimate`.
    """
    if not allowance.radii.any():
        return symbols
    cells = to_cells(symbols, skeleton, period, phase)
    problem = Problem.of(cells, allowance)
    design = Trial(cells, Effort.QUICK).choose().design
    chosen = _search(problem, design, Schedule.of(problem, thorough))
    if np.array_equal(chosen, cells.values):
        return symbols
    if cells.merged:
        spelt = meanings(cells, symbols.alphabet)[1].astype(np.int16)[chosen]
        chosen = spelt[spelt >= 0].astype(np.uint8)
    return Symbols.from_values(chosen, symbols.alphabet)


def _search(problem: Problem, design: Design, schedule: Schedule) -> Bytes:
    """The search follows the structure that the mixer has found."""
    if design.key_bits:
        return neighbours.smooth(problem, 0, schedule.sweeps)
    if not design.chosen and not design.parents:
        return neighbours.smooth(problem, design.distances[0], schedule.sweeps)
    count, period = problem.cells.size, design.period
    whole = problem.padded(design.phase, -(design.phase + count) % period)
    rows = whole.cells.size // period
    by_rows = RowSearch(whole, period, min(max(design.chosen, 1), 2), schedule)
    if design.parents:
        by_columns = RowSearch(whole.transposed(period), rows, min(design.parents, 2), schedule)
        if by_columns.bits < by_rows.bits:
            del by_rows
            chosen = by_columns.run().reshape(period, rows).T.ravel()
            return chosen[design.phase :][:count]
        del by_columns
    return by_rows.run()[design.phase :][:count]
