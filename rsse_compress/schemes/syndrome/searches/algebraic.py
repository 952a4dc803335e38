"""Berlekamp-Massey: for BCH and Reed-Solomon codes that are too large for a table."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsse_compress.algebra.field import digit_sum
from rsse_compress.channels.base import Outcome
from rsse_compress.codes.bch import BCH
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import symbol_width, word_count
from rsse_compress.kernels.syndrome import algebraic, sliced_bch
from rsse_compress.schemes.syndrome.searches.codewords import allowed_weights

_CANDIDATES, _SLOT = 256, 16
_TRACK_SHIFTS = 100  # enough to be worth the start of a stream


def nanoseconds(bch: BCH, iterations: float) -> float:
    """The time for one block."""
    n = bch.n
    t = bch.t
    m = bch.degree
    checks = bch.n - bch.k
    if bch.alphabet > 2:
        return iterations * timing.nanoseconds(
            "symbol_bch",
            iteration=1,
            syndrome_term=t * checks,
            locator_term=t * t,
            root_term=n * (t + 1),
        )
    batches = max(_SLOT, iterations + _SLOT / 2) / _CANDIDATES
    return timing.nanoseconds(
        "sliced_bch",
        block=1,
        bit=n,
        batch_word=batches * word_count(checks, 2),
        batch_gate=batches * t * m * (4 * t * m + 2 * checks + n + 2**m),
    )


def search_for(
    bch: BCH, outcomes: tuple[Outcome, ...], iterations: float
) -> "SlicedSearch | SymbolSearch":
    if bch.alphabet > 2:
        return SymbolSearch(bch, outcomes)
    return SlicedSearch(bch, outcomes, math.ceil(_TRACK_SHIFTS / iterations))


@dataclass(frozen=True)
class SlicedSearch:
    """Decodes 256 candidates of a binary code at once, from 16 tracks of `restart` blocks."""

    bch: BCH
    outcomes: tuple[Outcome, ...]
    restart: int

    @functools.cached_property
    def _tables(self) -> Any:
        n = self.bch.n
        t = self.bch.t
        m = self.bch.degree
        powers = self.bch.field.powers
        checks = n - self.bch.k
        bits = np.arange(m)
        elements = powers[np.outer(np.arange(1, 2 * t), np.arange(checks)) % powers.size]
        terms = (elements[:, None] >> bits[:, None] & 1).reshape(-1, checks)
        degrees = np.arange(t + 1)
        return sliced_bch.SlicedTables(
            degree=m,
            checks=checks,
            taps=np.flatnonzero(powers[m] >> bits & 1),
            powers=powers,
            sum_starts=np.r_[0, terms.sum(axis=1).cumsum()],
            sum_terms=np.nonzero(terms)[1].copy(),
            root_offsets=degrees * (powers.size + m) + np.outer(range(n), -degrees) % powers.size,
            allowed=allowed_weights(self.outcomes, t),
        )

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        n = self.bch.n
        terms = self.bch.t + 1
        m = self.bch.degree
        work = sliced_bch.Scratch(
            syndrome=_planes(64 * syndromes.shape[1]),
            sums=_planes(2 * terms * m),
            locator=_planes(terms * m),
            helper=_planes((terms + 2) * m),
            scalars=_planes(2 * m),
            product=_planes(2 * m + 1),
            lengths=_planes(terms),
            sequences=_planes(terms * (2**m + m)),
            roots=_planes(n),
            at_least=_planes(terms),
        )
        steps = np.zeros(len(syndromes), np.int64)
        errors = np.zeros((len(syndromes), word_count(n, 2)), np.int64)
        slots = sliced_bch.Slots(
            streams=np.tile(shifts.stream(), (sliced_bch.SLOTS, 1)),
            places=np.zeros((sliced_bch.SLOTS, 3), np.int64),
            restart=self.restart,
        )
        sliced_bch.search(slots, syndromes, self._tables, work, steps, errors)
        return steps, errors


def _planes(count: int) -> Ints:
    """Zeroed planes that start on a cache line."""
    size = count * sliced_bch.PLANE_WORDS
    room = np.zeros(size + 8, np.int64)
    return room[-room.ctypes.data // 8 % 8 :][:size]


@dataclass(frozen=True)
class SymbolSearch:
    """Decodes the candidates of a q-ary code one by one."""

    bch: BCH
    outcomes: tuple[Outcome, ...]

    @functools.cached_property
    def _tables(self) -> Any:
        field = self.bch.field
        logs = np.r_[-1, field.logs[1:]]
        successors = digit_sum(field.powers, np.ones_like(field.powers), field.prime, field.digits)
        symbols = np.zeros(field.powers.size, np.int64)
        symbols[logs[field.embedding[1:]]] = range(1, self.bch.alphabet)
        return algebraic.FieldTables(
            n=self.bch.n,
            width=symbol_width(self.bch.alphabet),
            first_root=self.bch.first_root,
            minus_one=int(logs[field.prime - 1]),
            zech=logs[successors],
            symbol_logs=logs[field.embedding],
            symbols=symbols,
            allowed=np.array(self.outcomes, np.int64),
        )

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        n = self.bch.n
        q = self.bch.alphabet
        mapping = syndrome_map(self.bch.code())
        work = np.empty((algebraic.WORK_ROWS, max(n, q) + 1), np.int64)
        steps = np.empty(len(syndromes), np.int64)
        errors = np.empty((len(syndromes), word_count(n, q)), np.int64)
        algebraic.search(
            mapping.shifts(shifts), syndromes, self._tables, self.bch.t, work, steps, errors
        )
        return steps, errors
