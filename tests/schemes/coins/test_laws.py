"""The noise of the coins is exact, whatever the input and whatever the prior."""

import numpy as np
import pytest
from scipy import stats

import rsse_compress as rsse
from rsse_compress import Ball, ConstantWeight, Symmetric
from rsse_compress.channels.memoryless import Memoryless, Near
from rsse_compress.kernels.coins.classes import CHANCES
from rsse_compress.models.priors.fit import FitEffort, fit
from rsse_compress.schemes.coins.prior import Prior
from rsse_compress.schemes.coins.streams import SEARCHES, CoinWriter
from tests import laws
from tests.schemes.coins import tossing

BLOCKS = 16_000
INPUTS = (*laws.INPUTS, "skewed")
CASES = {
    "ball by block": (Ball(8, 2), True),
    "ball corrected": (Ball(8, 2), False),
    "ternary ball by block": (Ball(6, 2, 3), True),
    "weight by block": (ConstantWeight(6, 2, 4), True),
    "weight corrected": (ConstantWeight(6, 2, 3), False),
    "symmetric": (Symmetric(4, "1/5", 5), False),
}


def make_input(kind, channel, count=BLOCKS):
    """Skewed input is nearly constant in its first column, and uniform in its last."""
    if kind != "skewed":
        return laws.make_input(kind, count, channel.block, channel.alphabet)
    values = laws.make_input("random", count, channel.block, channel.alphabet)
    kept = np.random.default_rng(3).random(values.shape) < np.linspace(0.02, 1, channel.block)
    return values * kept


def prior_for(kind, values, channel):
    """The wrong one is nearly sure of a symbol that the input seldom has."""
    if kind == "wrong":
        return Prior.near(np.r_[0.02, np.full(channel.alphabet - 2, 0.1), 0.9])
    return fit(values.ravel(), channel, channel.block, 0, SEARCHES[0], FitEffort(4, 1)).recipe.prior


def errors_of(case, kind, prior_kind):
    channel, by_block = CASES[case]
    values = make_input(kind, channel)
    recipe = tossing.recipe_for(channel, by_block, prior=prior_for(prior_kind, values, channel))
    restored = tossing.restored(values, channel, recipe)
    return laws.errors_between(values, restored, channel.alphabet), values, channel


@pytest.mark.parametrize("prior", ["fitted", "wrong"])
@pytest.mark.parametrize("kind", INPUTS)
@pytest.mark.parametrize("case", CASES)
def test_every_pattern_has_its_chance(case, kind, prior, monkeypatch):
    errors, _, channel = errors_of(case, kind, prior)
    assert laws.patterns_p(errors, channel) > laws.PASS
    assert laws.neighbouring_blocks_p(errors, channel) > laws.PASS
    tossing.favour_the_likely_side(monkeypatch, 0)
    assert laws.patterns_p(errors_of(case, kind, prior)[0], channel) < laws.FAIL


def independence_p(errors, values, alphabet):
    """Of the error at a place, against the input symbol there and its column.

    One place of each block is taken, since those of one block are not independent.
    """
    rows = np.arange(len(errors))
    columns = rows % errors.shape[1]
    groups = columns * alphabet + values[rows, columns]
    table = np.zeros((groups.max() + 1, alphabet))
    np.add.at(table, (groups, errors[rows, columns]), 1)
    return stats.chi2_contingency(table[table.sum(axis=1) >= 100]).pvalue


@pytest.mark.parametrize("case", CASES)
def test_errors_are_independent_of_the_symbol_and_its_column(case, monkeypatch):
    errors, values, channel = errors_of(case, "skewed", "wrong")
    assert independence_p(errors, values, channel.alphabet) > laws.PASS
    tossing.let_the_prior_leak(monkeypatch)
    errors, _, _ = errors_of(case, "skewed", "wrong")
    assert independence_p(errors, values, channel.alphabet) < laws.FAIL


@pytest.mark.parametrize("kind", laws.INPUTS)
@pytest.mark.parametrize(
    "channel", [Ball(400, 40, 4), ConstantWeight(300, 200), Symmetric(500, "0.1", 16)], ids=str
)
def test_long_blocks_keep_their_law(channel, kind, monkeypatch):
    def p_value():
        values = make_input(kind, channel, 300)
        restored = tossing.restored(values, channel, tossing.recipe_for(channel))
        return laws.law_p(laws.errors_between(values, restored, channel.alphabet), channel)

    assert p_value() > laws.PASS
    tossing.favour_the_likely_side(monkeypatch, 0.3)
    assert p_value() < laws.FAIL


@pytest.mark.parametrize("by_block", [True, False])
def test_the_tail_of_each_row_has_its_own_law(by_block):
    channel, tail = Ball(10, 3, 3), Ball(7, 2, 3)
    values = laws.make_input("uneven", 6000, 17, 3)
    restored = tossing.restored(values, channel, tossing.recipe_for(channel, by_block), row=17)
    errors = laws.errors_between(values, restored, 3)
    assert laws.law_p(errors[:, :10], channel) > laws.PASS
    assert laws.law_p(errors[:, 10:], tail) > laws.PASS
    assert laws.law_p(errors[:, 10:], Ball(7, 3, 3)) < laws.FAIL
    pairs = [np.count_nonzero(part, axis=1) for part in np.split(errors, [10], axis=1)]
    independent = np.outer(laws.weight_law(channel), laws.weight_law(tail)).ravel()
    assert laws.fit(np.bincount(8 * pairs[0] + pairs[1], minlength=88), independent) > laws.PASS


@pytest.mark.parametrize("search", [SEARCHES[0], SEARCHES[-1]])
def test_the_errors_of_a_round_are_binomial_in_each_class(search):
    """A coder that met its mean every time would pass the tests above, so this tests the spread."""
    chances = np.array([0.0, 0.03, 0.2, 0.47, 0.5])
    crossovers = np.tile(chances, 200) * np.repeat([1, -1], 500)
    writer = CoinWriter(tossing.KEY, crossovers.size, search)
    counts = []
    for _ in range(600):
        writer.toss(crossovers)
        errors = writer.outcomes[: crossovers.size] >> 7 != np.signbit(crossovers)
        counts.append(errors.reshape(200, -1).sum(axis=0))
    for found, chance in zip(np.transpose(counts), chances, strict=True):
        law = stats.binom.pmf(np.arange(201), 200, chance)
        assert laws.fit(np.bincount(found, minlength=201), law) > laws.PASS
        steadier = np.rint((found + 200 * chance) / 2).astype(int)
        assert chance == 0 or laws.fit(np.bincount(steadier, minlength=201), law) < laws.FAIL


@pytest.mark.parametrize(("width", "rounds"), [(1 << 13, 100), (1 << 20, 64)])
def test_the_errors_of_a_wide_class_have_the_binomial_spread(width, rounds):
    chances = CHANCES[[8, 16, 24, 32]] / 4096  # those of classes, so that no rounding adds spread
    crossovers = np.repeat(chances, width // 4)
    writer = CoinWriter(tossing.KEY, width, SEARCHES[0])
    counts = []
    for _ in range(rounds):
        writer.toss(crossovers)
        counts.append([np.count_nonzero(part > 127) for part in np.split(writer.outcomes, 4)])
    law = stats.binom(width // 4, chances)
    squares = (((counts - law.mean()) / law.std()) ** 2).sum()
    spread = stats.chi2(4 * rounds)
    assert laws.PASS < spread.cdf(squares) < 1 - laws.PASS
    assert spread.cdf(squares / 2) < laws.FAIL


MATRICES = {
    "z-channel": [[1, 0], [0.3, 0.7]],
    "four by four": [[0.7, 0.2, 0.1, 0], [0, 0, 0, 1], [0.25] * 4, [0.01, 0.5, 0.09, 0.4]],
    "near": [[0.8, 0.2, 0, 0], [0.1, 0.8, 0.1, 0], [0, 0.1, 0.8, 0.1], [0, 0, 0.2, 0.8]],
}


def rows_p(values, restored, matrix):
    alphabet = len(matrix)
    counts = np.bincount(alphabet * values.ravel() + restored.ravel(), minlength=alphabet**2)
    rows = zip(counts.reshape(alphabet, -1), matrix, strict=True)
    return min(laws.fit(found, row) for found, row in rows if found.any())


@pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")
@pytest.mark.parametrize("kind", laws.INPUTS)
@pytest.mark.parametrize("name", MATRICES)
def test_a_memoryless_channel_fits_its_rows_through_a_container(name, kind, monkeypatch):
    matrix = MATRICES[name]
    channel = Near(4, "0.2") if name == "near" else Memoryless(matrix)
    values = laws.make_input(kind, 1000, 40, len(matrix))
    if kind == "zeros":  # the last symbol, since a Z-channel never changes a zero
        values += len(matrix) - 1

    def p_value(scheme):
        container = rsse.compress(values, channel=channel, scheme=scheme, seed=5)
        return rows_p(values, rsse.decompress(container), matrix)

    # Under auto, the inputs that repeat are stored losslessly, and the decoder adds the noise.
    assert p_value("coins") > laws.PASS and p_value("auto") > laws.PASS
    tossing.favour_the_likely_side(monkeypatch)
    assert p_value("coins") < laws.FAIL
    if kind != "random":
        gentler = Memoryless(0.85 * np.array(matrix) + 0.15 * np.eye(len(matrix))).thresholds
        monkeypatch.setattr(Memoryless, "thresholds", property(lambda _: gentler))
        assert p_value("auto") < laws.FAIL
