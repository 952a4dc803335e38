"""The noise of `walk` and `polar` is exact, and each check of that can fail."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

from rsse_compress.channels.custom import WeightLaw
from rsse_compress.channels.standard import Ball, ConstantWeight, Symmetric
from rsse_compress.core.randomness import Key
from rsse_compress.schemes.polar import polar_rsse as polar
from rsse_compress.schemes.polar import walk
from rsse_compress.schemes.polar.polar_errors import ErrorLaw
from rsse_compress.schemes.polar.walk_design import assemble
from rsse_compress.schemes.polar.walk_format import SWAPS, Rule
from rsse_compress.schemes.polar.walk_rule import Search
from tests import laws
from tests.kernels.polar.plain_polar import unshuffle


def with_long_walks(channel):
    """On short blocks `design` finds rejection cheaper than walking. This one walks a lot."""
    return assemble(channel, Search(ErrorLaw(channel.block, 1), 4, price=100), "auto")


def altered(coder, **fields):
    return dataclasses.replace(coder, decoder=dataclasses.replace(coder.decoder, **fields))


def impatient(channel):
    """Ends most blocks with the complete code."""
    return altered(polar.design(channel, "elias"), patience=1)


DESIGNS = {
    "walk": walk.design,
    "list": lambda channel: walk.design(channel, effort=1),
    "long walks": with_long_walks,
    "polar": polar.design,
    "impatient": impatient,
}
LONG = Symmetric(2048, "0.11")
every_input = pytest.mark.parametrize("kind", laws.INPUTS)


def without_permutation(errors):
    """What the coder of `laws.coder_errors` would give if it did not permute."""
    return unshuffle(errors[:, ::-1], Key.from_seed(b"\1").child(SWAPS))


def mean_p(errors):
    weights = errors.sum(axis=1)
    score = (weights.mean() - 2048 * 0.11) / math.sqrt(2048 * 0.11 * 0.89 / weights.size)
    return 2 * stats.norm.sf(abs(score))


def variance_p(errors):
    weights = errors.sum(axis=1)
    law, squares = stats.chi2(weights.size - 1), weights.size * weights.var() / (2048 * 0.11 * 0.89)
    return 2 * min(law.cdf(squares), law.sf(squares))


@every_input
@pytest.mark.parametrize("name", DESIGNS)
def test_all_560_patterns_are_equally_likely(name, kind):
    channel = ConstantWeight(16, 3)
    errors = laws.coder_errors(DESIGNS[name](channel), channel, kind, 40_000)
    assert len(np.unique(np.packbits(errors, axis=1).view(np.uint16))) == 560
    assert laws.law_p(errors, channel) > laws.PASS


@every_input
@pytest.mark.parametrize("name", DESIGNS)
def test_the_560_patterns_need_the_permutation(name, kind):
    """With k = 8, that is. The best k is 5, where each pattern has a coset to itself."""
    channel = ConstantWeight(16, 3)
    coder = altered(DESIGNS[name](channel), rule=Rule(16, (3,), (8,)))
    errors = laws.coder_errors(coder, channel, kind, 40_000)
    assert laws.patterns_p(errors, channel) > laws.PASS
    assert laws.patterns_p(without_permutation(errors), channel) < laws.FAIL


@every_input
@pytest.mark.parametrize("design", [with_long_walks, polar.design], ids=["walk", "polar"])
@pytest.mark.parametrize(
    "channel",
    [
        Ball(16, 3),
        Ball(11, 8),
        Symmetric(12, "0.2"),
        Symmetric(9, "0.5"),
        Symmetric(13, "0.9"),
        ConstantWeight(16, 13),
        WeightLaw(10, {0: 0.1, 2: 0.4, 5: 0.3, 10: 0.2}),
    ],
    ids=lambda channel: f"{channel.name}{channel.block}",
)
def test_every_pattern_of_a_short_block_has_its_probability(channel, design, kind):
    errors = laws.coder_errors(design(channel), channel, kind, 20_000)
    assert laws.patterns_p(errors, channel) > laws.PASS


@every_input
@pytest.mark.parametrize("name", ["walk", "list", "polar"])
def test_long_blocks_have_the_right_weights_positions_and_neighbours(name, kind):
    errors = laws.coder_errors(DESIGNS[name](LONG), LONG, kind, 600)
    assert min(mean_p(errors), variance_p(errors), laws.law_p(errors, LONG)) > laws.PASS
    assert min(laws.neighbouring_errors_p(errors, gap) for gap in (2, 64, 1024)) > laws.PASS
    errors[:, :16].sort(axis=1)  # a coder that bunches a few errors, and keeps the weight
    assert max(laws.positions_p(errors), laws.neighbouring_errors_p(errors[:, :64])) < laws.FAIL


@every_input
@pytest.mark.parametrize("name", ["walk", "polar"])
def test_the_checks_of_the_weight_catch_a_coder_of_nearly_the_right_law(name, kind):
    for check, channel, count in (
        (mean_p, Symmetric(2048, "0.114"), 300),
        (variance_p, ConstantWeight(2048, 225), 50),
    ):
        assert check(laws.coder_errors(DESIGNS[name](channel), channel, kind, count)) < laws.FAIL


@every_input
def test_positions_and_neighbours_catch_a_walk_without_its_permutation(kind):
    errors = without_permutation(laws.coder_errors(walk.design(LONG), LONG, kind, 600))
    assert max(laws.positions_p(errors), laws.neighbouring_errors_p(errors)) < laws.FAIL


@every_input
@pytest.mark.parametrize(
    "channel",
    [Ball(65536, 7208), Symmetric(65536, "0.02"), Ball(5001, 2600), Symmetric(3000, "0.75")],
    ids=lambda channel: f"{channel.name}{channel.block}",
)
def test_the_law_holds_on_longer_and_uneven_lengths(channel, kind):
    errors = laws.coder_errors(walk.design(channel), channel, kind, 100)
    assert laws.law_p(errors, channel) > laws.PASS
