"""Few coordinates by exact rejection sampling: a block is the index of a candidate from the prior.

That costs the block's KL divergence and a few bits, but time that grows as the largest ratio of
its posterior to its prior. So a block is halved until it is quick.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rsse_compress.container.budget import spend
from rsse_compress.core.randomness import Key
from rsse_compress.kernels.sampling.fields import BLOCK_INDEX, SPLITS
from rsse_compress.kernels.sampling.rejection import read_blocks, select
from rsse_compress.messages.code import StepReader, StepWriter, damaged
from rsse_compress.messages.keys import CANDIDATES, SenderKeys
from rsse_compress.messages.sides import PosteriorSide, PriorSide

#: The format allows no more coordinates.
MOST_COORDINATES = 1 << 20

_MOST_TRIED = 1 << 13  # coordinates, by the sender

# The base-2 logarithm of the work that any block may take, in tens of nanoseconds.
_BLOCK_WORK = 14

_COORDINATE_WORK = 500  # nanoseconds of reading, for the budget


class _Block(NamedTuple):
    """One that is split is followed by its halves, or is one coordinate, which is coded plain."""

    start: int
    length: int
    is_split: bool


def is_worth_trying(count: int, columns: int, work: int) -> bool:
    """The laws' table takes work too. `work` is as `Blocks` takes it."""
    return 0 < count <= _MOST_TRIED and count * columns <= 1 << work - 1


class Blocks:
    """The sender's plan, which depends on the two laws alone. Its blocks share 2^`work` units."""

    def __init__(self, posterior: PosteriorSide, work: int) -> None:
        self._posterior = posterior
        self._edges, masses = posterior.table()
        masses /= masses.sum(axis=1, keepdims=True)
        priors = np.diff(self._edges) / 2.0**posterior.prior.depth
        ratios = masses / priors
        peaks = ratios.max(axis=1, keepdims=True)
        self._ratios = ratios / peaks
        divergences = (masses * np.log2(np.maximum(ratios, 1e-30))).sum(axis=1)
        self._plain_bits = -(masses * np.log2(priors)).sum(axis=1)
        self._divergence_below = [0.0, *divergences.cumsum().tolist()]
        self._log_peak_below = [0.0, *np.log2(peaks).cumsum().tolist()]
        self._blocks = list(self._cut(0, len(masses), work))

    @property
    def expected_bits(self) -> float:
        return sum(map(self._bits, self._blocks)) + (len(self._blocks) - 1) / 2

    def write(self, code: StepWriter, keys: SenderKeys) -> None:
        prior = self._posterior.prior
        stream, private = keys.shared.child(CANDIDATES).stream(), keys.draws.stream()
        points, plain = np.zeros(prior.count, np.int64), []
        for start, length, is_split in self._blocks:
            code.number(SPLITS + length.bit_length(), is_split)
            if not is_split:
                part = slice(start, start + length)
                laws = self._edges[part], self._ratios[part]
                index = select(stream, prior.depth, start, *laws, private, points[part])
                code.large(BLOCK_INDEX, index)
            elif length == 1:
                plain.append(start)
        prior.locate(points)
        if plain:
            self._posterior.write_plain(code, private, np.array(plain, np.int64))

    def _cut(self, start: int, length: int, allowed: int) -> Iterator[_Block]:
        log_tries = self._log_peak_below[start + length] - self._log_peak_below[start]
        is_split = log_tries + math.log2(1 + length / 16) > max(allowed, _BLOCK_WORK)
        yield _Block(start, length, is_split)
        if is_split and (half := length // 2):
            yield from self._cut(start, half, allowed - 1)
            yield from self._cut(start + half, length - half, allowed - 1)

    def _bits(self, block: _Block) -> float:
        start, length, is_split = block
        if is_split:
            return float(self._plain_bits[start]) if length == 1 else 0
        divergence = max(self._divergence_below[start + length] - self._divergence_below[start], 0)
        return divergence + math.log2(1 + divergence) + min(1, 3 * math.sqrt(divergence))


def read(prior: PriorSide, code: StepReader, key: Key) -> None:
    if prior.count > MOST_COORDINATES:
        raise damaged(f"{prior.count} coordinates are too many for rejection sampling")
    spend(_COORDINATE_WORK * prior.count)
    points, ends = np.empty(prior.count, np.int64), np.empty(64, np.int64)
    if not read_blocks(code.numbers, key.child(CANDIDATES).stream(), prior.depth, ends, points):
        raise damaged("a block of candidates is not valid")
    prior.locate(np.maximum(points, 0))
    if (plain := np.flatnonzero(points < 0)).size:
        prior.read_plain(code, plain)
    code.check_length()
