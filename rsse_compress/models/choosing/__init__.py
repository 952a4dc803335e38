"""Choosing the errors that save most bits. docs/chosen-errors.md explains how.

Each search minimises the bits of the output, plus a price times the cost of its errors. It counts
what a cell costs as context for later cells too: a greedy choice would copy its errors onwards.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rsse_compress.core.allowance import Allowance
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.symbols import Symbols
from rsse_compress.models import mixing
from rsse_compress.models.choosing import neighbours, rows
from rsse_compress.models.choosing.crossing import cross
from rsse_compress.models.choosing.problem import Problem, symbols_of
from rsse_compress.models.choosing.schedule import Schedule
from rsse_compress.models.mixing import Effort, Estimate
from rsse_compress.models.mixing.cells import to_cells

_SMALL = 1 << 18  # cells, up to which there is time to code them on trial, and to search twice
_SECOND_SHARES = 0.35, 0.8  # far apart, so that the two searches find different errors
_SAMPLE_ERROR = 0.01


class Version(NamedTuple):
    """A chunk's symbols, with or without errors, and how the mixer would code them."""

    symbols: Symbols
    estimate: Estimate


def choose_errors(
    exact: Version, period: int | None, phase: int, skeleton: bytes, allowance: Allowance
) -> Version:
    """The cheapest version found within the allowance: `exact` itself, if none is cheaper.

    `period`, `phase` and `skeleton` are those that the estimate was made with.
    """
    if not allowance.radii.any():
        return exact
    cells = to_cells(exact.symbols, skeleton, period, phase)
    effort = exact.estimate.trial.effort

    def version_of(values: Bytes) -> Version:
        symbols = symbols_of(values, cells, exact.symbols.alphabet)
        return Version(symbols, mixing.estimate(symbols, period, skeleton, effort, phase))

    # A search has a simpler model than the mixer, which may see its errors as noise.
    best, least = exact, _size(exact.estimate)
    if _has_links(exact.estimate) and cells.values.size > _SMALL:
        least *= 1 + _SAMPLE_ERROR  # errors along links seldom fail, and a sample misses a few
    for values in _search(Problem.of(cells, allowance), exact.estimate, version_of):
        if not np.array_equal(values, cells.values):
            version = version_of(values)
            if (size := _size(version.estimate)) < least:
                best, least = version, size
    return best


def _size(estimate: Estimate) -> float:
    return estimate.size if estimate.trial.count > _SMALL else len(estimate.encode())


def _has_links(estimate: Estimate) -> bool:
    """Whether the mixer predicts rows from like rows, or columns from like columns."""
    return bool(estimate.design.chosen or estimate.design.parents)


def _search(
    problem: Problem, exact: Estimate, version_of: Callable[[Bytes], Version]
) -> Iterator[Bytes]:
    """Cells with errors. The search follows the structure that the mixer has found."""
    design = exact.design
    schedule = Schedule.of(problem, exact.trial.effort)
    if not _has_links(exact):
        row = 0 if design.key_bits else design.distances[0]
        yield from neighbours.smooth(problem, row, schedule.sweeps)
    elif schedule.effort == Effort.BEST and problem.cells.size <= _SMALL:
        first, second = (
            rows.agree(problem, design, schedule._replace(second_share=share))
            for share in _SECOND_SHARES
        )
        yield cross(
            problem,
            design.period,
            (first, second),
            lambda values: version_of(values).estimate.price_cells(),
        )
    else:
        yield rows.agree(problem, design, schedule)
