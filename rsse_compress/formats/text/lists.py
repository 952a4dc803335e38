"""Fields that hold a list of values, as in `7,"[0, 1, 1]"` and `7;0 1 1`."""

from dataclasses import replace

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text.columns import Columns
from rsse_compress.formats.text.values import Cells, Mask, TokenType, Values, elements_of


def hold_lists(cells: Cells, values: Values) -> Mask:
    """For each column, whether most of its values are lists."""
    types = values.types[cells]
    return np.asarray(2 * (types == TokenType.LIST).sum(0) > (types != TokenType.MISSING).sum(0))


def unpacked(table: Columns, options: ReadingOptions) -> Columns:
    """The table with the elements of each list one below another."""
    tokens = table.values.tokens
    weights: Ints = table.weights.copy()
    uneven = []
    columns = [[tokens[cell] for cell in column] for column in table.cells.T.tolist()]
    for at in np.flatnonzero(hold_lists(table.cells, table.values)).tolist():
        lists = list(filter(None, map(elements_of, columns[at])))
        sizes = sorted(map(len, lists))
        weights[at] = usual = sizes[len(sizes) // 2]
        if 10 * sizes.count(usual) < 9 * len(sizes):
            uneven.append(at)
        columns[at] = [element for each in lists for element in each]
    return replace(Columns.of_tokens(columns, table.names, weights, options), uneven=tuple(uneven))
