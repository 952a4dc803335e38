"""Names for the array types that pass between modules."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

#: One block a row. A row is one little-endian integer in 64-bit words, whose most significant
#: digit is the block's first symbol: symbol i of n stands at bit (n - 1 - i) * width.
#: Unused high bits are zero. Words are signed, because numba turns mixed signs into floats.
Blocks: TypeAlias = NDArray[np.int64]
