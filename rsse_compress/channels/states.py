"""The paper's decomposition S*: any exchangeable law as a mixture of uniform ones."""

import functools
import itertools
from fractions import Fraction

from rsse_compress.channels.base import Channel, Outcome, pattern_count
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.channels.standard import Ball


def uniform_on(outcomes: list[Outcome], block: int, alphabet: int) -> Channel:
    """The channel that is uniform over all patterns with these outcomes."""
    if sorted(outcomes) == [(weight,) for weight in range(len(outcomes))]:
        return Ball(block, len(outcomes) - 1, alphabet)
    masses = ((outcome, pattern_count(outcome, block, alphabet)) for outcome in outcomes)
    return ListedLaw.from_masses(block, alphabet, masses)


@functools.lru_cache(maxsize=64)
def decompose(channel: Channel) -> tuple[tuple[Fraction, Channel], ...]:
    """The states and their probabilities. State s holds the s likeliest classes of patterns.

    >>> from rsse_compress.channels.standard import Symmetric
    >>> [(str(share), state.bound) for share, state in decompose(Symmetric(2, "1/4"))]
    [('3/8', 0), ('3/8', 1), ('1/4', 2)]
    """
    if channel.has_radius:
        return ((Fraction(1), channel),)
    law, block, alphabet = channel.law(), channel.block, channel.alphabet
    counts = {outcome: pattern_count(outcome, block, alphabet) for outcome in law}
    ranked = sorted(((law[outcome] / counts[outcome], outcome) for outcome in law), reverse=True)
    states, members, size = [], [], 0
    for (height, outcome), (lower, _) in itertools.pairwise([*ranked, (Fraction(0), ())]):
        members.append(outcome)
        size += counts[outcome]
        if lower < height:
            states.append(((height - lower) * size, uniform_on(members, block, alphabet)))
    return tuple(states)


def outcomes_of(channel: Channel) -> tuple[Outcome, ...]:
    """The outcomes of a uniform channel, however rare."""
    if channel.is_ball:
        return tuple((weight,) for weight in range(channel.most_errors + 1))
    return tuple(channel.law())
