"""Lowering an image's resolution, which no change of one cell at a time could find."""

from typing import NamedTuple

import numpy as np

from rsse_compress.kernels.choosing.neighbours import Canvas
from rsse_compress.kernels.choosing.units import Ledger
from rsse_compress.kernels.runtime.jit import inline, kernel


class Tile(NamedTuple):
    row: int  # of the whole image
    height: int
    width: int


@inline
def _majority(canvas: Canvas, corner: int, stop: int, row: int, width: int) -> int:
    """Boyer and Moore's vote: the value of over half of a tile's cells, if there is one."""
    leader = lead = 0
    for start in range(corner, stop, row):
        for index in range(start, min(start + width, stop)):
            cell = int(np.int64(canvas.inputs[np.uint64(index)]))
            leader = leader if lead else cell
            lead += 1 if cell == leader else -1
    return leader


@inline
def _is_allowed(canvas: Canvas, index: int, value: int) -> bool:
    is_kept = canvas.importance.size > 0 and canvas.importance[index] == np.inf
    return not is_kept and canvas.costs[canvas.inputs[index], value] < np.inf


@inline
def _paint(canvas: Canvas, index: int, value: int, ledger: Ledger) -> bool:
    """Returns whether the change was refused for want of room."""
    input, output = canvas.inputs[np.uint64(index)], canvas.outputs[canvas.margin + index]
    if output == value or (value != input and not _is_allowed(canvas, index, value)):
        return False
    block = canvas.blocks[index]
    if output == input and ledger.room[block] == 0:
        return True
    ledger.room[block] += int(value == input) - int(output == input)
    canvas.outputs[canvas.margin + index] = value
    return False


@kernel
def coarsen(canvas: Canvas, tile: Tile, patience: int, ledger: Ledger) -> bool:
    """Give each tile's cells its commonest value, from the top down, as far as is allowed.

    Returns False, and stops, once over `patience` errors have found no room.
    """
    count = canvas.inputs.size
    refused = 0
    for top in range(0, count, tile.row * tile.height):
        stop = min(top + tile.row * tile.height, count)
        for left in range(0, tile.row, tile.width):
            across = min(tile.width, tile.row - left)
            value = _majority(canvas, top + left, stop, tile.row, across)
            for start in range(top + left, stop, tile.row):
                for index in range(start, min(start + across, stop)):
                    refused += _paint(canvas, index, value, ledger)
            if refused > patience:
                return False
    return True
