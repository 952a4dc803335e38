"""Cosets of codes side by side: the weights of the whole are sums of weights of the parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress.codes.cosets.base import (
    MAX_CLASSES,
    Cosets,
    OutcomeSpace,
    Segment,
    distinct_columns,
)
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.core.symbols import from_blocks, to_blocks

_MOST_PAIRS = 1 << 18
_MOST_MOVES = 1 << 21


@dataclass(frozen=True, eq=False)
class _Fold:
    """Joins one part to those before it."""

    part: Cosets
    before: NDArray[np.bool_]  # [weight, class of the parts before]
    joined: Ints  # [class of the parts before, class of this part]


@dataclass(frozen=True, eq=False)
class JuxtaposedCosets(Cosets):
    folds: tuple[_Fold, ...]

    def patterns(self, syndromes: Blocks, outcomes: Ints) -> Blocks:
        """Classify the parts forwards, then share the weight out backwards."""
        q = self.code.alphabet
        ends = np.cumsum([fold.part.code.checks for fold in self.folds])
        pieces = np.split(from_blocks(syndromes, self.code.checks, q), ends[:-1], axis=1)
        trail, state = [], np.zeros(len(syndromes), np.int64)
        for fold, piece in zip(self.folds, pieces, strict=True):
            own = fold.part.classes(piece)
            trail.append((fold, piece, state, own))
            state = fold.joined[state, own]
        messages, checks, left = [], [], outcomes
        for fold, piece, state, own in reversed(trail):
            share = np.zeros_like(left)
            for weight, holds in enumerate(fold.part.members):
                rest = left - weight
                share[holds[own] & (rest >= 0) & fold.before[np.maximum(rest, 0), state]] = weight
            left = left - share
            code = fold.part.code
            pattern = from_blocks(fold.part.patterns(to_blocks(piece, q), share), code.n, q)
            messages.append(pattern[:, : code.k])
            checks.append(pattern[:, code.k :])
        return to_blocks(np.hstack(messages[::-1] + checks[::-1]), q)


def build(code: LinearCode, space: OutcomeSpace, parts: Sequence[Cosets | None]) -> Cosets | None:
    """Convolve the parts' sets of weights, under the Minkowski sum."""
    members = np.arange(len(space))[:, None] == 0
    folds, segments, low = [], [], code.checks
    for part in parts:
        states = members.shape[1]
        if part is None or states * part.members.shape[1] > _MOST_PAIRS:
            return None
        if any(states * segment.moves.size > _MOST_MOVES for segment in part.segments):
            return None
        sums = np.zeros((len(space), states, part.members.shape[1]), bool)
        for weight, holds in enumerate(part.members):
            sums[weight:] |= members[: len(space) - weight, :, None] & holds
        merged, joined = distinct_columns(sums.reshape(len(space), -1))
        if merged.shape[1] > MAX_CLASSES:
            return None
        folds.append(_Fold(part, members, joined.reshape(states, -1)))
        low -= part.code.checks
        for segment in part.segments:  # a state is the class so far, and the part's own state
            own_states = int(segment.moves.max()) + 1
            moves = np.arange(states)[:, None, None] * own_states + segment.moves
            moves = joined[moves] if segment is part.segments[-1] else moves
            moves = moves.reshape(-1, segment.moves.shape[1])
            segments.append(Segment(low + segment.low, segment.length, segment.kinds, moves))
        members = merged
    return JuxtaposedCosets(code, space, tuple(segments), members, tuple(folds))
