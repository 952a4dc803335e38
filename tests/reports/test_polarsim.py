import itertools
import math

import numpy as np
import pytest

from rsse_compress.errors import OptionError
from rsse_compress.reports.polarsim import polarsim_rate
from tests.kernels.polar import plain_polar as plain


def entropy(share):
    return -share * math.log2(share) - (1 - share) * math.log2(1 - share)


def test_a_short_block_matches_a_sum_over_all_outputs():
    messages = np.array(list(itertools.product((0, 1), repeat=8)), np.uint8)
    weights = plain.transform(messages).sum(axis=1).astype(int)
    joint, bits = 0.11**weights * 0.89 ** (8 - weights), 0
    for place in range(8):
        zero, one = joint.reshape(1 << place, 2, -1).sum(axis=2).T
        bits += entropy(np.abs(zero - one).sum() / 2)
    assert polarsim_rate(8, 0.11, 200_000, 1) == pytest.approx(bits / 8, abs=0.001)


@pytest.mark.parametrize(("share", "excess"), [(0.02, 0.034), (0.11, 0.068), (0.25, 0.056)])
def test_the_excess_at_4096_matches_an_independent_simulation(share, excess):
    rate = polarsim_rate(4096, share, 400, 1)
    assert rate - 1 + entropy(share) == pytest.approx(excess, abs=0.0015)


def test_the_ends_of_the_range():
    assert [polarsim_rate(64, share, 5, 1) for share in (0, 0.5, 1)] == [1, 0, 1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((100, 0.1, 5), "power of two"), ((64, 1.5, 5), "probability"), ((64, 0.1, 0), "trials")],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(OptionError, match=cause):
        polarsim_rate(*arguments, seed=1)
