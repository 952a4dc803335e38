"""The price of an error in each block: the bits that it must save."""

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.choosing.units import BIT, Ledger

_LEAST = 0.05  # bits; below that, the model's own error decides whether anything is saved
_PROHIBITIVE = 1e6
_FIRST_SHARE = 0.3
_STEPS = 0.6, 1.5


def new_ledger(radii: Ints) -> Ledger:
    return Ledger(np.zeros(radii.size, np.float32), radii.copy(), np.zeros_like(radii))


def guess(ledger: Ledger, radii: Ints, bits: float, most: float) -> None:
    """Set the first prices from the chunk's bits, of which errors seldom save more than half."""
    price = min(max(_FIRST_SHARE * bits / radii.sum(), _LEAST), most)
    ledger.prices[:] = np.where(radii > 0, price, _PROHIBITIVE) * BIT


def adjust(ledger: Ledger, radii: Ints, reserve: float = 0, power: float = 1) -> None:
    """Move each price by its block's demand for errors, over all but a `reserve` of its radius."""
    wanted = radii - ledger.room + ledger.refused
    demand = (wanted + 0.5) / (radii * (1 - reserve) + 0.5)
    ledger.prices[:] = np.maximum(ledger.prices * (demand**power).clip(*_STEPS), _LEAST * BIT)
    ledger.refused[:] = 0
