"""Cosets of a code with few check symbols, from a table over all syndromes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress import kernels
from rsse_compress.algebra.field import arithmetic
from rsse_compress.codes.cosets.base import (
    MAX_CLASSES,
    Cosets,
    OutcomeSpace,
    Segment,
    distinct_columns,
)
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.symbols import symbol_width, word_count

_MOST_SYNDROMES = 1 << 20
_MOST_ENTRIES = 1 << 24
_MOST_WORK = 1 << 27
_MOST_STEPS = (1 << 15) - 1


@dataclass(frozen=True, eq=False)
class TrellisCosets(Cosets):
    """`last_steps[outcome, syndrome]` names the last wrong message symbol of one such pattern."""

    last_steps: NDArray[np.int16]
    step_syndromes: Ints
    previous: Ints

    def patterns(self, syndromes: Blocks, outcomes: Ints) -> Blocks:
        n, q = self.code.n, self.code.alphabet
        errors = np.zeros((len(syndromes), word_count(n, q)), np.int64)
        numbers = np.ascontiguousarray(syndrome_map(self.code).numbers(syndromes))
        trellis = kernels.syndrome.trellis.Trellis(
            self.last_steps,
            self.step_syndromes,
            self.previous,
            n,
            q,
            symbol_width(q),
            arithmetic(q).base,
        )
        kernels.syndrome.trellis.trace(trellis, numbers, outcomes, errors)
        return errors


def build(code: LinearCode, space: OutcomeSpace) -> Cosets | None:
    """Start from patterns on the check symbols alone, and let in one message symbol at a time."""
    q, size, steps = code.alphabet, code.alphabet**code.checks, code.k * (code.alphabet - 1)
    entries = size * len(space)
    if size > _MOST_SYNDROMES or entries > _MOST_ENTRIES:
        return None
    if steps > _MOST_STEPS or entries * steps > _MOST_WORK:
        return None
    following, previous = space.steps(1), space.steps(-1)
    plain = np.zeros(1, np.int64)
    for _ in range(code.checks):
        plain = following[plain].ravel()
    last_steps = np.full((len(space) + 1, size), -1, np.int16)
    last_steps[plain, np.arange(size)] = 0
    last_steps[-1] = -1
    columns = arithmetic(q).multiply[code.parity_check.T[: code.k, None], np.arange(1, q)[:, None]]
    for position, multiples in enumerate(columns):
        sources = np.array([_less(multiple, q) for multiple in multiples])
        kernels.syndrome.trellis.advance(last_steps, sources, previous, 1 + position * (q - 1))
    members, kinds = distinct_columns(last_steps[:-1] >= 0)
    if members.shape[1] > MAX_CLASSES:
        return None
    segment = Segment(0, code.checks, kinds, np.arange(members.shape[1])[None])
    step_syndromes = columns.reshape(steps, code.checks) @ q ** np.arange(code.checks)[::-1]
    return TrellisCosets(code, space, (segment,), members, last_steps, step_syndromes, previous)


def _less(syndrome: Bytes, alphabet: int) -> Ints:
    """Every syndrome minus this one, as numbers."""
    numbers = np.zeros(1, np.int64)
    for place, symbol in enumerate(syndrome[::-1]):
        digits = arithmetic(alphabet).subtract[:, symbol].astype(np.int64)
        numbers = np.add.outer(digits * alphabet**place, numbers).ravel()
    return numbers
