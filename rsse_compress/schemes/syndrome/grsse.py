"""The greedy RSSE: pure, on one code, or mixed, on a ladder of codes from low rate to high.

The paper's Definition 14, with the cost that Theorem 15 bounds; mixed as in its Section IX.
"""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.codes import catalogue, families
from rsse_compress.codes.cosets import OutcomeSpace
from rsse_compress.codes.cosets.reachable import reachable_cosets
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.names import side_by_side
from rsse_compress.container.limits import MAX_STAGES
from rsse_compress.core import timing
from rsse_compress.core.arrays import Floats
from rsse_compress.core.randomness import CERTAIN
from rsse_compress.entropy.design import for_table
from rsse_compress.kernels.entropy import prefix_codes
from rsse_compress.schemes.base import Coder, Cost
from rsse_compress.schemes.syndrome import greedy, noise, rsse
from rsse_compress.schemes.syndrome.coder import (
    ROUNDING,
    Stage,
    StageSearch,
    SyndromeCoder,
    SyndromeDecoder,
    nanoseconds,
)
from rsse_compress.schemes.syndrome.greedy import NEVER, FlowSchedule, Rung
from rsse_compress.schemes.syndrome.scramble import Scramble
from rsse_compress.schemes.syndrome.searches import rules

#: The paper's values of epsilon are 1e-9 at n = 24 and 0.01 at n = 96.
TOLERANCES = (1e-9, 1e-3, 0.01, 0.03, 0.08, 0.15, 0.25, 0.4, 0.6, 0.8)
_SWEEPS = 2
_SUITED = (1e-6, 0.1)  # a code is also tried alone if this share of the errors is too heavy for it
_LIGHT_ENDINGS = 2
_WORTHWHILE_BITS = 1e-6
_ITERATION_BITS = 1e-4


def pure(channel: Channel, code: LinearCode, index_code: str) -> Coder:
    """GRSSE on one code, ended by the complete code where that is the cheaper."""
    if code.checks == 0:
        return noise.verbatim(channel)
    outcomes = channel.table.possible
    space = reachable_cosets(code, outcomes).space
    schedules = _alone(Rung(code.k, 1, lambda: code, space), channel, max(map(sum, outcomes)))
    best = min(schedules, key=lambda schedule: (not schedule.runs, _price(schedule, channel)))
    return _coder(best, channel, space, index_code)


@functools.lru_cache(maxsize=32)
def mixed(channel: Channel, index_code: str) -> Coder:
    """The best schedule that the search finds. The paper's epsilon rule is among those tried."""
    space = OutcomeSpace.below(channel.alphabet, channel.table.possible)
    if space is None:
        return noise.verbatim(channel)
    best = min(_schedules(channel, space), key=lambda schedule: _price(schedule, channel))
    coder = _coder(best, channel, space, index_code)
    if channel.name in ("ball", "weight", "types"):
        # Within the packing radius the greedy flow never changes: it is the pure RSSE's rule,
        # which needs neither a scramble nor a last iteration.
        for steady in rsse.offers(channel, index_code):
            cheap = steady.cost.iterations < greedy.LAST_ITERATION / 10
            if cheap and steady.cost.bits < coder.cost.bits + _WORTHWHILE_BITS:
                coder = steady.build()
    return coder


def _schedules(channel: Channel, space: OutcomeSpace) -> Iterator[FlowSchedule]:
    """One at a time, so that only the best is held."""
    law = space.law_of(channel)
    for rungs in _ladders(channel, space):
        yield _search(law, rungs, channel)
        for rung in rungs[:-1]:
            if _SUITED[0] < rung.heavy @ law < _SUITED[1] and rung.network:
                yield from _alone(rung, channel, _LIGHT_ENDINGS)


def _alone(rung: Rung, channel: Channel, heaviest: int) -> Iterator[FlowSchedule]:
    """One code, until what is left is mostly weight 0, or all within a weight up to `heaviest`."""
    law = rung.space.law_of(channel)
    endings = [(1, tolerance) for tolerance in (NEVER, *TOLERANCES)]
    endings += [(2 * weight + 1, TOLERANCES[0]) for weight in range(1, heaviest + 1)]
    for distance, tolerance in endings:
        yield greedy.plan(law, [rung, _complete(channel, rung.space, distance)], (1.0, tolerance))


def _complete(channel: Channel, space: OutcomeSpace, distance: int = 1) -> Rung:
    n, q = channel.block, channel.alphabet
    return Rung(n, distance, lambda: families.complete(n, q), space)


def _ladders(channel: Channel, space: OutcomeSpace) -> Iterator[list[Rung]]:
    """The best codes; on long blocks, short ones side by side; beyond bits, erasure codes."""
    n, q = channel.block, channel.alphabet
    best = [Rung(code.k, d, code.build, space) for code, d in catalogue.ladder(q, n)]
    yield best[:-1][: MAX_STAGES - 1] + best[-1:]
    count = -(-n // catalogue.natural_block(q))
    if count > 1 and space.by_weight:
        lengths = [(n + part) // count for part in range(count)]
        rungs = best[:2]
        for _, distance in catalogue.ladder(q, lengths[0])[1:]:
            parts = [catalogue.best_code(q, length, distance) for length in lengths]
            k = sum(part.k for part in parts)
            build = functools.partial(_juxtapose, parts)
            rungs.append(Rung(k, count * distance, build, space))
        yield [*rungs[:-1], _complete(channel, space, count)]
    if q > 2 and space.by_weight:
        erased = range(min(len(space), MAX_STAGES) - 1, -1, -1)
        codes = [(families.erasure(n, n - checks, q), 2 * checks + 1) for checks in erased]
        yield [Rung(code.k, d, functools.partial(code.shortened, n), space) for code, d in codes]


def _juxtapose(parts: Sequence[catalogue.Recipe]) -> LinearCode:
    return side_by_side([part.build() for part in parts])


def _search(law: Floats, rungs: Sequence[Rung], channel: Channel) -> FlowSchedule:
    """Try the paper's rule with each tolerance, then give each code a tolerance of its own."""

    @functools.cache
    def price(tolerances: tuple[float, ...]) -> float:
        return _price(greedy.plan(law, rungs, tolerances), channel)

    levels = (NEVER, *TOLERANCES, 1.0)
    first = max(at for at, rung in enumerate(rungs) if at == 0 or rung.heavy @ law < TOLERANCES[0])
    best = min(((tolerance,) * len(rungs) for tolerance in TOLERANCES), key=price)
    for _, at in itertools.product(range(_SWEEPS), range(max(first, 1), len(rungs))):
        level = levels.index(best[at])
        for other in (NEVER, *levels[max(level - 2, 1) : level + 3]):
            trial = (*best[:at], other, *best[at + 1 :])
            if price(trial) < price(best) - _WORTHWHILE_BITS:
                best = trial
    return greedy.plan(law, rungs, best)


def _message_bits(schedule: FlowSchedule, channel: Channel) -> float:
    dimensions = [*(run.cosets.code.k for run in schedule.runs), channel.block]
    return schedule.mean(dimensions) * math.log2(channel.alphabet)


def _price(schedule: FlowSchedule, channel: Channel) -> float:
    """Its bits, and a little for each iteration: the last hundredth of a bit can take thousands."""
    law = np.sort(schedule.index_law[schedule.index_law > ROUNDING])
    index_bits = prefix_codes.huffman_cost(law, np.empty_like(law))
    iterations = float((schedule.index_law * np.arange(schedule.index_law.size)).sum())
    return _message_bits(schedule, channel) + index_bits + _ITERATION_BITS * iterations


def _coder(schedule: FlowSchedule, channel: Channel, space: OutcomeSpace, index_code: str) -> Coder:
    if not schedule.runs:
        return noise.verbatim(channel)
    n, q = channel.block, channel.alphabet
    stages = []
    searches: list[StageSearch] = []
    time = 0.0
    passed = 0  # iterations, in the stages so far
    law = schedule.index_law
    reaching = law[::-1].cumsum()[::-1]  # the probability of getting to each iteration
    for cosets, runs in itertools.groupby(schedule.runs, key=lambda run: run.cosets):
        own = [
            rules.AcceptanceRule.from_flow(r.iterations, r.flow, cosets.probabilities) for r in runs
        ]
        length = sum(rule.iterations for rule in own)
        stages.append(Stage(cosets.code, length))
        searches.append(rules.RuleSearch(cosets, tuple(own)))
        entering = nanoseconds(n, cosets.code.k, q) + timing.nanoseconds("grsse", stage=1)
        time += reaching[passed] * entering
        time += reaching[passed : passed + length].sum() * rules.iteration_nanoseconds(cosets)
        time += law[passed : passed + length].sum() * rules.pattern_nanoseconds(cosets)
        passed += length
    if (own[-1].totals(cosets.members.shape[1]) == CERTAIN).all():
        # The last rule always accepts, so the complete code is never reached.
        stages[-1] = Stage(cosets.code)
        law = law[:-1]
    else:
        masses = zip(space.outcomes, map(Fraction, schedule.left.tolist()), strict=True)
        rest = ListedLaw.from_masses(n, q, masses) if schedule.left.any() else channel
        stages.append(Stage(families.complete(n, q)))
        searches.append(noise.Noise.of(rest))
    prefix_code, index_bits = for_table(law, index_code)
    scramble = Scramble.needed_for(channel, (stage.code for stage in stages))
    cost = Cost(
        _message_bits(schedule, channel) + index_bits,
        float(reaching.sum()),
        float(time) + nanoseconds(n, n, q, scrambled=True),
    )
    return SyndromeCoder(
        SyndromeDecoder(tuple(stages), prefix_code, scramble), tuple(searches), cost
    )
