import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.errors import settings
from rsse_compress.planning.advice import why_no_errors


def test_the_default_is_a_short_block_under_65_percent():
    plan = rsse.plan()
    assert (plan.channel, plan.alphabet, plan.radius) == ("ball", 2, plan.block // 10)
    assert plan.block <= 256
    assert plan.lower_bound < plan.expected_rate < 0.645


@pytest.mark.parametrize(
    "options",
    [{"distortion": 0.02}, {}, {"distortion": 0.25, "channel": "symmetric"}, {"alphabet": 3}],
    ids=str,
)
def test_no_level_is_larger_than_the_one_below(options):
    rates = [rsse.plan(level=level, **options).expected_rate for level in range(1, 10)]
    assert all(later <= earlier for earlier, later in itertools.pairwise(rates))
    assert rates[-1] < rates[0]


@pytest.mark.parametrize("channel", ["ball", "weight", "symmetric"])
@pytest.mark.parametrize("alphabet", [2, 3, 4, 6, 256])
def test_every_distortion_has_a_plan_that_keeps_it(channel, alphabet):
    for distortion in map(Fraction, ("0", "0.001", "0.05", "1/3", "1/2", "0.9", "1")):
        plan = rsse.plan(distortion, channel=channel, alphabet=alphabet)
        assert plan.expected_distortion <= distortion + 1e-9
        assert plan.lower_bound <= plan.expected_rate + 1e-9
        assert plan.radius == (None if channel == "symmetric" else int(distortion * plan.block))


def test_a_heavy_constant_weight_stays_heavy():
    assert rsse.plan(0.9, channel="weight").expected_distortion >= 0.89


def test_a_perfect_code_pays_nothing_for_the_iteration():
    plan = rsse.plan(code="hamming7", radius=1)
    assert (plan.expected_rate, plan.expected_iterations) == (pytest.approx(4 / 7), 1)


def test_a_block_that_no_short_code_serves_gets_the_walk():
    assert [rsse.plan(block=block).scheme for block in (200, 5000)] == ["walk", "walk"]
    assert rsse.plan(block=255, channel="symmetric").scheme == "walk"
    assert rsse.plan(block=24).scheme != "walk"


def test_a_block_that_nothing_suits_gets_the_last_resort():
    assert rsse.plan(0.25, block=200, alphabet=4).scheme == "coins"


def test_the_ladder_at_the_default_distortion():
    plans = [rsse.plan(level=level) for level in range(1, 10)]
    assert plans[4].stored == plans[3].stored  # the next short code is slower than long blocks
    for lower, higher in itertools.pairwise(plans[:4] + plans[5:]):
        assert higher.expected_rate < lower.expected_rate - 0.002
    for rungs in (plans[:4], plans[5:]):
        assert all(lower.pace < higher.pace for lower, higher in itertools.pairwise(rungs))
    most = {1: 0.72, 3: 0.637, 7: 0.547, 9: 0.535}
    assert all(plans[level - 1].expected_rate < size for level, size in most.items())
    assert (plans[2].block, plans[2].radius) == (30, 3)
    assert rsse.plan(channel="symmetric").expected_rate < 0.66


@pytest.mark.parametrize(
    "options",
    [
        *({"distortion": d, "level": level} for d in (0.03, 0.11, 0.33) for level in (1, 3, 4)),
        {"level": 7},
        {"alphabet": 4, "distortion": 0.2},
        {"block": 100},
        {"block": 200, "distortion": 0.05},
        {"row_length": 28},
    ],
    ids=str,
)
def test_cover_is_never_larger_than_the_ball(options):
    ball, cover = (rsse.plan(channel=channel, **options) for channel in ("ball", "cover"))
    assert cover.expected_rate <= ball.expected_rate + 1e-9
    assert cover.block >= ball.block
    assert Fraction(cover.radius, cover.block) >= Fraction(ball.radius, ball.block)


@pytest.mark.parametrize(
    ("alphabet", "level"), [(2, 1), (2, 3), (2, 7), (3, 3), (4, 1), (256, 3)], ids=str
)
def test_cover_keeps_most_of_any_radius(alphabet, level):
    for distortion in map(Fraction, ("1/2500000", "0.00005", "0.001", "0.0075", "0.17")):
        ball = rsse.plan(distortion, alphabet=alphabet, level=level)
        cover = rsse.plan(distortion, alphabet=alphabet, level=level, channel="cover")
        assert cover.expected_rate <= ball.expected_rate + 1e-9
        assert 0.9 * distortion <= Fraction(cover.radius, cover.block) <= distortion


@pytest.mark.parametrize(("row", "radius"), [(28, 0), (2048, 4), (70_001, 140)])
def test_cover_keeps_the_radius_of_a_row(row, radius):
    plan = rsse.plan(0.002, channel="cover", row_length=row)
    assert 0.9 * radius <= row * plan.radius // plan.block <= radius


@pytest.mark.parametrize("alphabet", [2, 4])
def test_a_small_distortion_under_cover_round_trips(alphabet):
    symbols = np.random.default_rng(3).integers(0, alphabet, 100_000, np.uint8)
    options = {"alphabet": alphabet, "level": 1, "seed": 1}
    blob = rsse.compress(symbols, 0.003, channel="cover", **options)
    assert 0 < np.count_nonzero(rsse.decompress(blob) != symbols) <= 300
    assert len(blob) < len(rsse.compress(symbols, 0.003, **options))


def test_cover_takes_the_longest_block_that_is_about_as_good():
    for distortion, radius in ((0.02, 5), (0.1, 13)):
        plan = rsse.plan(distortion, channel="cover", alphabet=3)
        assert plan.block <= 256
        assert plan.radius >= radius


@pytest.mark.parametrize(("alphabet", "distortion"), [(2, 0), (4, 0), (3, 0.03), (16, 0.17)])
def test_cover_takes_no_code_that_saves_less_than_its_header(alphabet, distortion):
    ball, cover = (rsse.plan(distortion, alphabet=alphabet, channel=c) for c in ("ball", "cover"))
    assert (cover.channel, cover.block) == ("cover", ball.block)
    assert len(cover.stored) == len(ball.stored)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({}, {"level": 6}),
        ({"alphabet": 3}, {"block": 1000}),
        ({"alphabet": 3, "level": 9, "channel": "weight"}, {"block": 1000}),
        ({"block": 24}, {"block": 1000}),
    ],
    ids=str,
)
def test_advice_on_a_small_distortion_gives_errors(options, remedy):
    advice = why_no_errors(rsse.plan(0.001, **options), 10**6)
    assert advice.endswith(f"(try {settings(**remedy)})")
    assert why_no_errors(better := rsse.plan(0.001, **options | remedy), 10**6) is None
    assert better.radius > 0


@pytest.mark.parametrize(
    ("options", "symbols"), [({}, 999), ({"row_length": 500}, 10**6), ({"scheme": "bch"}, 10**6)]
)
def test_nothing_is_advised_where_nothing_helps(options, symbols):
    advice = why_no_errors(rsse.plan(0.001, **options), symbols)
    assert "too small" in advice
    assert "try" not in advice


@pytest.mark.parametrize(("distortion", "level"), [(0.01, 9), (0.02, 6), (0.001, 3)])
def test_uniform_data_can_leave_a_long_block_for_a_short_one(distortion, level):
    options = {"distortion": distortion, "alphabet": 3, "level": level}
    ball, cover = rsse.plan(**options), rsse.plan(**options, channel="cover")
    short = cover.for_uniform_data()
    assert short.channel == "cover"
    assert short.block <= 256
    assert short.expected_rate <= ball.expected_rate
    assert cover.block > 30_000
    assert cover.block % short.block == 0
    assert ball.for_uniform_data() is ball


@pytest.mark.parametrize("channel", ["ball", "weight", "cover"])
@pytest.mark.parametrize("alphabet", [2, 3, 16])
def test_up_to_level_5_the_bound_holds_over_short_blocks(alphabet, channel):
    blocks = [rsse.plan(alphabet=alphabet, channel=channel, level=n).block for n in range(1, 7)]
    assert max(blocks[:5]) <= 256 < blocks[5]


def test_a_plan_pickles_and_is_cached():
    plan = rsse.plan(scheme="grsse", block=12, channel="symmetric", seed=1)
    assert rsse.plan(scheme="grsse", block=12, channel="symmetric", seed=2) is plan
    block = [1, 0, 0] * 4
    index, message = plan.coder(5).encode(block)
    copy = pickle.loads(pickle.dumps(plan))
    assert copy.coder(5).encode(block)[1].tolist() == message.tolist()
    assert (
        copy.coder(5).decode(index, message).tolist()
        == plan.coder(5).decode(index, message).tolist()
    )


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "bch", "block": 255, "radius": 25},
        {"scheme": "bch", "block": 127, "radius": 14},
        {"scheme": "bch", "block": 255, "channel": "symmetric"},
        {"scheme": "rsse", "block": 4096},
        {"scheme": "rsse", "block": 4096, "distortion": 0.05},
        {"scheme": "grsse", "block": 1000},
        {"scheme": "rsse", "block": 1000, "alphabet": 4},
    ],
    ids=str,
)
def test_a_hopeless_request_is_refused_with_one_that_works(options):
    with pytest.raises(rsse.OptionError, match="the nearest that works is") as caught:
        rsse.plan(**options)
    for remedy in caught.value.for_command.partition("works is ")[2].split(", or "):
        words = remedy.split()
        pairs = zip(words[::2], words[1::2], strict=True)
        changes = {flag[2:]: int(value) if value.isdigit() else value for flag, value in pairs}
        assert rsse.plan(**{**options, **changes}).block == changes["block"]


def test_a_slow_plan_is_refused_on_a_large_input_only():
    plan = rsse.plan(0.2, scheme="bch", block=63, channel="symmetric")
    plan.check_time(1 << 20, threads=1)
    rsse.plan().check_time(1 << 50, threads=1)
    with pytest.raises(rsse.OptionError, match="hours on this input"):
        plan.check_time(1 << 36, threads=2)
