"""The list of coordinates that are still tossing coins."""

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.jit import kernel


@kernel
def close_ranks(coordinates: Ints, nodes: Ints) -> int:
    """Drop those whose node is 0, in place. Returns how many are left."""
    kept = np.uint64(0)
    for at in range(nodes.size):
        node = nodes[at]
        coordinates[kept], nodes[kept] = coordinates[at], node
        kept += np.uint64(node != 0)
    return int(kept)
