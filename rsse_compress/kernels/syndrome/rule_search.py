"""Rejection sampling by rules: each class of cosets has its own chances of each outcome."""

from typing import NamedTuple

from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import shift_down
from rsse_compress.kernels.syndrome.shifts import Shape, difference, shift_word, table_index

_CERTAIN = 1 << 62


class Classifier(NamedTuple):
    """An automaton that reads a syndrome a segment at a time, and ends in its class."""

    width: int
    segments: Ints  # a row each: low, length, offset in `kinds`, kinds, offset in `moves`
    kinds: Ints  # of each value of a segment; 16 bits wide, to stay in the cache
    moves: Ints  # the next state, by state and kind


class Rules(NamedTuple):
    """For each run of iterations and class, the cumulative chances of outcomes."""

    classes: int
    run_ends: Ints
    starts: Ints  # by run and class, into the next two
    thresholds: Ints
    outcomes: Ints


@inline
def _classify(classifier: Classifier, shape: Shape, syndrome: Blocks) -> int:
    segments, state = classifier.segments, 0
    for at in range(len(segments)):
        value = table_index(syndrome, 0, shape, classifier.width, segments[at, 0], segments[at, 1])
        kind = classifier.kinds[segments[at, 2] + value]
        state = classifier.moves[segments[at, 4] + state * segments[at, 3] + kind]
    return state


@inline
def _draw_outcome(rules: Rules, rule: int, coins: Ints) -> int:
    """An outcome, or -1 to reject. A sure case spends no coin."""
    start, end = rules.starts[rule], rules.starts[rule + 1]
    if start == end:
        return -1
    coin = 0 if rules.thresholds[start] == _CERTAIN else shift_down(next_word(coins), 2)
    for at in range(start, end):
        if coin < rules.thresholds[at]:
            return rules.outcomes[at]
    return -1


@kernel
def search(
    stream: Ints,
    coins: Ints,
    shape: Shape,
    syndromes: Blocks,
    subtract: Bytes,
    scratch: Blocks,
    classifier: Classifier,
    rules: Rules,
    steps: Ints,
    outcomes: Ints,
) -> None:
    """Replace each syndrome by the accepted one. A block that uses up all the runs gets step 0."""
    bits, number = shape[0], 0
    direct = 0 < bits < 64 and len(classifier.segments) == 1
    for row in range(len(syndromes)):
        tried, run, outcome = 0, 0, -1
        while outcome < 0 and run < rules.run_ends.size:
            if direct:
                scratch[0, 0] = value = shift_word(stream, bits, number, 0) ^ syndromes[row, 0]
                coset = classifier.moves[classifier.kinds[value]]
            else:
                difference(stream, shape, number, syndromes, row, subtract, scratch)
                coset = _classify(classifier, shape, scratch)
            outcome = _draw_outcome(rules, run * rules.classes + coset, coins)
            number += 1
            tried += 1
            run += tried == rules.run_ends[run]
        steps[row], outcomes[row] = tried if outcome >= 0 else 0, outcome
        for word in range(scratch.shape[1]):
            syndromes[row, word] = scratch[0, word]
