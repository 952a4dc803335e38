"""PolarSim (Sriramu, Barsz, Polito and Wagner, 2024) on the binary symmetric channel.

A baseline for the reports and the benchmark, and no part of the format. The encoder draws the
polar transform of the output bit by bit, each given the input and the bits before it, by comparing
its probability with a shared uniform number. The decoder makes the same comparison with 1/2, and
is told where the two differ. Those corrections are the message.
"""

import numpy as np
from numpy.typing import NDArray

from rsse_compress.channels.base import whole_number
from rsse_compress.channels.standard import exact_fraction
from rsse_compress.container.limits import MAX_BLOCK
from rsse_compress.core.arrays import Floats
from rsse_compress.errors import OptionError

_BELIEFS_AT_ONCE = 1 << 17  # a batch of trials that stays in the processor's cache


def polarsim_rate(block: int, probability: float, trials: int, seed: int) -> float:
    """Bits per symbol, with each correction coded ideally for its place in the transform.

    The chance of each correction is estimated from `trials` blocks. Few trials err on the low side.

    >>> round(polarsim_rate(4096, 0.11, trials=200, seed=1), 2)
    0.57
    """
    block = whole_number("block", block, 1, MAX_BLOCK)
    if block & block - 1:
        raise OptionError(f"PolarSim needs a block that is a power of two, not {block}")
    trials = whole_number("trials", trials, 1, 1 << 30)
    probability = float(exact_fraction("probability", probability))
    random, certainty = np.random.default_rng(seed), np.zeros(block)
    step = max(1, _BELIEFS_AT_ONCE // block)
    for done in range(0, trials, step):
        errors = random.random((block, min(step, trials - done))) < probability
        certainty += np.abs(transform_beliefs(errors, probability)).sum(axis=1)
    corrected = np.clip(certainty / trials / 2, 0, 0.5)  # the mean of |P(1) - 1/2|
    corrected = corrected[corrected > 0]
    entropy = -corrected * np.log2(corrected) - (1 - corrected) * np.log2(1 - corrected)
    return float(entropy.sum() / block)


def transform_beliefs(errors: NDArray[np.bool_], probability: float) -> Floats:
    """P(right) - P(wrong) for each bit of the transform, given the input and the bits before it.

    `errors` has a column for each trial. By symmetry the output may be taken as all zeros; then
    every earlier bit is known, and a whole level of the tree is one array operation.
    """
    beliefs = np.where(errors, 2 * probability - 1, 1 - 2 * probability)
    for level in range(len(errors).bit_length() - 1):
        nodes = beliefs.reshape(1 << level, 2, -1)
        product, total = nodes[:, 0] * nodes[:, 1], nodes[:, 0] + nodes[:, 1]
        nodes[:, 0] = product
        nodes[:, 1] = np.clip(total / np.maximum(1 + product, 1e-300), -1, 1)
    return beliefs
