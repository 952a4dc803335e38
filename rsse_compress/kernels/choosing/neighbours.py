"""Changing one cell at a time, where that lowers its bits and those of the cells that see it.

The model is the counted law of a cell, given its *template*: the cells at some distances before
it. A context is a weighted sum of those, so one change moves each context by a known amount.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.choosing.units import Ledger, log_units
from rsse_compress.kernels.runtime.jit import inline, kernel

_PRIOR = 6  # sixteenths of a count, for each value
_LEAST_COST = 1 / 256  # so that a price can hold back errors that cost nothing

_CONTEXT, _SLOT = 0, 1  # the columns of a table


class Canvas(NamedTuple):
    inputs: Bytes
    blocks: NDArray[np.int32]
    importance: NDArray[np.float32]  # may be empty
    costs: Matrix[np.float32]
    outputs: Bytes  # with `margin` cells on either side
    contexts: NDArray[np.int32]  # likewise
    settled: Bytes  # likewise: 1 where no change pays at any price, until a cell nearby changes
    margin: int
    row: int  # the distance to the cell above


class Template(NamedTuple):
    distances: Ints
    weights: Ints  # that of the cell itself is 1
    counts: Matrix[np.int32]  # of each context, and of each context plus a cell: a power of 2 rows
    units: Matrix[np.int16]  # their logarithms


@inline
def _count(canvas: Canvas, template: Template, position: int, times: int) -> None:
    mask = template.counts.shape[0] - 1
    context = canvas.contexts[np.uint64(position)]
    template.counts[np.uint64(context + canvas.outputs[np.uint64(position)] & mask), _SLOT] += times
    template.counts[np.uint64(context & mask), _CONTEXT] += times


@kernel
def count_contexts(canvas: Canvas, template: Template) -> None:
    """Fill `contexts` and `counts`, which start at zero. A sweep keeps both up to date."""
    contexts = canvas.contexts[canvas.margin :]
    for index in range(template.distances.size):
        cells = canvas.outputs[canvas.margin - template.distances[index] :]
        weight = np.int32(template.weights[index])
        for position in range(contexts.size):
            contexts[position] += weight * np.int32(cells[position])
    for position in range(canvas.margin, canvas.outputs.size):
        _count(canvas, template, position, 1)


@kernel
def fit_template(canvas: Canvas, template: Template) -> int:
    """Fill `units` from the counts. Returns the units that the outputs take."""
    counts, units = template.counts, template.units
    values = min(canvas.costs.shape[0], 4)  # a context seldom sees more
    total = 0
    for place in range(counts.shape[0]):
        contexts, slots = int(counts[place, _CONTEXT]), int(counts[place, _SLOT])
        # One less, since a cell is no evidence for itself.
        units[place, _CONTEXT] = log_units(16 * max(contexts - 1, 0) + values * _PRIOR)
        units[place, _SLOT] = log_units(16 * max(slots - 1, 0) + _PRIOR)
        total += contexts * units[place, _CONTEXT] - slots * units[place, _SLOT]
    return total


@inline
def _units(template: Template, context: int, cell: int) -> int:
    mask = template.units.shape[0] - 1
    total = template.units[np.uint64(context & mask), _CONTEXT]
    return total - template.units[np.uint64(context + cell & mask), _SLOT]


@inline
def _units_around(canvas: Canvas, template: Template, position: int, value: int) -> int:
    """What this cell and all that see it would take, if it had this value."""
    step = value - np.int64(canvas.outputs[np.uint64(position)])
    total = _units(template, canvas.contexts[np.uint64(position)], value)
    for index in range(template.distances.size):
        seer = np.uint64(position + template.distances[index])
        context = canvas.contexts[seer] + step * template.weights[index]
        total += _units(template, context, canvas.outputs[seer])
    return total


@inline
def _charge(canvas: Canvas, index: int, value: int, price: float) -> float:
    """Infinite, or no number, if the change is forbidden."""
    if value == canvas.inputs[index]:
        return 0.0
    cost = np.float64(canvas.costs[canvas.inputs[index], value])
    if canvas.importance.size:
        cost *= canvas.importance[index]
    return price * (cost + _LEAST_COST)


@inline
def _change(canvas: Canvas, template: Template, position: int, value: int) -> None:
    step = value - np.int64(canvas.outputs[position])
    _count(canvas, template, position, -1)
    canvas.outputs[position] = value
    _count(canvas, template, position, 1)
    for index in range(template.distances.size):
        seer = position + template.distances[index]
        _count(canvas, template, seer, -1)
        canvas.contexts[seer] += step * template.weights[index]
        _count(canvas, template, seer, 1)
        canvas.settled[seer] = canvas.settled[position - template.distances[index]] = 0


@kernel
def sweep(canvas: Canvas, template: Template, ledger: Ledger) -> None:
    """Give each cell the best of its input and the values of its four neighbours."""
    outputs = canvas.outputs
    for index in range(canvas.inputs.size):
        at = index + canvas.margin
        if canvas.settled[np.uint64(at)]:
            continue
        now, input = outputs[np.uint64(at)], canvas.inputs[index]
        left, right = outputs[np.uint64(at - 1)], outputs[np.uint64(at + 1)]
        above, below = outputs[np.uint64(at - canvas.row)], outputs[np.uint64(at + canvas.row)]
        unlike = int(now != left) + int(now != right) + int(now != above) + int(now != below)
        if unlike + 2 * int(now != input) < 2:  # inside a shape or along a straight edge
            canvas.settled[np.uint64(at)] = 1
            continue
        block = canvas.blocks[index]
        price = np.float64(ledger.prices[block])
        best = np.int64(now)
        present = _units_around(canvas, template, at, best)
        least = present + _charge(canvas, index, best, price)
        is_settled = now == input
        tried = 1 << (now & 63)
        for neighbour in (input, left, right, above, below):
            value = np.int64(neighbour)
            if not tried >> (value & 63) & 1:
                tried |= 1 << (value & 63)
                total = _units_around(canvas, template, at, value)
                is_settled &= total > present
                charged = total + _charge(canvas, index, value, price)
                if charged < least:
                    best, least = value, charged
        canvas.settled[np.uint64(at)] = is_settled
        if best == now:
            continue
        if now == input and ledger.room[block] == 0:
            ledger.refused[block] += 1
            continue
        ledger.room[block] += int(best == input) - int(now == input)
        _change(canvas, template, at, best)
