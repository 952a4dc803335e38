"""Accept by the class of the coset and a coin: the general rule of RSSE, and all of GRSSE."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.codes.cosets import Cosets
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Floats, Ints
from rsse_compress.core.randomness import CERTAIN, Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, word_count
from rsse_compress.kernels.syndrome import rule_search
from rsse_compress.schemes.syndrome.coder import ROUNDING

ENDLESS = 1 << 62


def iteration_nanoseconds(cosets: Cosets) -> float:
    code = cosets.code
    time = timing.nanoseconds("rule_search", iteration=1, segment=len(cosets.segments))
    if code.alphabet not in TIGHT_WIDTHS:
        time += timing.nanoseconds("rule_search", loose_iteration=1, loose_check=code.checks)
    return time


def pattern_nanoseconds(cosets: Cosets) -> float:
    juxtaposed = cosets.code.n * bool(cosets.code.parts)
    return timing.nanoseconds("rule_search", pattern=1, juxtaposed_symbol=juxtaposed)


@dataclass(frozen=True, eq=False)
class AcceptanceRule:
    """For some iterations, the chance that a coset of each class gives each outcome.

    Entry i says that class `classes[i]` gives `outcomes[i]` with `chances[i]` out of 2^62.
    """

    iterations: int
    classes: Ints  # ascending
    outcomes: Ints
    chances: Ints

    @classmethod
    def from_flow(cls, iterations: int, flow: Floats, supply: Floats) -> "AcceptanceRule":
        """`flow[outcome, class]` is the part of the class's `supply` that gives the outcome."""
        shares = (flow / np.maximum(supply, np.finfo(float).tiny)).T
        chances = (shares * CERTAIN).astype(np.int64)
        full = np.flatnonzero(shares.sum(axis=1) > 1 - ROUNDING)
        chances[full, chances[full].argmax(axis=1)] += CERTAIN - chances[full].sum(axis=1)
        classes, outcomes = np.nonzero(chances)
        return cls(iterations, classes, outcomes, chances[classes, outcomes])

    def totals(self, classes: int) -> Ints:
        """Each class's chance to accept."""
        totals = np.zeros(classes, np.int64)
        np.add.at(totals, self.classes, self.chances)
        return totals


@dataclass(frozen=True, eq=False)
class RuleSearch:
    """Follows each of the `rules` in turn."""

    cosets: Cosets
    rules: tuple[AcceptanceRule, ...]

    @functools.cached_property
    def _classifier(self) -> Any:
        segments = []
        kinds = 0
        moves = 0
        for segment in self.cosets.segments:
            segments.append((segment.low, segment.length, kinds, segment.moves.shape[1], moves))
            kinds = kinds + segment.kinds.size
            moves = moves + segment.moves.size
        return rule_search.Classifier(
            syndrome_map(self.cosets.code).width,
            np.array(segments, np.int64),
            _joined([segment.kinds for segment in self.cosets.segments]).astype(np.uint16),
            _joined([segment.moves for segment in self.cosets.segments]).astype(np.int32),
        )

    @functools.cached_property
    def _rules(self) -> Any:
        count = self.cosets.members.shape[1]
        cells = _joined([run * count + rule.classes for run, rule in enumerate(self.rules)])
        starts = np.searchsorted(cells, np.arange(len(self.rules) * count + 1))
        running = np.r_[0, _joined([rule.chances for rule in self.rules]).cumsum()]  # may wrap
        return rule_search.AcceptanceRules(
            count,
            np.cumsum([rule.iterations for rule in self.rules]),
            starts,
            running[1:] - running[starts[cells]],
            _joined([rule.outcomes for rule in self.rules]),
        )

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        code = self.cosets.code
        mapping = syndrome_map(self.cosets.code)
        steps = np.empty(len(syndromes), np.int64)
        outcomes = np.empty(len(syndromes), np.int64)
        rule_search.search(
            mapping.shifts(shifts),
            coins.stream(),
            syndromes,
            self._classifier,
            self._rules,
            steps,
            outcomes,
        )
        accepted = np.flatnonzero(steps)
        errors = np.zeros((len(syndromes), word_count(code.n, code.alphabet)), np.int64)
        errors[accepted] = self.cosets.patterns(syndromes.take(accepted, 0), outcomes[accepted])
        return steps, errors


def _joined(arrays: Sequence[NDArray[np.integer]]) -> Ints:
    return np.concatenate(arrays, axis=None)


Rule = AcceptanceRule  # the name that pickled plans of earlier releases hold
