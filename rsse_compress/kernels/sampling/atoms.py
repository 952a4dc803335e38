"""Passes over the atoms, which are made 128 at a time for one coordinate, and never stored.

Coordinate i of the atoms in block b is row b n + i of their source, where n is the dimension.
"""

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.kernels.runtime.jit import kernel
from rsse_compress.kernels.sampling.normals import ROW, NormalSource, make_row


@kernel
def project(source: NormalSource, block: int, direction: Floats, totals: Floats) -> None:
    """Add the product of each of a block's atoms with `direction` to its total."""
    row = source.row
    for at in range(direction.size):
        weight = direction[at]
        if weight:
            make_row(source, block * direction.size + at)
            for atom in range(ROW):
                totals[atom] += weight * row[atom]


@kernel
def add_up(source: NormalSource, block: int, signs: NDArray[np.int32], sums: Ints) -> None:
    """Add a block's atoms to `sums`, each times its sign, which may be 0."""
    row = source.row
    for at in range(sums.size):
        make_row(source, block * sums.size + at)
        total = 0
        for atom in range(ROW):
            total += int(np.int32(signs[atom] * row[atom]))
        sums[at] += total
