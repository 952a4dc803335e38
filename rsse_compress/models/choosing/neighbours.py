"""Errors that make cells agree with their neighbours, in an image or a sequence."""

from collections.abc import Iterator

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.choosing import neighbours, tiles
from rsse_compress.kernels.choosing.units import BIT, Ledger
from rsse_compress.models.choosing import prices
from rsse_compress.models.choosing.problem import Problem

#: Rows up and columns to the left, the most telling first.
_TEMPLATE = np.array(
    [
        *[(0, 1), (1, 0), (1, -1), (1, 1), (0, 2), (2, 0), (1, -2), (1, 2)],
        *[(2, -1), (2, 1), (0, 3), (3, 0)],
    ]
)
_TABLE_BITS = 13
_FEWEST_NEIGHBOURS = 4
_TILE_SIDES = 3, 4, 6, 8, 16, 64, 4096
_MOST_REFUSED = 0.02  # of the errors allowed: so many may find no room in a coarser image
_SPARE = 0.1  # of the errors allowed
_FIRST_PRICE = 6.0  # bits at most; as it falls, the best errors find room first
_SCATTER = 0x9E3779B1  # odd, so its powers hash a template that is too large for the table


def _template(alphabet: int, row: int) -> tuple[Ints, Ints]:
    """The distances and weights of as many neighbours as the table holds."""
    width = (alphabet - 1).bit_length()
    fitting = _TABLE_BITS // width - 1
    count = max(fitting, _FEWEST_NEIGHBOURS if row else 1)
    distances = _TEMPLATE[:count] @ [row, 1] if row else np.arange(1, count + 1)
    base = 1 << width if count == fitting else _SCATTER
    weights = [pow(base, 1 + place, 1 << _TABLE_BITS) for place in range(count)]
    return distances, np.array(weights)


def _canvas(problem: Problem, row: int, margin: int) -> neighbours.Canvas:
    outputs = np.pad(problem.cells, margin)
    return neighbours.Canvas(
        inputs=problem.cells,
        blocks=problem.blocks,
        importance=problem.importance,
        costs=problem.costs,
        outputs=outputs,
        contexts=np.zeros(outputs.size, np.int32),
        settled=np.zeros(outputs.size, np.uint8),
        margin=margin,
        row=row or 1,
    )


def _tile(problem: Problem, row: int, side: int) -> tiles.Tile:
    return tiles.Tile(row, side, side) if row else tiles.Tile(problem.cells.size, 1, side * side)


def _start(problem: Problem, row: int, margin: int) -> tuple[neighbours.Canvas, Ledger, int]:
    """The coarsest image that the bound allows, or else the input. Then the next side, or 0."""
    best = _canvas(problem, row, margin), prices.new_ledger(problem.radii)
    for side in _TILE_SIDES:
        canvas, ledger = _canvas(problem, row, margin), prices.new_ledger(problem.radii)
        patience = int(_MOST_REFUSED * problem.radii.sum())
        if not tiles.coarsen(canvas, _tile(problem, row, side), patience, ledger):
            return *best, side
        best = canvas, ledger
    return *best, 0


def smooth(problem: Problem, row: int, sweeps: int) -> Iterator[Bytes]:
    """One or two ways to give the cells errors. `row` is 0 for a sequence, or else at least 4."""
    distances, weights = _template(problem.alphabet, row)
    margin = int(distances.max())
    canvas, ledger, next_side = _start(problem, row, margin)
    counts = np.zeros((1 << _TABLE_BITS, 2), np.int32)
    template = neighbours.Template(distances, weights, counts, np.empty(counts.shape, np.int16))
    neighbours.count_contexts(canvas, template)
    for number in range(sweeps):
        bits = neighbours.fit_template(canvas, template) / BIT
        if number:
            prices.adjust(ledger, problem.radii)
        else:
            prices.guess(ledger, problem.radii, bits, _FIRST_PRICE)
        neighbours.sweep(canvas, template, ledger)
    yield canvas.outputs[margin:-margin].copy()
    # What the sweeps have no use for makes the top of the image coarser.
    if next_side and problem.has_long_blocks and ledger.room.sum() > _SPARE * problem.radii.sum():
        tiles.coarsen(canvas, _tile(problem, row, next_side), 0, ledger)
        yield canvas.outputs[margin:-margin]
