"""The law that each plan's own tables give, summed over every syndrome of a small code."""

import collections
import dataclasses
import itertools

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.algebra.field import arithmetic
from rsse_compress.algebra.matrix import all_vectors
from rsse_compress.channels.base import pattern_count
from rsse_compress.core.randomness import CERTAIN
from rsse_compress.core.symbols import from_blocks, to_blocks
from rsse_compress.schemes.syndrome.mixture import MixtureCoder
from rsse_compress.schemes.syndrome.noise import Noise
from rsse_compress.schemes.syndrome.scramble import Scramble
from rsse_compress.schemes.syndrome.searches.algebraic import SlicedSearch, SymbolSearch
from rsse_compress.schemes.syndrome.searches.rules import ENDLESS, RuleSearch

CHANNELS = {
    "ball": rsse.Ball(12, 3),
    "weight": rsse.ConstantWeight(12, 2),
    "symmetric": rsse.Symmetric(12, "0.15"),
    "weights": rsse.WeightLaw(12, [0.1, 0, 0.5, 0.3, 0, 0.1]),
    "ball4": rsse.Ball(6, 2, 4),
    "symmetric3": rsse.Symmetric(6, "0.2", 3),
    "symmetric6": rsse.Symmetric(4, "0.3", 6),
    "type": rsse.ConstantType([5, 1, 1]),
    "types": rsse.RestrictedType([[5, 2, 0], [6, 0, 1]]),
    "type-law": rsse.TypeLaw({(5, 2, 0): 0.2, (6, 0, 1): 0.5, (7, 0, 0): 0.3}),
}
CASES = {
    **{
        f"{scheme}-{name}": {"scheme": scheme, "channel": channel}
        for scheme, (name, channel) in itertools.product(("rsse", "bch", "grsse"), CHANNELS.items())
        if (scheme, channel.alphabet) != ("bch", 6)
    },
    "general-rule": {"scheme": "rsse", "code": "hamming12", "channel": CHANNELS["symmetric"]},
    "general-ball": {"scheme": "rsse", "code": "hamming12", "channel": CHANNELS["ball"]},
    "general-types": {"scheme": "rsse", "code": "parity7", "channel": CHANNELS["type-law"]},
    "leader": {"channel": "leader", "code": "hamming12"},
    "pure": {"scheme": "grsse", "code": "golay24", "channel": "symmetric"},
    "pure-ternary": {"scheme": "grsse", "code": "golay12", "channel": "symmetric"},
    "juxtaposed": {"scheme": "grsse", "code": "2xhamming7", "channel": "symmetric"},
}


def outcomes_of(patterns, channel):
    if channel.by_weight:
        return [(weight,) for weight in np.count_nonzero(patterns, axis=1).tolist()]
    counts = [(patterns == symbol).sum(axis=1) for symbol in range(1, channel.alphabet)]
    return list(map(tuple, np.transpose(counts).tolist()))


def syndromes_of(patterns, code):
    return arithmetic(code.alphabet).product(patterns, code.parity_check.T)


def one_iteration(search, rule, channel):
    """The chance that it accepts with each outcome. Each pattern must be what it claims."""
    cosets, code, chances = search.cosets, search.cosets.code, collections.Counter()
    syndromes = all_vectors(code.checks, code.alphabet)
    classes = cosets.classes(syndromes)
    for kind, outcome, chance in zip(rule.classes, rule.outcomes, rule.chances, strict=True):
        own = syndromes[classes == kind]
        blocks = cosets.patterns(to_blocks(own, code.alphabet), np.full(len(own), outcome))
        patterns = from_blocks(blocks, code.n, code.alphabet)
        assert np.array_equal(syndromes_of(patterns, code), own)
        (found,) = set(outcomes_of(patterns, channel))
        chances[found] += chance / CERTAIN * len(own) / len(syndromes)
    return chances


def packed_law(search, code, channel):
    """With no scramble, each allowed pattern must be alone in its coset."""
    words = all_vectors(code.n, code.alphabet)
    outcomes = outcomes_of(words, channel)
    allowed = np.array([outcome in search.outcomes for outcome in outcomes])
    assert len(np.unique(syndromes_of(words[allowed], code), axis=0)) == allowed.sum()
    counts = collections.Counter(itertools.compress(outcomes, allowed))
    assert all(count == pattern_count(key, code.n, code.alphabet) for key, count in counts.items())
    return {outcome: count / allowed.sum() for outcome, count in counts.items()}


def law_of(coder, channel):
    law, left = collections.Counter(), 1.0

    def add(share, chances):
        law.update({outcome: share * chance for outcome, chance in chances.items()})

    if isinstance(coder, MixtureCoder):
        shares = np.diff(coder.decoder.thresholds, prepend=0) / CERTAIN
        for share, state in zip(shares, coder.coders, strict=True):
            add(share, law_of(state, channel))
        return law
    for stage, search in zip(coder.decoder.stages, coder.searches, strict=True):
        if isinstance(search, Noise):
            outcomes = map(tuple, search.table.outcomes.tolist())
            add(left, dict(zip(outcomes, search.table.probabilities, strict=True)))
        elif isinstance(search, RuleSearch):
            assert coder.decoder.scramble != Scramble.NONE or stage.code.k == 0
            for rule in search.rules:
                chances = one_iteration(search, rule, channel)
                accept = min(sum(chances.values()), 1.0)
                missed = 0.0 if rule.iterations == ENDLESS else (1 - accept) ** rule.iterations
                add(left * (1 - missed) / accept, chances)
                left *= missed
        else:
            is_algebraic = isinstance(search, SlicedSearch | SymbolSearch)
            assert stage.code == (search.bch.code() if is_algebraic else search.code)
            add(left, packed_law(search, stage.code, channel))
    return law


def gap(coder, channel):
    found, wanted = law_of(coder, channel), channel.law()
    return max(abs(found[key] - float(wanted.get(key, 0))) for key in {*found, *wanted})


@pytest.mark.parametrize("name", CASES)
def test_the_tables_sum_to_the_law(name):
    plan = rsse.plan(**CASES[name])
    assert gap(plan.encoder, plan.law) < 1e-12


def test_a_table_that_is_off_by_a_billionth_is_caught():
    plan = rsse.plan(**CASES["general-rule"])
    (search,) = plan.encoder.searches
    chances = search.rules[0].chances.copy()
    chances[chances.argmax()] -= CERTAIN // 10**9
    rule = dataclasses.replace(search.rules[0], chances=chances)
    biased = dataclasses.replace(plan.encoder, searches=(RuleSearch(search.cosets, (rule,)),))
    assert gap(biased, plan.law) > 1e-12
