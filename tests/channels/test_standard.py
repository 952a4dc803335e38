import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from rsse_compress import Ball, ConstantWeight, OptionError, Symmetric
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.channels.standard import exact_fraction
from rsse_compress.channels.states import decompose


@pytest.mark.parametrize(("w", "bits"), [(1, 19.356), (4, 10.339), (8, 3.722), (12, 0.784)])
def test_the_ball_has_one_bound(w, bits):
    assert 24 * Ball(24, w).capacity == pytest.approx(bits, abs=5e-4)
    assert 24 * Ball(24, w).excess_information_bound == pytest.approx(bits, abs=5e-4)


@pytest.mark.parametrize(
    ("n", "alpha", "capacity", "bound"),
    [
        (24, "0.3", 0.1187, 0.1872),
        (31, "0.05", 0.7136, 0.7762),
        (63, "0.11", 0.5001, 0.5437),
        (96, "0.2", 0.2781, 0.3088),
    ],
)
def test_bounds_of_the_symmetric_channel(n, alpha, capacity, bound):
    channel = Symmetric(n, alpha)
    assert channel.capacity == pytest.approx(capacity, abs=5e-5)
    assert channel.excess_information_bound == pytest.approx(bound, abs=5e-5)


def test_bounds_beyond_bits():
    assert Ball(255, 4, 256).capacity == pytest.approx(7.7673, abs=5e-5)
    assert ConstantWeight(10, 2, 3).capacity == pytest.approx(math.log2(3**10 / 180) / 10)


@pytest.mark.parametrize("n", [1, 24, 65536])
def test_the_integer_table_is_binomial(n):
    table = Symmetric(n, "0.11").table
    assert np.abs(table.probabilities - stats.binom.pmf(table.weights, n, 0.11)).max() < 1e-14


@pytest.mark.parametrize("channel", [Symmetric(12, "1/5"), Symmetric(6, "0.9", 3)], ids=repr)
def test_states_mix_back_to_the_law_exactly(channel):
    mixed = dict.fromkeys(channel.law(), Fraction(0))
    for share, state in decompose(channel):
        for outcome, probability in state.law().items():
            mixed[outcome] += share * probability
    assert mixed == channel.law()


@pytest.mark.parametrize("text", ["", "x", "1.5", "-0.1", "1/0", "nan", "inf", "1e-99999999", True])
def test_a_bad_fraction_is_refused(text):
    with pytest.raises(OptionError, match="D must be"):
        exact_fraction("D", text)


@pytest.mark.parametrize(
    "channel",
    [
        *(Symmetric(5000, chance, 3) for chance in (0, "1e-9", "0.001", "0.11", "2/3", "0.9", 1)),
        *(Ball(5000, radius, q) for radius in (0, 1, 500, 2490, 5000) for q in (2, 256)),
    ],
    ids=repr,
)
def test_the_figures_of_a_long_block_are_those_of_its_table(channel):
    table = channel.table
    masses = zip(map(tuple, table.outcomes.tolist()), table.probabilities.tolist(), strict=True)
    listed = ListedLaw.from_masses(
        channel.block, channel.alphabet, [(outcome, Fraction(mass)) for outcome, mass in masses]
    )
    assert channel.capacity == pytest.approx(listed.capacity, abs=1e-11)
    bound = listed.excess_information_bound
    assert channel.excess_information_bound == pytest.approx(bound, abs=1e-11)
