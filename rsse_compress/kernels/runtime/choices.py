"""Draws from a table of thresholds, a word of the stream each."""

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime.generator import BATCH_WORDS, write_batch
from rsse_compress.kernels.runtime.jit import kernel
from rsse_compress.kernels.runtime.words import shift_down

_GUIDE_BITS = 11

#: Words in the scratch array of `pick`: a batch, then the guide.
SCRATCH = BATCH_WORDS + (1 << _GUIDE_BITS)


@kernel
def pick(stream: Ints, thresholds: Ints, scratch: Ints, choices: NDArray[np.int32]) -> None:
    """The first index whose threshold is above a word's top 62 bits, as a 32-bit number.

    A guide table (Chen and Asau, 1974) gives the least index that the top bits allow. That is
    nearly always the answer, so no branch is mispredicted.
    """
    guide = scratch[BATCH_WORDS:]
    least = 0
    for top in range(guide.size):
        while thresholds[least] <= top << 62 - _GUIDE_BITS:
            least += 1
        guide[top] = least
    for first in range(0, choices.size, BATCH_WORDS):
        write_batch(stream, first // BATCH_WORDS, scratch, np.int64(0))
        for index in range(min(BATCH_WORDS, choices.size - first)):
            draw = shift_down(scratch[np.uint64(index)], 2)
            choice = guide[np.uint64(draw >> 62 - _GUIDE_BITS)]
            while thresholds[np.uint64(choice)] <= draw:
                choice += 1
            choices[np.uint64(first + index)] = choice
