"""Look each candidate up in a table: for codes with few check symbols."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress import kernels
from rsse_compress.algebra.field import arithmetic
from rsse_compress.channels.base import Outcome, pattern_count
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import (
    TIGHT_WIDTHS,
    block_weights,
    symbol_width,
    to_blocks,
    word_count,
)
from rsse_compress.kernels.syndrome import table_search, tracks

_MOST_SYNDROMES = 1 << 24
_MOST_PATTERN_WORDS = 1 << 21


def nanoseconds(n: int, k: int, alphabet: int, heaviest: int, iterations: float) -> float | None:
    """The time for one block; None if the table would be too large."""
    size = alphabet ** (n - k)
    if size > _MOST_SYNDROMES:
        return None
    patterns = sum(pattern_count((weight,), n, alphabet) for weight in range(heaviest + 1))
    words = patterns * word_count(n, alphabet)
    if words > _MOST_PATTERN_WORDS:
        return None
    if alphabet in TIGHT_WIDTHS:
        syndrome_bytes = -(-size.bit_length() // 8)
        each = timing.nanoseconds("table_search", tight_iteration=1, tight_byte=syndrome_bytes)
    else:
        each = timing.nanoseconds("table_search", loose_iteration=1, loose_check=n - k)
    each += timing.nanoseconds("table_search", bitmap_miss=max(0.0, math.log2(size) - 18))
    once = timing.nanoseconds("table_search", block=1, pattern_miss=words > 1 << 16)
    return once + each * iterations


@dataclass(frozen=True)
class TableSearch:
    """Accepts the syndromes of the `outcomes`, which lie within the packing radius."""

    code: LinearCode
    outcomes: tuple[Outcome, ...]

    @property
    def restart(self) -> int:
        return kernels.TRACK if self.code.alphabet in TIGHT_WIDTHS else 0

    @property
    def bits(self) -> int:
        """On a tight alphabet, how many bits of a shift the tables look at."""
        return self.code.checks * symbol_width(self.code.alphabet)

    @property
    def tables(self) -> tuple[Ints, Ints, Blocks]:
        """A bit for each syndrome, the set bits before each word, and the patterns in order."""
        return _tables(self.code, self.outcomes)

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        bitmap, ranks, patterns = self.tables
        mapping = syndrome_map(self.code)
        steps = np.empty(len(syndromes), np.int64)
        found = np.empty(len(syndromes), np.int64)
        if mapping.tight:
            work = tracks.new_work()
            table_search.search_tight(
                shifts.stream(), self.bits, syndromes, bitmap, work, steps, found
            )
        else:
            table_search.search_symbols(mapping.shifts(shifts), syndromes, bitmap, steps, found)
        errors = np.empty((len(syndromes), patterns.shape[1]), np.int64)
        table_search.look_up(found, bitmap, ranks, patterns, errors)
        return steps, errors


def bit_syndromes(code: LinearCode) -> Ints:
    """The syndrome of each bit of a block, lowest first, with no kernel.

    For tight alphabets, and syndromes that fit a word.
    """
    width = TIGHT_WIDTHS[code.alphabet]
    times = arithmetic(code.alphabet).multiply
    singles = times[code.parity_check.T[::-1, None, :], (1 << np.arange(width))[:, None]]
    return to_blocks(singles.reshape(code.n * width, code.checks), code.alphabet)[:, 0]


def tells_apart(code: LinearCode, heaviest: int) -> bool:
    """Whether each pattern up to a weight has a syndrome of its own."""
    mapping = syndrome_map(code)
    numbers = mapping.numbers(mapping.syndromes(patterns_up_to(code.n, code.alphabet, heaviest)))
    return np.unique(numbers).size == numbers.size


@functools.lru_cache(maxsize=16)
def _tables(code: LinearCode, outcomes: tuple[Outcome, ...]) -> tuple[Ints, Ints, Blocks]:
    patterns = patterns_up_to(code.n, code.alphabet, max(map(sum, outcomes)))
    patterns = patterns[_have_outcomes(patterns, code, outcomes)]
    mapping = syndrome_map(code)
    return ranked(
        mapping.numbers(mapping.syndromes(patterns)), patterns, code.alphabet**code.checks
    )


def _have_outcomes(
    patterns: Blocks, code: LinearCode, outcomes: tuple[Outcome, ...]
) -> NDArray[np.bool_]:
    if len(outcomes[0]) == 1:
        is_wanted = np.bincount([weight for (weight,) in outcomes]) > 0
        return is_wanted[block_weights(patterns, code.alphabet)]
    from rsse_compress.codes.cosets import OutcomeSpace  # late: only laws on types need it

    space = OutcomeSpace.below(code.alphabet, outcomes)
    assert space is not None
    return np.isin(space.classify(patterns, code.n), space.numbers(outcomes))


def ranked(numbers: Ints, patterns: Blocks, size: int) -> tuple[Ints, Ints, Blocks]:
    """The tables that give each of the distinct `numbers`, which are below `size`, its pattern."""
    marks = np.zeros(-(-size // 64) * 64, bool)
    marks[numbers] = True
    bitmap = np.packbits(marks, bitorder="little").view(np.uint64)
    counts = np.bitwise_count(bitmap).astype(np.int64)
    return bitmap.view(np.int64), counts.cumsum() - counts, patterns[np.argsort(numbers)]


def patterns_up_to(n: int, alphabet: int, heaviest: int) -> Blocks:
    """Every pattern up to a weight."""
    symbols = np.arange(1, alphabet, dtype=np.uint8)
    singles = np.eye(n, dtype=np.uint8)[:, None] * symbols[:, None]
    rows = to_blocks(singles.reshape(-1, n), alphabet).reshape(n, alphabet - 1, 1, -1)
    layers = [np.zeros((1, rows.shape[-1]), np.int64)]
    before = [1] * n
    for _ in range(heaviest):  # `before[i]` patterns of the last layer lie left of position i
        grown = [(layers[-1][: before[i]] | rows[i]).reshape(-1, rows.shape[-1]) for i in range(n)]
        layers.append(np.concatenate(grown))
        before = [0, *np.cumsum([len(part) for part in grown]).tolist()]
    return np.concatenate(layers)
