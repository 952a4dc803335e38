"""Cosets of a code with few check symbols, from a table over all syndromes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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
from rsse_compress.kernels.syndrome import trellis as trellis_kernels

_MOST_SYNDROMES = 1 << 20
_MOST_ENTRIES = 1 << 24
_MOST_WORK = 1 << 27
_MOST_STEPS = (1 << 15) - 1
_MOST_SOURCES = 1 << 21  # at a time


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
        trellis = trellis_kernels.Trellis(
            self.last_steps,
            self.step_syndromes,
            self.previous,
            n,
            q,
            symbol_width(q),
            arithmetic(q).base,
        )
        trellis_kernels.trace(trellis, numbers, outcomes, errors)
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
        _advance(last_steps, multiples, previous, 1 + position * (q - 1))
    members, kinds = distinct_columns(last_steps[:-1] >= 0)
    if members.shape[1] > MAX_CLASSES:
        return None
    segment = Segment(0, code.checks, kinds, np.arange(members.shape[1])[None])
    step_syndromes = columns.reshape(steps, code.checks) @ q ** np.arange(code.checks)[::-1]
    return TrellisCosets(code, space, (segment,), members, last_steps, step_syndromes, previous)


def _advance(
    last_steps: NDArray[np.int16], multiples: Bytes, previous: Ints, first_step: int
) -> None:
    """Let one more position be wrong. `multiples` has the syndrome of each wrong symbol there.

    The symbols go in batches, since each needs a map over all syndromes. Every batch starts from
    the table as it was, so that no pattern uses the position twice.
    """
    alphabet = len(multiples) + 1
    batch = max(1, _MOST_SOURCES // last_steps.shape[1])
    unchanged = last_steps.copy() if batch < len(multiples) else last_steps
    for start in range(0, len(multiples), batch):
        sources = np.array([_less(each, alphabet) for each in multiples[start : start + batch]])
        table = unchanged.copy() if start else last_steps
        trellis_kernels.advance(table, sources, previous[:, start:].copy(), first_step + start)
        if start:
            np.copyto(last_steps, table, where=last_steps < 0)


def _less(syndrome: Bytes, alphabet: int) -> Ints:
    """Every syndrome minus this one, as numbers."""
    numbers = np.zeros(1, np.int64)
    for place, symbol in enumerate(syndrome[::-1]):
        digits = arithmetic(alphabet).subtract[:, symbol].astype(np.int64)
        numbers = np.add.outer(digits * alphabet**place, numbers).ravel()
    return numbers
