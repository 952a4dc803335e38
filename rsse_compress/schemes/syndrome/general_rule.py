"""The pure RSSE by the general rule of Corollary 6, which needs a code's classes of cosets."""

import math

import numpy as np

from rsse_compress.channels.base import Channel, Outcome
from rsse_compress.codes.cosets.reachable import reachable_cosets
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.randomness import CERTAIN
from rsse_compress.entropy.design import for_geometric
from rsse_compress.errors import OptionError, Phrase
from rsse_compress.schemes.base import Cost
from rsse_compress.schemes.syndrome.coder import (
    MOST_ITERATIONS,
    ROUNDING,
    Stage,
    StageSearch,
    SyndromeCoder,
    SyndromeDecoder,
    nanoseconds,
)
from rsse_compress.schemes.syndrome.flow import CosetNetwork
from rsse_compress.schemes.syndrome.scramble import Scramble
from rsse_compress.schemes.syndrome.searches import rules


def by_rule(channel: Channel, code: LinearCode, index_code: str) -> SyndromeCoder:
    """The general rule: any law on any code, accepting as often as the cosets allow."""
    cosets = reachable_cosets(code, channel.table.possible)
    accept, flow = CosetNetwork(cosets).proportional(cosets.space.law_of(channel))
    if accept * MOST_ITERATIONS < 1:
        raise OptionError(
            Phrase(
                "{label} gives some errors of this channel too rarely, or never; use a "
                "larger code, or {--scheme:grsse}",
                label=code.label,
            )
        )
    rule = rules.AcceptanceRule.from_flow(rules.ENDLESS, flow, cosets.probabilities)
    certain = (rule.totals(flow.shape[1]) == CERTAIN).all()
    accept = 1.0 if certain else min(accept, 1 - ROUNDING)
    prefix_code, index_bits = for_geometric(accept, index_code)
    time = nanoseconds(code.n, code.k, code.alphabet, scrambled=True)
    time += rules.pattern_nanoseconds(cosets) + rules.iteration_nanoseconds(cosets) / accept
    return SyndromeCoder(
        SyndromeDecoder((Stage(code),), prefix_code, Scramble.needed_for(channel, [code])),
        (rules.RuleSearch(cosets, (rule,)),),
        Cost(code.k * math.log2(code.alphabet) + index_bits, 1 / accept, time),
    )


def trivial_search(code: LinearCode, outcomes: tuple[Outcome, ...]) -> StageSearch:
    """For a code of one word: accept whenever the shifted block is itself an allowed error."""
    cosets = reachable_cosets(code, outcomes)
    flow = (
        cosets.members * np.isin(range(len(cosets.space)), cosets.space.numbers(outcomes))[:, None]
    )
    rule = rules.AcceptanceRule.from_flow(rules.ENDLESS, flow.astype(float), np.ones(flow.shape[1]))
    return rules.RuleSearch(cosets, (rule,))
