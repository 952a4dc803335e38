"""Lowering an image's resolution, which no change of one cell at a time could find."""

import numpy as np

from rsse_compress.kernels.choosing.neighbours import Canvas
from rsse_compress.kernels.choosing.units import Ledger
from rsse_compress.kernels.runtime.jit import inline, kernel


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


@kernel
def coarsen(canvas: Canvas, row: int, height: int, width: int, ledger: Ledger) -> None:
    """Give each tile's cells its commonest value, as far as is allowed. Outputs start as inputs."""
    count = canvas.inputs.size
    for top in range(0, count, row * height):
        stop = min(top + row * height, count)
        for left in range(0, row, width):
            across = min(width, row - left)
            value = _majority(canvas, top + left, stop, row, across)
            for start in range(top + left, stop, row):
                for index in range(start, min(start + across, stop)):
                    if canvas.inputs[np.uint64(index)] == value:
                        continue
                    if _is_allowed(canvas, index, value):
                        block = canvas.blocks[index]
                        if ledger.room[block]:
                            ledger.room[block] -= 1
                            canvas.outputs[canvas.margin + index] = value
                        else:
                            ledger.refused[block] += 1
