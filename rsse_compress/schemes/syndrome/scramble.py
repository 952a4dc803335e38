"""The random relabelling of a block that makes any error pattern uniform within its class.

It is the permutation of the paper's Proposition 2.
"""

import enum
import functools
from collections.abc import Iterable

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.channels.base import Channel
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import LARGEST_BATCH
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import symbol_width
from rsse_compress.kernels.syndrome import scramble


class Scramble(enum.IntEnum):
    """How much is randomised."""

    NONE = 0
    PERMUTE = 1  # makes a pattern uniform within its type
    PERMUTE_AND_SCALE = 2  # over a field, makes it uniform within its weight

    @classmethod
    def needed_for(cls, channel: Channel, codes: Iterable[LinearCode]) -> "Scramble":
        """An erasure code's patterns are pieces of the shift, so their symbols are uniform."""
        uneven = channel.alphabet > 2 and not all(code.is_erasure for code in codes)
        return cls.PERMUTE_AND_SCALE if uneven and channel.by_weight else cls.PERMUTE


@functools.cache
def _batches(n: int, factors: int, alphabet: int) -> tuple[Ints, Ints]:
    """The bounds of one block's draws, and the (end, product) of each group that shares a word."""
    bounds = [*range(n, 1, -1), *[alphabet - 1] * factors]
    groups: list[tuple[int, int]] = []
    for end, bound in enumerate(bounds, 1):
        joins = groups and groups[-1][1] * bound <= LARGEST_BATCH
        groups.append((end, groups.pop()[1] * bound if joins else bound))
    return np.array(bounds, np.int64), np.array(groups, np.int64).reshape(-1, 2)


class Scrambler:
    """One relabelling for each of `count` blocks."""

    def __init__(self, kind: Scramble, n: int, alphabet: int, count: int, key: Key) -> None:
        factors = n if kind == Scramble.PERMUTE_AND_SCALE else 0
        self._field = arithmetic(alphabet)
        self._width = symbol_width(alphabet)
        self._draws = np.empty((count, n), np.uint8), np.empty((count, factors), np.uint8)
        scramble.draw(key.stream(), *_batches(n, factors, alphabet), *self._draws)

    def forward(self, blocks: Blocks) -> Blocks:
        out = np.zeros_like(blocks)
        scramble.forward(blocks, self._width, *self._draws, self._field.multiply, out)
        return out

    def backward(self, blocks: Blocks) -> Blocks:
        out = np.zeros_like(blocks)
        over = self._field.multiply[self._field.inverse]
        scramble.backward(blocks, self._width, *self._draws, over, out)
        return out
