"""Rates against figures worked out from the formulas of Zhao and Li's paper."""

import math

import pytest
from scipy import stats

import rsse_compress as rsse
from rsse_compress.entropy.design import for_geometric
from tests.data import random_bytes, random_symbols
from tools.corpus import forge

RSSE_24 = [20.280, 16.994, 13.762, 11.742, 9.636, 7.872, 6.339, 5.075, 3.922, 2.848, 2.192, 1.722]
COVERING_24 = {4: 12, 5: 10, 6: 8.585, 7: 7, 8: 6, 9: 4.807, 10: 3.585}  # Kéri's tables


@pytest.mark.parametrize(
    ("n", "w", "iterations", "bits"),
    [
        (31, 3, 6.6, 20.067),
        (31, 5, 5.1, 14.667),
        (63, 3, 6.3, 48.999),
        (63, 6, 113.6, 38.290),
        (63, 10, 225.6, 27.283),
        (127, 4, 25.1, 105.092),
        (255, 3, 6.1, 234.948),
    ],
)
def test_bch_on_the_ball(n, w, iterations, bits):
    facts = rsse.info(rsse.compress(random_bytes(1 << 20), scheme="bch", block=n, radius=w, seed=1))
    assert facts.expected_iterations == pytest.approx(iterations, abs=0.05)
    assert n * facts.expected_rate == pytest.approx(bits, abs=5e-4)
    assert n * facts.rate == pytest.approx(bits, rel=0.003)


@pytest.mark.parametrize(
    ("n", "alpha", "rate", "iterations"),
    [(31, 0.05, 0.7945, 3.8), (31, 0.2, 0.3928, 28.1), (63, 0.11, 0.5666, 1497.9)],
)
def test_bch_on_the_symmetric_channel(n, alpha, rate, iterations):
    plan = rsse.plan(alpha, scheme="bch", channel="symmetric", block=n)
    assert plan.expected_rate == pytest.approx(rate, abs=5e-5)
    assert plan.expected_iterations == pytest.approx(iterations, abs=0.05)


@pytest.mark.parametrize(
    ("scheme", "n", "step", "gap"),
    [("bch", 31, 1, 0.045), ("bch", 63, 1, 0.024), ("grsse", 24, 3, 0.06)],
)
def test_the_gap_to_the_bound_at_every_alpha(scheme, n, step, gap):
    for percent in range(1, 51, step):
        plan = rsse.plan(f"{percent}%", scheme=scheme, channel="symmetric", block=n)
        assert 0 <= plan.expected_rate - plan.lower_bound + 1e-9 < gap


@pytest.mark.parametrize("w", range(1, 13))
def test_mixed_grsse_on_the_ball_beats_rsse_and_covering_codes(w):
    steady, mixed = (
        24 * rsse.plan(scheme=s, block=24, radius=w).expected_rate for s in ("rsse", "grsse")
    )
    assert steady == pytest.approx(RSSE_24[w - 1], abs=5e-4)
    assert mixed <= min(steady + 1e-9, COVERING_24.get(w, 24))


def test_mixed_grsse_at_96_is_near_polarsim_at_4096():
    assert (
        rsse.plan(scheme="grsse", channel=rsse.Symmetric(96, "0.11")).expected_rate < 0.568 + 0.058
    )


@pytest.mark.parametrize(
    ("q", "code", "w", "rate"),
    [
        (3, "golay11", 2, 0.8645),
        (4, "hamming5", 1, 1.2),
        (4, "bch15-9", 2, 1.42),
        (16, "rs15-11", 2, 3.1066),
        (256, "rs255-247", 4, 7.7729),
    ],
)
def test_q_ary_codes(q, code, w, rate):
    """`rate` has L at its entropy, so what the prefix code adds to that is allowed on top."""
    data = random_symbols(1 << 20, q).tobytes()
    options = {"code": code, "radius": w, "alphabet": q, "format": "bytes", "scheme": "rsse"}
    facts = rsse.info(container := rsse.compress(data, seed=1, **options))
    accept = 1 / facts.expected_iterations
    entropy = stats.entropy([accept, 1 - accept], base=2) / accept
    prefix_cost = for_geometric(accept)[1] - entropy
    assert facts.expected_rate - prefix_cost / facts.block == pytest.approx(rate, abs=1e-4)
    payload = 8 * sum(len(chunk.data) for chunk in forge.take_apart(container)[1]) / len(data)
    assert abs(facts.block * (payload - rate) - prefix_cost) < 0.1


@pytest.mark.parametrize(
    "options",
    [
        {"channel": "symmetric"},
        {"channel": "weight", "alphabet": 3},
        {"scheme": "bch", "channel": "symmetric", "block": 31, "index_code": "huffman"},
        {"scheme": "rsse", "code": "hamming15", "radius": 3, "index_code": "elias"},
        {"scheme": "rsse", "alphabet": 6, "distortion": 0.3},
        {"scheme": "grsse", "channel": "symmetric", "block": 24},
        {"scheme": "grsse", "channel": "symmetric", "block": 24, "index_code": "elias"},
        {"scheme": "grsse", "code": "golay24", "channel": "symmetric", "index_code": "golomb"},
        {"scheme": "grsse", "channel": rsse.RestrictedType([[6, 2, 1], [8, 0, 1]])},
        {"channel": "cover"},
        {"level": 7},
    ],
    ids=str,
)
def test_containers_have_the_expected_rate_and_distortion(options):
    plan = rsse.plan(**options)
    data = random_symbols(int((1 << 22) / math.log2(plan.alphabet)), plan.alphabet)
    result = rsse.verify(data, rsse.compress(data, seed=1, **options))
    assert result.ok
    assert result.rate == pytest.approx(plan.expected_rate, rel=0.005)
    assert result.distortion == pytest.approx(plan.expected_distortion, rel=0.01)
