"""The errors that an encoder may choose in a chunk, and what each costs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Floats, Ints


@dataclass(frozen=True)
class Allowance:
    """Arrays with an entry for each symbol are in the order that the chunk stores them."""

    blocks: NDArray[np.int32]  # the block of each symbol
    radii: Ints  # the most errors in each block
    costs: Floats  # q by q, a row for each input: 0 on the diagonal, and inf forbids a change
    importance: NDArray[np.float32] | None = None  # scales each symbol's costs; inf keeps it

    def permits(self, inputs: Bytes, outputs: Bytes) -> bool:
        """Whether every block keeps its bound, and no change is forbidden.

        >>> allowance = Allowance(np.int32([0, 0, 1]), np.array([1, 1]), 1 - np.eye(2))
        >>> [allowance.permits(np.uint8([0, 0, 0]), np.uint8(y)) for y in ([1, 0, 1], [1, 1, 0])]
        [True, False]
        """
        changed = np.flatnonzero(inputs != outputs)
        errors = np.bincount(self.blocks[changed], minlength=self.radii.size)
        is_forbidden = np.isinf(self.costs[inputs[changed], outputs[changed]])
        if self.importance is not None:
            is_forbidden |= np.isinf(self.importance[changed])
        return bool((errors <= self.radii).all() and not is_forbidden.any())
