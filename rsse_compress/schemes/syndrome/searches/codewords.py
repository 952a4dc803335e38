"""Try every codeword: for binary codes with few message bits."""

import functools
from dataclasses import dataclass

import numpy as np

from rsse_compress.channels.base import Outcome
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import to_blocks, word_count
from rsse_compress.kernels.syndrome import codeword_search

_LARGEST_DIMENSION = 12


def nanoseconds(n: int, k: int, alphabet: int, heaviest: int, iterations: float) -> float | None:
    """The time for one block; None if there are too many codewords."""
    if alphabet > 2 or k > _LARGEST_DIMENSION:
        return None
    words = word_count(n, 2)
    compared = iterations * words * 2**k
    return timing.nanoseconds(
        "codeword_search",
        block=1,
        shift_word=iterations * words,
        short_codeword=compared * (words == 1),
        long_codeword_word=compared * (words > 1),
    )


def allowed_weights(outcomes: tuple[Outcome, ...], heaviest: int) -> Bytes:
    """1 for each of the `outcomes`, by weight."""
    return np.isin(np.arange(heaviest + 1), outcomes).astype(np.uint8)


@dataclass(frozen=True)
class CodewordSearch:
    """Accepts the cosets whose lightest word has one of the `outcomes`."""

    code: LinearCode
    outcomes: tuple[Outcome, ...]

    @functools.cached_property
    def _tables(self) -> tuple[Blocks, Bytes]:
        return to_blocks(self.code.codewords(), 2), allowed_weights(self.outcomes, self.code.n)

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        steps = np.empty(len(syndromes), np.int64)
        errors = np.zeros((len(syndromes), word_count(self.code.n, 2)), np.int64)
        codeword_search.search(
            syndrome_map(self.code).shifts(shifts), syndromes, *self._tables, steps, errors
        )
        return steps, errors
