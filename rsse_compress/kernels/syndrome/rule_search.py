"""Rejection sampling by rules: each class of cosets has its own chances of each outcome."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Blocks, Ints, Matrix
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import shift_down
from rsse_compress.kernels.syndrome.shifts import Shifts, find_wanted, shift_word, table_index

_CERTAIN = 1 << 62


class Classifier(NamedTuple):
    """An automaton that reads a syndrome a segment at a time, and ends in its class."""

    width: int
    segments: Matrix[
        np.int64
    ]  # a row each: low, length, offset in `kinds`, kinds, offset in `moves`
    kinds: NDArray[np.uint16]  # of each value of a segment; 16 bits wide, to stay in the cache
    moves: NDArray[np.int32]  # the next state, by state and kind


class AcceptanceRules(NamedTuple):
    """For each run of iterations and class, the cumulative chances of outcomes."""

    classes: int
    run_ends: Ints
    starts: Ints  # by run and class, into the next two
    thresholds: Ints
    outcomes: Ints


@inline
def _classify(classifier: Classifier, shifts: Shifts) -> int:
    segments = classifier.segments
    state = 0
    for at in range(len(segments)):
        value = table_index(shifts, classifier.width, segments[at, 0], segments[at, 1])
        kind = classifier.kinds[segments[at, 2] + value]
        state = classifier.moves[segments[at, 4] + state * segments[at, 3] + kind]
    return state


@inline
def _draw_outcome(rules: AcceptanceRules, rule: int, coins: Ints) -> int:
    """An outcome, or -1 to reject. A sure case spends no coin."""
    start = rules.starts[rule]
    end = rules.starts[rule + 1]
    if start == end:
        return -1
    coin = 0 if rules.thresholds[start] == _CERTAIN else shift_down(next_word(coins), 2)
    for at in range(start, end):
        if coin < rules.thresholds[at]:
            return rules.outcomes[at]
    return -1


@kernel
def search(
    shifts: Shifts,
    coins: Ints,
    syndromes: Blocks,
    classifier: Classifier,
    rules: AcceptanceRules,
    steps: Ints,
    outcomes: Ints,
) -> None:
    """Replace each syndrome by the accepted one. A block that uses up all the runs gets step 0."""
    is_direct = 0 < shifts.bits < 64 and len(classifier.segments) == 1
    number = 0
    for row in range(len(syndromes)):
        tried = run = 0
        outcome = -1
        while outcome < 0 and run < rules.run_ends.size:
            if is_direct:
                wanted = shift_word(shifts.stream, shifts.bits, number, 0) ^ syndromes[row, 0]
                shifts.wanted[0, 0] = wanted
                coset = classifier.moves[classifier.kinds[wanted]]
            else:
                find_wanted(shifts, number, syndromes, row)
                coset = _classify(classifier, shifts)
            outcome = _draw_outcome(rules, run * rules.classes + coset, coins)
            number += 1
            tried += 1
            run += tried == rules.run_ends[run]
        steps[row] = tried if outcome >= 0 else 0
        outcomes[row] = outcome
        for word in range(shifts.wanted.shape[1]):
            syndromes[row, word] = shifts.wanted[0, word]


Rules = AcceptanceRules  # the name that pickled plans of earlier releases hold
