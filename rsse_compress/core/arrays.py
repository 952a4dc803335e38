"""Names for the array types that pass between modules.

A kernel is compiled from its annotations. There `NDArray` has one axis, and so have its aliases.
"""

from typing import Annotated, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_Element = TypeVar("_Element", bound=np.generic)

#: Arrays of two and of three axes, as in `Matrix[np.int32]`.
Matrix: TypeAlias = Annotated[NDArray[_Element], 2]
Cube: TypeAlias = Annotated[NDArray[_Element], 3]

Bytes: TypeAlias = NDArray[np.uint8]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

#: One block a row. A row is one little-endian integer in 64-bit words, whose most significant
#: digit is the block's first symbol: symbol i of n stands at bit (n - 1 - i) * width.
#: Unused high bits are zero. Words are signed, because numba turns mixed signs into floats.
Blocks: TypeAlias = Matrix[np.int64]
