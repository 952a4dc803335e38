"""Giving up whole rows, which no change of one cell at a time could find.

A row that copies another still takes the bits that name it. A flat row takes almost none.
"""

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.kernels.choosing.states import FORBIDDEN, UNIT_FEE
from rsse_compress.kernels.choosing.tree import Tree
from rsse_compress.kernels.choosing.units import Ledger, log_units
from rsse_compress.kernels.runtime.jit import kernel, routine


@routine
def _pays(tree: Tree, row: int, flat: Bytes, ledger: Ledger) -> bool:
    gain = np.float64(tree.units[row] + log_units(row)) * UNIT_FEE**2
    for column in range(flat.size):
        output = tree.outputs[row, column]
        if output != flat[column]:
            new, old = tree.fees[row, flat[column], column], tree.fees[row, output, column]
            dearer = np.int64(new) * new - np.int64(old) * old
            gain -= np.float64(ledger.prices[tree.blocks[row - 1, column]]) * dearer
            if new == FORBIDDEN or gain <= 0:
                return False
    return True


@routine
def _book(tree: Tree, row: int, old: Bytes, new: Bytes, ledger: Ledger) -> bool:
    """Enter the errors of `new` in place of those of `old`. Returns whether there is room."""
    inputs, blocks = tree.inputs[row], tree.blocks[row - 1]
    for column in range(inputs.size):
        if old[column] != new[column]:
            freed = int(new[column] == inputs[column]) - int(old[column] == inputs[column])
            ledger.room[blocks[column]] += freed
    has_room = True
    for column in range(blocks.size):
        has_room &= ledger.room[blocks[column]] >= 0
    return has_room


@kernel
def flatten(tree: Tree, flat: Bytes, is_needed: Bytes, ledger: Ledger) -> None:
    """Give each row the states `flat` where that pays, unless a row that stays hangs from it.

    `is_needed` has a place for each row, and starts at zero.
    """
    for row in range(tree.inputs.shape[0] - 1, 0, -1):
        outputs = tree.outputs[row]
        if not is_needed[row] and _pays(tree, row, flat, ledger):
            if _book(tree, row, outputs, flat, ledger):
                for column in range(flat.size):
                    outputs[column] = flat[column]
                tree.units[row] = 0
                continue
            _book(tree, row, flat, outputs, ledger)
        is_needed[tree.references[row, 0]] = 1
