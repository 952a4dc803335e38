"""How the searches count bits and errors. Bits are integers, so every processor chooses alike."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.jit import inline
from rsse_compress.kernels.runtime.words import leading_zeros

BIT = 64  # units in one bit


class Ledger(NamedTuple):
    """An entry for each block."""

    prices: NDArray[np.float32]  # the units that an error of cost 1 must save
    room: Ints  # errors that may still be made
    refused: Ints  # errors that were worth their price, but found no room


@inline
def log_units(value: int) -> int:
    """The logarithm of a positive integer below 2^47, within a hundredth of a bit."""
    exponent = 63 - leading_zeros(value)
    fraction = (value << 16 >> exponent) - (1 << 16)
    bulge = fraction * ((1 << 16) - fraction) * 22 >> 22  # log2(1 + f) is near f + 0.34 f (1 - f)
    return exponent * BIT + (fraction + bulge + 512 >> 10)
