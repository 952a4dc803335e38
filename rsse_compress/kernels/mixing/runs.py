"""Between a skeleton's runs with their symbols, and one value for each cell.

The cells of table t have `sizes[t]` values, from `firsts[t]` on. A table with one value is fixed,
and takes no symbol.
"""

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import kernel


@kernel
def merge(runs: Bytes, symbols: Bytes, firsts: Ints, sizes: Ints, cells: Bytes) -> tuple[int, int]:
    """The numbers of cells and of symbols in valid runs. Fills `cells`, unless it is empty."""
    at = count = taken = 0
    while at < runs.size:
        table = runs[at]
        length = shift = 0
        more = True
        while more:
            at += 1
            length |= (runs[at] & 127) << shift
            shift += 7
            more = runs[at] > 127
        at += 1
        takes = sizes[table] > 1
        for index in range(length if cells.size else 0):
            cells[count + index] = firsts[table] + (symbols[taken + index] if takes else 0)
        count += length
        taken += length if takes else 0
    return count, taken


@kernel
def split(
    cells: Bytes, tables: Ints, firsts: Ints, sizes: Ints, symbols: Bytes, runs: Bytes
) -> tuple[int, int]:
    """How much of `symbols` and `runs` the cells fill. Those have room for one and two each."""
    at = start = taken = 0
    while start < cells.size:
        table = tables[cells[start]]
        takes = sizes[table] > 1
        stop = start
        while stop < cells.size and tables[cells[stop]] == table:
            if takes:
                symbols[taken] = cells[stop] - firsts[table]
                taken += 1
            stop += 1
        runs[at] = table
        length = stop - start
        while length > 127:
            at += 1
            runs[at] = length & 127 | 128
            length >>= 7
        runs[at + 1] = length
        at += 2
        start = stop
    return taken, at
