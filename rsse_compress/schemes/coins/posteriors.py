"""A channel as the law of each next output symbol, given the input and the errors so far."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.core.arrays import Floats

#: The longest block that can be one strand.
LONGEST_STRAND = 256

_LEFT_VALUES = 512  # of the field of a lane that counts the symbols left


@dataclass(frozen=True, eq=False)
class Posterior:
    """The next output follows `kept[x]` or `changed[x]`, in the shares of the strand's state."""

    kept: Floats
    changed: Floats
    shares: Floats  # row 512 r + m is for room for r errors in m symbols

    @property
    def outputs(self) -> Floats:
        """Both matrices, as `kernels.coins.trees.weigh` takes them."""
        return np.stack([self.kept.T, self.changed.T], axis=-1).reshape(len(self.kept), -1)


def symmetric_matrix(alphabet: int, wrong: float) -> Floats:
    return np.where(np.eye(alphabet, dtype=bool), 1 - wrong, wrong / (alphabet - 1))


@functools.lru_cache(maxsize=64)
def mean_weight(channel: Channel) -> float:
    """The mean number of errors in a block, summed in one order on every machine."""
    return math.fsum(channel.table.probabilities * channel.table.weights)


def of_each_symbol(matrix: Floats) -> Posterior:
    """For strands of one symbol."""
    return Posterior(matrix, np.zeros_like(matrix), np.array([[1.0, 0.0]] * 2))


@functools.lru_cache(maxsize=16)
def of_each_block(channel: Channel) -> Posterior:
    """The next symbol is right or wrong in proportion to the error patterns that each leaves.

    Under `cover` it is the ball's posterior. The table serves shorter blocks and radii too.
    """
    alphabet, radius = channel.alphabet, channel.bound or 0
    shares = np.zeros((radius + 1, _LEFT_VALUES, 2))
    exact = not channel.is_ball
    patterns = [1] + [0 if exact else 1] * radius  # by room, of the symbols after this one
    for left in range(1, channel.block + 1):
        wrong = [0] + [(alphabet - 1) * count for count in patterns[:-1]]
        for room, (if_right, if_wrong) in enumerate(zip(patterns, wrong, strict=True)):
            if total := if_right + if_wrong:
                shares[room, left] = if_right / total, if_wrong / total
        patterns = [if_right + if_wrong for if_right, if_wrong in zip(patterns, wrong, strict=True)]
    return Posterior(np.eye(alphabet), symmetric_matrix(alphabet, 1), shares.reshape(-1, 2))
