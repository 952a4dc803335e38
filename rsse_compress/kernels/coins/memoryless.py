"""Passing symbols through a memoryless channel, in integers."""

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import kernel
from rsse_compress.kernels.runtime.words import shift_down


@kernel
def pick_outputs(stream: Ints, thresholds: Matrix[np.int64], inputs: Bytes, outputs: Bytes) -> None:
    """Each symbol picks from its own row with the next word, by bisection with no branch."""
    for at in range(inputs.size):
        draw = shift_down(next_word(stream), 2)
        first = 0
        left = thresholds.shape[1]
        while left > 1:
            half = left >> 1
            first += half * (thresholds[inputs[at], first + half - 1] <= draw)
            left -= half
        outputs[at] = first
