"""Min-sum along the tree in which each row hangs from the row that predicts it.

A row's model is the law of its cell, given the cells of its two references in the same column.
With the second reference held still, each column is a tree, which two passes solve exactly.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.kernels.choosing.states import FORBIDDEN
from rsse_compress.kernels.choosing.units import Ledger, log_units
from rsse_compress.kernels.choosing.vectors import (
    COLUMNS,
    fill,
    fill_wide,
    load,
    load_bytes,
    load_wide,
    look_up,
    maximum,
    minimum,
    to_bytes,
    to_short,
    to_wide,
    where_equal,
    where_less,
)
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.lanes import store

# Sums of three such numbers fit in 16 bits.
_MOST = 8_000  # units that a state can gain or lose, in the rows below it or by its fee
_BARRED = 24_000

# A price, in quarters of a unit, times a squared fee fits in 32 bits.
_MOST_PRICE = 32_000
_CHARGE_SHIFT = 10  # for the quarters, and the square of the unit fee

# A row's counts start from these, in 1024ths.
_POOLED_PRIOR = 8000  # shared among the states as in all rows so far
_FLAT_PRIOR = 10
_DISCOUNT = 500  # from each count: the mixer has to learn a change, so a rare one costs it more


class Tree(NamedTuple):
    """States go by row, then column. Row 0 is blank: it is the root, and never changes.

    Rows are padded with state 0 to whole vectors.
    """

    inputs: Matrix[np.uint8]
    outputs: Matrix[np.uint8]
    fees: Cube[np.uint8]
    blocks: Matrix[np.int32]  # with no row for the root, and no padding
    references: Matrix[np.int64]  # two for each row
    tables: Matrix[np.int16]  # the units of a cell, by (second reference, first reference, cell)
    units: Ints  # that each row takes under its table
    pooled: Ints  # counts in that order, of all rows
    beliefs: Cube[np.int16]  # what each state adds to the units of its cell's subtree, with fees


class RowScratch(NamedTuple):
    codes: Bytes
    counts: Ints
    gains: NDArray[np.int16]
    gain_words: Ints  # the same memory
    columns: Ints
    prices: NDArray[np.int32]  # of one vector
    sums: Matrix[np.int16]  # a vector for each state


@inline
def _outputs(tree: Tree, row: int, column: int) -> Any:
    return load_bytes(tree.outputs, row * tree.outputs.shape[1] + column)


@inline
def _pair(tree: Tree, high: int, low: int, column: int) -> Any:
    """The outputs of two rows, as digits."""
    return _outputs(tree, high, column) * fill(tree.fees.shape[1]) + _outputs(tree, low, column)


@inline
def _place(tree: Tree, row: int, state: int, column: int) -> int:
    """The flat index in `fees` and `beliefs`."""
    return (row * tree.fees.shape[1] + state) * tree.fees.shape[2] + column


@routine
def _fit(tree: Tree, row: int, scratch: RowScratch) -> int:
    """Count the row, and fill its table. Returns the units that the row takes under it."""
    size = tree.fees.shape[1]
    codes, counts = scratch.codes, scratch.counts
    first, second = tree.references[row, 0], tree.references[row, 1]
    for column in range(0, codes.size, COLUMNS):
        context = _pair(tree, second, first, column)
        store(codes, column, to_bytes(context * fill(size) + _outputs(tree, row, column)))
    for code in range(counts.size):
        count = np.int32(0)
        wanted = np.uint8(code)
        if second or code < size * size:
            for column in range(codes.size):
                count = np.int32(count + (codes[column] == wanted))
        counts[code] = count if code else count - (codes.size - tree.blocks.shape[1])
        tree.pooled[code] += counts[code]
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


@inline
def _price(ledger: Ledger, block: int) -> int:
    return int(min(4 * np.float64(ledger.prices[np.uint32(block)]), _MOST_PRICE))


@inline
def _charge(
    tree: Tree, size: int, row: int, column: int, ledger: Ledger, scratch: RowScratch
) -> None:
    """Add each state's fee, at its block's price, to its belief."""
    blocks = tree.blocks[row - 1]
    last = min(column + COLUMNS, blocks.size) - 1
    prices = fill_wide(_price(ledger, blocks[column]))
    if blocks[column] != blocks[last]:
        for lane in range(COLUMNS):
            scratch.prices[lane] = _price(ledger, blocks[min(column + lane, last)])
        prices = load_wide(scratch.prices, 0)
    for state in range(size):
        place = _place(tree, row, state, column)
        fees = load_bytes(tree.fees, place)
        charges = (prices * to_wide(fees * fees)) >> _CHARGE_SHIFT
        beliefs = load(tree.beliefs, place) + to_short(minimum(charges, fill_wide(_MOST)))
        store(tree.beliefs, place, where_equal(fees, fill(FORBIDDEN), fill(_BARRED), beliefs))


@inline
def _send(tree: Tree, size: int, row: int, column: int, share: int, sums: Matrix[np.int16]) -> None:
    """Add `share` 64ths of `sums` to the row's beliefs, measured from each cell's input."""
    inputs = load_bytes(tree.inputs, row * tree.inputs.shape[1] + column)
    base = load(sums, 0)
    for state in range(1, size):
        base = where_equal(inputs, fill(state), load(sums, state * COLUMNS), base)
    for state in range(size):
        change = load(sums, state * COLUMNS) - base
        if share < 64:
            change = ((change >> 2) * fill(share)) >> 4  # in two steps, to stay within 16 bits
        place = _place(tree, row, state, column)
        total = load(tree.beliefs, place) + change
        store(tree.beliefs, place, minimum(maximum(total, fill(-_MOST)), fill(_MOST)))


@kernel
def fit_rows(tree: Tree, scratch: RowScratch) -> None:
    """Fill `tables` and `units`."""
    for row in range(1, tree.inputs.shape[0]):
        tree.units[row] = _fit(tree, row, scratch)


@inline
def _rise(tree: Tree, size: int, row: int, ledger: Ledger, share: int, scratch: RowScratch) -> None:
    """Tell the row's references what each of their states would cost it."""
    first, second = tree.references[row, 0], tree.references[row, 1]
    table = tree.tables[row]
    for column in range(0, tree.inputs.shape[1], COLUMNS):
        _charge(tree, size, row, column, ledger, scratch)
        held = _outputs(tree, second, column)
        for above in range(size):
            least = fill(_BARRED)
            for state in range(size):
                units = look_up(table, above * size + state, size * size, size, held)
                least = minimum(least, load(tree.beliefs, _place(tree, row, state, column)) + units)
            store(scratch.sums, above * COLUMNS, least)
        _send(tree, size, first, column, np.int64(64), scratch.sums)
        if second and share:
            held = _pair(tree, first, row, column)
            for beside in range(size):
                units = look_up(table, beside * size * size, np.int64(1), size * size, held)
                store(scratch.sums, beside * COLUMNS, units)
            _send(tree, size, second, column, share, scratch.sums)


@kernel
def pass_up(tree: Tree, ledger: Ledger, second_share: int, scratch: RowScratch) -> None:
    """Fill `beliefs`, which start at zero, from the last row to the first.

    A cell also hears `second_share` 64ths of what it costs the rows that hold it still.
    """
    size = tree.fees.shape[1]
    for row in range(tree.inputs.shape[0] - 1, 0, -1):
        if size == 2:  # bits fill the largest chunks, and a constant unrolls the loops
            _rise(tree, np.int64(2), row, ledger, second_share, scratch)
        else:
            _rise(tree, size, row, ledger, second_share, scratch)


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
    gains, columns = scratch.gains, scratch.columns
    inputs, outputs, blocks = tree.inputs[row], tree.outputs[row], tree.blocks[row - 1]
    count = 0
    for word in range(scratch.gain_words.size):
        if scratch.gain_words[word]:
            for column in range(4 * word, 4 * word + 4):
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


@inline
def _settle(tree: Tree, size: int, row: int, scratch: RowScratch) -> None:
    """Give each cell its best state, and note what that gains over its input."""
    first, second = tree.references[row, 0], tree.references[row, 1]
    table, width = tree.tables[row], tree.inputs.shape[1]
    for column in range(0, width, COLUMNS):
        context = _pair(tree, second, first, column)
        outputs = inputs = load_bytes(tree.inputs, row * width + column)
        least = own = fill(_BARRED)
        for state in range(size):
            beliefs = load(tree.beliefs, _place(tree, row, state, column))
            total = beliefs + look_up(table, state, size, size * size, context)
            own = where_equal(inputs, fill(state), total, own)
            outputs = where_less(total, least, fill(state), outputs)
            least = minimum(total, least)
        outputs = where_equal(own, least, inputs, outputs)  # the input wins ties
        store(tree.outputs, row * width + column, to_bytes(outputs))
        store(scratch.gains, column, own - least)


@kernel
def pass_down(tree: Tree, ledger: Ledger, scratch: RowScratch) -> None:
    """Choose each row's outputs, given the rows above as they now are."""
    size = tree.fees.shape[1]
    for row in range(1, tree.inputs.shape[0]):
        if size == 2:
            _settle(tree, np.int64(2), row, scratch)
        else:
            _settle(tree, size, row, scratch)
        _admit(tree, row, ledger, scratch)
