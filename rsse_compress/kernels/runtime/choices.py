"""Draws from a table of thresholds, a word of the stream each."""

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.generator import BATCH_WORDS, write_batches
from rsse_compress.kernels.runtime.jit import kernel
from rsse_compress.kernels.runtime.words import shift_down

_GUIDE_BITS = 11
_GUIDE_SHIFT = 62 - _GUIDE_BITS
_DRAWS = 8 * BATCH_WORDS  # at a time

#: Words in the scratch array of `pick`: the draws, then the guide.
SCRATCH = _DRAWS + (1 << _GUIDE_BITS)


@kernel
def pick(stream: Ints, thresholds: Ints, scratch: Ints, choices: NDArray[np.int32]) -> None:
    """The first index whose threshold is above a word's top 62 bits, as a 32-bit number.

    A guide table (Chen and Asau, 1974) gives the least index that the top bits allow. That is
    nearly always the answer. Where it may not be, the guide has its complement.
    """
    guide = scratch[_DRAWS:]
    least = 0
    for top in range(guide.size):
        while thresholds[least] <= top << _GUIDE_SHIFT:
            least += 1
        guide[top] = least if thresholds[least] >= (top + 1) << _GUIDE_SHIFT else ~least
    for first in range(0, choices.size, _DRAWS):
        part = choices[first : first + _DRAWS]
        batches = -(-part.size // BATCH_WORDS)
        write_batches(stream, first // BATCH_WORDS, np.int64(1), batches, scratch)
        for index in range(np.uint64(part.size)):
            choice = guide[np.uint64(shift_down(scratch[index], 64 - _GUIDE_BITS))]
            if choice < 0:
                choice = ~choice
                while thresholds[np.uint64(choice)] <= shift_down(scratch[index], 2):
                    choice += 1
            part[index] = choice
