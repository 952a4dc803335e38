"""Cosets of a code with few codewords: follow the outcome of each member, symbol by symbol."""

from dataclasses import dataclass
from typing import Any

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
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.core.symbols import add_blocks, to_blocks

_MOST_CODEWORDS = 16
_MOST_ENTRIES = 1 << 19  # states, times symbols, times codewords
_SEGMENT_VALUES = 1 << 12
_SEGMENT_MOVES = 1 << 15


@dataclass(frozen=True, eq=False)
class DistanceCosets(Cosets):
    """A coset's members are the codewords, plus the syndrome on the check symbols."""

    codewords: Blocks

    def patterns(self, syndromes: Blocks, outcomes: Ints) -> Blocks:
        plain = np.pad(syndromes, ((0, 0), (0, self.codewords.shape[1] - syndromes.shape[1])))
        found = plain.copy()
        for index in range(1, len(self.codewords)):
            member = add_blocks(plain, self.codewords[index : index + 1], self.code.alphabet)
            fits = self.space.classify(member, self.code.n) == outcomes
            found = np.where(fits[:, None], member, found)
        return found


def build(code: LinearCode, space: OutcomeSpace) -> Cosets | None:
    """An erasure code is given its coset leaders only: they are uniform with no multipliers."""
    q = code.alphabet
    if not code.is_erasure and q**code.k > _MOST_CODEWORDS:
        return None
    codewords = np.zeros((1, code.n), np.uint8) if code.is_erasure else code.codewords()
    following = space.steps(1).astype(np.uint16)
    states = space.classify(to_blocks(codewords[:, : code.k], q), code.k).astype(np.uint16)[None]
    # Symbols that move every outcome alike share a column, or q = 256 would take a gigabyte.
    _, effects = _distinct_rows(following.T)
    steps = []
    for place, column in enumerate(codewords[:, code.k :].T[::-1]):
        if states.size * q > _MOST_ENTRIES:
            return None
        sums = arithmetic(q).add[:, column]
        examples, kinds = _distinct_rows(effects[sums])
        reached = following[states[:, None], sums[examples]].reshape(-1, len(codewords))
        first, moves = _distinct_rows(reached)
        states = reached[first]
        steps.append(_narrow(place, 1, kinds, moves.reshape(-1, len(examples))))
    held = np.zeros((len(space) + 1, len(states)), bool)
    held[states.T, np.arange(len(states))] = True
    members, classes = distinct_columns(held[:-1])
    if members.shape[1] > MAX_CLASSES:
        return None
    segments = _segments(steps, classes, q)
    return DistanceCosets(code, space, segments, members, to_blocks(codewords, q))


def _distinct_rows(rows: NDArray[Any]) -> tuple[Ints, Ints]:
    """Where each distinct row first stands, and which of them each row is."""
    items = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}")[:, 0]
    _, first, which = np.unique(items, return_index=True, return_inverse=True)
    return first, which


def _segments(steps: list[Segment], classes: Ints, alphabet: int) -> tuple[Segment, ...]:
    """Merge steps of one symbol into as few as fit the cache."""
    merged = [_narrow(0, 0, np.zeros(1, np.int64), np.zeros((1, 1), np.int64))]
    for step in steps:
        last = merged[-1]
        values = last.kinds.size * alphabet
        if values > _SEGMENT_VALUES or len(last.moves) * values > _SEGMENT_MOVES:
            merged.append(step)
        else:
            both = step.moves[:, step.kinds][last.moves[:, last.kinds]]
            moves = both.transpose(0, 2, 1).reshape(len(both), values)
            merged[-1] = _narrow(last.low, last.length + 1, np.arange(values), moves)
    last = merged.pop()
    return *merged, _narrow(last.low, last.length, last.kinds, classes[last.moves])


def _narrow(low: int, length: int, kinds: NDArray[Any], moves: NDArray[Any]) -> Segment:
    """In the smallest integers: a mixture may hold a hundred automata of a hundred segments."""
    kinds, moves = (each.astype(np.min_scalar_type(each.max())) for each in (kinds, moves))
    return Segment(low, length, kinds, moves)
