"""Cosets of a code with few codewords: follow the outcome of each member, symbol by symbol."""

from dataclasses import dataclass

import numpy as np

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
    tables = []
    for column in codewords[:, code.k :].T[::-1]:
        if states.size * q > _MOST_ENTRIES:
            return None
        reached = following[states[:, None], arithmetic(q).add[:, column]]
        rows = np.ascontiguousarray(reached).reshape(-1, len(codewords))
        _, first, moves = np.unique(rows.view(f"V{2 * len(codewords)}")[:, 0], True, True)
        states = rows[first]
        tables.append(moves.reshape(-1, q))
    held = np.zeros((len(space) + 1, len(states)), bool)
    held[states.T, np.arange(len(states))] = True
    members, classes = distinct_columns(held[:-1])
    if members.shape[1] > MAX_CLASSES:
        return None
    segments = _segments(tables, classes, q)
    return DistanceCosets(code, space, segments, members, to_blocks(codewords, q))


def _segments(tables: list[Ints], classes: Ints, alphabet: int) -> tuple[Segment, ...]:
    """Merge steps of one symbol into as few as fit the cache."""
    merged: list[tuple[int, int, Ints]] = [(0, 0, np.zeros((1, 1), np.int64))]
    for place, table in enumerate(tables):
        low, length, moves = merged[-1]
        if moves.shape[1] * alphabet > _SEGMENT_VALUES or moves.size * alphabet > _SEGMENT_MOVES:
            merged.append((place, 1, table))
        else:
            merged[-1] = low, length + 1, table[moves].transpose(0, 2, 1).reshape(len(moves), -1)
    low, length, moves = merged.pop()
    return tuple(
        Segment(low, length, np.arange(moves.shape[1]), moves)
        for low, length, moves in [*merged, (low, length, classes[moves])]
    )
