"""Min-sum along the tree in which each row hangs from the row that predicts it.

A row's model is the law of its cell, given the cells of its two references in the same column.
With the second reference held still, each column is a tree, which two passes solve exactly.

A row's table is so small that a pass over the row for each entry beats a look-up for each cell:
the passes are vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.kernels.choosing.states import FORBIDDEN, UNIT_FEE
from rsse_compress.kernels.choosing.units import Ledger, log_units
from rsse_compress.kernels.runtime.jit import kernel, routine

# Sums of three such numbers fit in 16 bits.
_MOST = 8_000  # units that a state can gain or lose, in the rows below it or by its fee
_BARRED = 24_000

# A row's counts start from these, in 1024ths.
_POOLED_PRIOR = 8000  # shared among the states as in all rows so far
_FLAT_PRIOR = 10
_DISCOUNT = 500  # from each count: the mixer has to learn a change, so a rare one costs it more


class Tree(NamedTuple):
    """States go by row, then column. Row 0 is blank: it is the root, and never changes."""

    inputs: Matrix[np.uint8]
    outputs: Matrix[np.uint8]
    fees: Cube[np.uint8]
    blocks: Matrix[np.int32]  # with no row for the root
    references: Matrix[np.int64]  # two for each row
    tables: Matrix[np.int16]  # the units of a cell, by (second reference, first reference, cell)
    units: Ints  # that each row takes under its table
    pooled: Ints  # counts in that order, of all rows
    beliefs: Cube[np.int16]  # what each state adds to the units of its cell's subtree, with fees


class RowScratch(NamedTuple):
    codes: Bytes
    counts: Ints
    prices: NDArray[np.float32]
    found: NDArray[np.int16]
    sums: Matrix[np.int16]  # by state
    best: NDArray[np.int16]
    columns: Ints


@routine
def _pair(high: Bytes, low: Bytes, size: int, codes: Bytes) -> None:
    for column in range(codes.size):
        codes[column] = high[column] * size + low[column]


@routine
def _look_up(table: Any, first: int, step: int, size: int, codes: Bytes, found: Any) -> None:
    """table[first + step * code] for each code, of which there are `size`."""
    for code in range(size):
        entry = table[first + step * code]
        wanted = np.uint8(code)
        for column in range(codes.size):
            kept = found[column]
            found[column] = entry if codes[column] == wanted else kept


@routine
def _fit(tree: Tree, row: int, scratch: RowScratch) -> int:
    """Count the row, and fill its table. Returns the units that the row takes under it."""
    size = tree.fees.shape[1]
    codes, counts = scratch.codes, scratch.counts
    first, second = tree.references[row, 0], tree.references[row, 1]
    _pair(tree.outputs[second], tree.outputs[first], size, codes)
    _pair(codes, tree.outputs[row], size, codes)
    for code in range(counts.size):
        count = np.int32(0)
        wanted = np.uint8(code)
        if second or code < size * size:
            for column in range(codes.size):
                count = np.int32(count + (codes[column] == wanted))
        counts[code] = count
        tree.pooled[code] += count
    units = 0
    for context in range(0, counts.size, size):
        own = pooled = 0
        for code in range(context, context + size):
            own += counts[code]
            pooled += tree.pooled[code]
        total = log_units(1024 * own + _POOLED_PRIOR + size * _FLAT_PRIOR)
        for code in range(context, context + size):
            prior = _POOLED_PRIOR * (tree.pooled[code] + 1) // (pooled + size) + _FLAT_PRIOR
            seen = max(1024 * counts[code] - _DISCOUNT, 0)
            tree.tables[row, code] = total - log_units(seen + prior)
            units += counts[code] * tree.tables[row, code]
    return units


@routine
def _charge(beliefs: Any, fees: Bytes, prices: Any) -> None:
    for column in range(fees.size):
        fee = np.float32(fees[column])
        charge = np.int16(min(prices[column] * fee * fee, np.float32(_MOST)))
        is_forbidden = fees[column] == np.uint8(FORBIDDEN)
        charged = np.int16(beliefs[column] + charge)
        beliefs[column] = np.int16(_BARRED) if is_forbidden else charged


@routine
def _send(tree: Tree, row: int, share: int, scratch: RowScratch) -> None:
    """Add `share` 64ths of `sums` to the row's beliefs, measured from each cell's input."""
    size = tree.fees.shape[1]
    inputs, base = tree.inputs[row], scratch.best
    for state in range(size):
        sums = scratch.sums[state]
        wanted = np.uint8(state)
        for column in range(inputs.size):
            new, kept = sums[column], base[column]
            base[column] = new if inputs[column] == wanted else kept
    for state in range(size):
        sums, beliefs = scratch.sums[state], tree.beliefs[row, state]
        for column in range(inputs.size):
            change = np.int32(np.int32(sums[column] - base[column]) * np.int32(share)) >> 6
            total = np.int32(beliefs[column] + change)
            beliefs[column] = min(max(total, np.int32(-_MOST)), np.int32(_MOST))


@kernel
def fit_rows(tree: Tree, scratch: RowScratch) -> None:
    """Fill `tables` and `units`."""
    for row in range(1, tree.inputs.shape[0]):
        tree.units[row] = _fit(tree, row, scratch)


@kernel
def pass_up(tree: Tree, ledger: Ledger, second_share: int, scratch: RowScratch) -> None:
    """Fill `beliefs`, which start at zero, from the last row to the first.

    A cell also hears `second_share` 64ths of what it costs the rows that hold it still.
    """
    size = tree.fees.shape[1]
    found = scratch.found
    for row in range(tree.inputs.shape[0] - 1, 0, -1):
        first, second = tree.references[row, 0], tree.references[row, 1]
        table, blocks = tree.tables[row], tree.blocks[row - 1]
        for column in range(blocks.size):
            scratch.prices[column] = ledger.prices[np.uint32(blocks[column])]
        for column in range(blocks.size):
            scratch.prices[column] *= np.float32(1 / UNIT_FEE**2)
        for state in range(size):
            _charge(tree.beliefs[row, state], tree.fees[row, state], scratch.prices)
        seconds = size if second else 1
        for above in range(size):
            least = scratch.sums[above]
            for column in range(least.size):
                least[column] = _BARRED
            for state in range(size):
                start = above * size + state
                _look_up(table, start, size * size, seconds, tree.outputs[second], found)
                beliefs = tree.beliefs[row, state]
                for column in range(least.size):
                    least[column] = min(least[column], np.int16(beliefs[column] + found[column]))
        _send(tree, first, np.int64(64), scratch)
        if second and second_share:
            _pair(tree.outputs[first], tree.outputs[row], size, scratch.codes)
            for beside in range(size):
                start = beside * size * size
                sums = scratch.sums[beside]
                _look_up(table, start, np.int64(1), size * size, scratch.codes, sums)
            _send(tree, second, second_share, scratch)


@routine
def _least_gain(gains: Any, columns: Ints, start: int, stop: int, room: int) -> int:
    """The least gain that at most `room` of these columns exceed."""
    low, high = 0, 1 << 15
    while low < high:
        middle = (low + high) // 2
        above = 0
        for place in range(start, stop):
            above += gains[columns[place]] > middle
        if above <= room:
            high = middle
        else:
            low = middle + 1
    return low


@routine
def _admit(tree: Tree, row: int, ledger: Ledger, scratch: RowScratch) -> None:
    """Undo the row's errors of least gain, in each block that has no room for all."""
    gains, columns = scratch.best, scratch.columns
    inputs, outputs, blocks = tree.inputs[row], tree.outputs[row], tree.blocks[row - 1]
    count = 0
    for column in range(inputs.size):
        columns[count] = column
        count += inputs[column] != outputs[column]
    start = 0
    while start < count:
        block = blocks[columns[start]]
        stop = start
        while stop < count and blocks[columns[stop]] == block:
            stop += 1
        excess = max(stop - start - ledger.room[block], 0)
        least = _least_gain(gains, columns, start, stop, ledger.room[block]) if excess else 0
        ledger.room[block] -= stop - start - excess
        ledger.refused[block] += excess
        for bar in (least, least + 1):  # ties go last, and only as far as is needed
            for place in range(start, stop if excess else start):
                column = columns[place]
                if excess and gains[column] < bar and outputs[column] != inputs[column]:
                    outputs[column] = inputs[column]
                    excess -= 1
        start = stop


@kernel
def pass_down(tree: Tree, ledger: Ledger, scratch: RowScratch) -> None:
    """Give each cell its best state, given the rows above as they now are."""
    size = tree.fees.shape[1]
    found, best, kept = scratch.found, scratch.best, scratch.sums[0]
    for row in range(1, tree.inputs.shape[0]):
        first, second = tree.references[row, 0], tree.references[row, 1]
        inputs, outputs = tree.inputs[row], tree.outputs[row]
        _pair(tree.outputs[second], tree.outputs[first], size, scratch.codes)
        for column in range(best.size):
            best[column] = _BARRED
        for state in range(size):
            contexts = size * size if second else size
            _look_up(tree.tables[row], state, size, contexts, scratch.codes, found)
            beliefs = tree.beliefs[row, state]
            wanted = np.uint8(state)
            for column in range(best.size):
                is_input = inputs[column] == wanted
                # The input wins ties.
                total = np.int16(beliefs[column] + found[column] - is_input)
                least, output, own = best[column], outputs[column], kept[column]
                kept[column] = total if is_input else own
                outputs[column] = wanted if total < least else output
                best[column] = min(total, least)
        for column in range(best.size):
            best[column] = kept[column] - best[column]
        _admit(tree, row, ledger, scratch)
