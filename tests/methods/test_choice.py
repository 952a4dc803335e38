"""Which method a chunk takes, on made-up data of each real kind."""

import dataclasses
import itertools
import lzma
import math

import numpy as np
import pytest
import zstandard

import rsse_compress as rsse
from rsse_compress.api.objects import job_for
from rsse_compress.methods import choice
from rsse_compress.methods.coins import FittedCoins, SteeredCoins
from rsse_compress.methods.layout import Layout
from rsse_compress.methods.planned import Planned
from rsse_compress.methods.survey import Survey
from rsse_compress.methods.task import Task
from rsse_compress.pipeline import encoding
from rsse_compress.planning.options import Options
from tests import laws, structures
from tests.data import random_bytes, random_symbols
from tools.corpus import forge

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")


def make(kind):
    random = np.random.default_rng(4)
    if kind == "uniform":
        return random.random((1200, 250)) < 0.5
    if kind == "sparse":
        return random.random((1200, 250)) < 0.01
    if kind == "skewed columns":  # as many lean one way as the other, so zstd sees nothing
        return random.random((1200, 250)) < random.choice([0.2, 0.8], 250)
    if kind == "relatives":  # each row is one of a few, with a twentieth of its bits changed
        founders = random.random((100, 1003)) < 0.5
        return founders[random.integers(0, 100, 1000)] ^ (random.random((1000, 1003)) < 0.05)
    return np.clip(np.rint(random.normal(7.5, 1.5, (600, 250))), 0, 15).astype(np.uint8)


def methods(data, **options):
    return set(rsse.info(rsse.compress(data, seed=1, **options)).methods)


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        ("uniform", "rsse"),
        ("sparse", "mixer"),
        ("skewed columns", "coins"),
        ("relatives", "mixer"),
        ("weights", "coins"),
    ],
)
def test_the_default_uses_each_kind_of_structure_and_beats_xz_and_zstd(kind, method):
    array = make(kind)
    options = {"alphabet": 16} if kind == "weights" else {}
    container = rsse.compress(array, seed=1, **options)
    assert rsse.info(container).methods == {method: 1}
    assert rsse.verify(array, container)
    packed = array.tobytes() if options else np.packbits(array).tobytes()
    plain = rsse.compress(array, seed=1, model="none", **options)
    assert len(container) <= min(
        map(len, (lzma.compress(packed), zstandard.compress(packed, 19), plain))
    )
    assert len(rsse.compress(array, seed=1, channel="cover", **options)) <= 1.005 * len(container)


@pytest.mark.parametrize("options", [{"level": 1}, {"level": 2}, {"model": "none"}], ids=str)
def test_the_fast_levels_and_no_model_keep_to_the_fast_paths(options):
    assert methods(make("sparse"), **options) == {"zstd"}
    assert not methods(make("skewed columns"), **options) & {"coins", "mixer"}


def test_a_named_scheme_is_kept_to():
    assert methods(make("sparse"), scheme="bch") == {"bch"}
    assert methods(make("sparse"), scheme="coins") == {"coins"}


def test_a_small_saving_takes_a_high_level():
    leaning = np.random.default_rng(1).random((4000, 250)) < np.linspace(0.3, 0.7, 250)
    assert methods(leaning) == {"rsse"}
    assert methods(leaning, level=9) == {"coins"}


def test_each_chunk_chooses_for_itself_and_knows_its_column():
    """Chunks of 90,000 start in the middle of a row of 251."""
    random = np.random.default_rng(1)
    skewed = random.random((720, 251)) < random.choice([0.15, 0.85], 251)
    array = np.vstack([skewed, random.random((700, 251)) < 0.5])
    container = forge.compress(array, 90_000, 2, seed=1)
    assert rsse.info(container).methods == {"coins": 2, "rsse": 2}
    assert container == forge.compress(array, 90_000, 1, seed=1)
    assert rsse.verify(array, container)


def test_the_choice_is_the_same_for_every_seed(monkeypatch):
    """The data lies where coins and the plan are level, so a look at the coded size would show."""
    choices = []
    choose = encoding.choose
    monkeypatch.setattr(
        encoding, "choose", lambda task: choices.append(choose(task)) or choices[-1]
    )
    array = np.random.default_rng(1).random((400, 250)) < np.linspace(0.13, 0.87, 250)
    stored = {tuple(rsse.info(rsse.compress(array, seed=seed)).methods) for seed in range(8)}
    assert len(stored) == 1 and len({choice.best.size for choice in choices}) == 1


@pytest.mark.parametrize("kind", ["zeros", "uneven"])
def test_a_mixed_chunk_gets_exact_noise(kind, monkeypatch):
    values = laws.make_input(kind, 20_000, 30)
    values ^= np.random.default_rng(1).random(values.shape) < 0.002  # or zstd would do as well

    def p_value():
        container = rsse.compress(values, seed=2)
        assert rsse.info(container).methods == {"mixer": 1}
        return laws.law_p(values ^ rsse.decompress(container), rsse.Ball(30, 3))

    assert p_value() > laws.PASS
    monkeypatch.setattr(rsse.Ball, "table", property(lambda _: rsse.ConstantWeight(30, 3).table))
    assert p_value() < laws.FAIL


@pytest.mark.parametrize(
    "options",
    [{"channel": "symmetric"}, {"distortion": 0.25}, {"distortion": 0.5, "alphabet": 256}],
    ids=str,
)
@pytest.mark.parametrize("shape", [(-1,), (-1, 250)])
def test_uniform_data_keeps_to_the_plan_although_coins_are_smaller(options, shape):
    array = random_symbols(400_000, options.get("alphabet", 2)).reshape(shape)
    assert methods(array, **options) == {rsse.plan(**options).scheme}


def test_random_bytes_never_reach_the_models(monkeypatch):
    monkeypatch.setattr("rsse_compress.models.priors.statistics.sample_statistics", None)
    monkeypatch.setattr("rsse_compress.models.mixing.estimate", None)
    assert methods(random_bytes(200_000)) == {"rsse"}


def test_rows_in_fortran_order_keep_their_bound_under_a_prior():
    array = np.asfortranarray(make("skewed columns"))
    container = rsse.compress(array, per_row=True, seed=1)
    assert rsse.info(container).methods == {"coins": 1}
    assert (rsse.decompress(container) != array).sum(axis=1).max() <= 25


@pytest.mark.parametrize(
    "options",
    [
        {"matrix": [[1, 0], [0.03, 0.97]]},
        {"matrix": [[1, 0], [0.03, 0.97]], "level": 9},
        {"channel": "near", "distortion": 0.001},
        {"channel": "symmetric", "distortion": 0.001},
        {"channel": "weight", "distortion": 0.01},
        {"types": "22,2"},
        {"channel": "leader", "code": "golay23"},
    ],
    ids=str,
)
def test_every_channel_gets_the_mixer(options):
    """Under that matrix, coins were once priced as if half of the bits were ones."""
    array = structures.fingerprints(600, 2048)
    container = rsse.compress(array, seed=1, **options)
    assert set(rsse.info(container).methods) == {"mixer"}
    assert len(container) < 1.02 * len(rsse.compress(array, 0)) + 100


KINDS = {
    "fingerprints": lambda: (structures.fingerprints(150, 1024), {}),
    "genotypes": lambda: (structures.genotypes(300, 100), {"alphabet": 3}),
    "columns": lambda: (structures.leaning_columns(400, 250, 0.25), {}),
    "weights": lambda: (structures.weights(200, 250, 16), {"alphabet": 16}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_more_errors_never_cost_bytes_and_cover_is_no_larger_than_ball(kind):
    array, options = KINDS[kind]()
    sizes = []
    for distortion in (0, 0.001, 0.01, 0.03, 0.1):
        cover, ball = (
            len(rsse.compress(array, distortion, channel=channel, seed=1, **options))
            for channel in ("cover", "ball")
        )
        assert cover <= ball
        sizes.append(cover)
    assert all(later <= 1.005 * size for size, later in itertools.pairwise(sizes))
    assert sizes[-1] < 0.85 * sizes[0]


def test_a_better_plan_keeps_out_no_model_that_ball_takes():
    """Coins save a tenth of the ball's plan, and would have to save more of the covering code."""
    array = structures.weights(200, 250, 16)
    job = job_for(array, Options(channel="cover", alphabet=16))
    piece = job.source.read(array.size, 8)
    task = Task(Survey(piece, job.options), Layout(job.plan.law, array.size), job.plan)
    planned = Planned().bid(task, None)
    slower = dataclasses.replace(planned, nanoseconds=1e3)
    under_ball = rsse.plan(alphabet=16).expected_rate * array.size / 8 + len(
        task.survey.stored_skeleton
    )
    assert planned.size < 0.99 * under_ball
    assert choice._to_beat(task, [planned], slower) == pytest.approx(0.9 * under_ball, 0.002)


@pytest.mark.parametrize(("channel", "method"), [("cover", "zstd"), ("ball", "coins")])
def test_only_under_cover_does_the_size_that_came_out_overrule_a_bid(channel, method, monkeypatch):
    for coins in (FittedCoins, SteeredCoins):

        def underbid(self, *arguments, settle=coins.settle):
            return dataclasses.replace(settle(self, arguments[0], arguments[1], math.inf), size=1)

        monkeypatch.setattr(coins, "settle", underbid)
    monkeypatch.setattr(Survey, "mixer_estimate", None)
    monkeypatch.setattr(Survey, "prior_size", 0)
    monkeypatch.setattr("rsse_compress.methods.coins._may_hide_classes", lambda survey: True)
    array = np.tile(structures.bits(0.2, (2, 256)), (100, 1))
    assert methods(array, channel=channel, distortion=0.01) == {method}


def test_errors_go_to_the_light_symbols_and_the_cheap_changes():
    array = random_symbols((100, 200), 5)
    weights = np.where(np.arange(200) % 2, 1, 30)
    container = rsse.compress(
        np.asfortranarray(array), importance=weights, alphabet=5, per_row=True
    )
    wrong = rsse.decompress(container) != array
    assert wrong[:, 1::2].mean() > 0.1 > 0.01 > wrong[:, ::2].mean()
    container = rsse.compress(array, cost="squared", alphabet=5)
    steps = np.abs(rsse.decompress(container).astype(int) - array)
    assert (steps == 1).mean() > 0.05 > 0.01 > (steps > 1).mean()
    assert len(container) < 0.92 * len(rsse.compress(array, 0, alphabet=5))


def test_long_blocks_give_way_to_the_ball_s_plan_on_uniform_data():
    options = {"alphabet": 3, "distortion": 0.01, "level": 7, "seed": 1}
    uniform = rsse.compress(random_symbols((200, 250), 3), channel="cover", **options)
    assert rsse.info(uniform).block == rsse.plan(**options).block < 1000
    structured = rsse.compress(structures.genotypes(300, 100), channel="cover", **options)
    assert rsse.info(structured).block == rsse.plan(channel="cover", **options).block > 1000


def test_with_the_code_of_ball_and_one_seed_cover_takes_the_same_bytes():
    array, options = random_symbols(67 * 2000, 3), {"alphabet": 3, "distortion": 0.03}
    for seed in range(4):
        cover = rsse.compress(array, channel="cover", seed=seed, **options)
        assert len(cover) == len(rsse.compress(array, seed=seed, **options))


@pytest.mark.parametrize(("distortion", "takes_coins"), [(0.1, False), (0.25, True)])
def test_on_nearly_even_data_the_default_takes_coins_under_cover_only_as_ball_does(
    distortion, takes_coins
):
    bits = np.random.default_rng(1).random((1500, 384)) < np.linspace(0.33, 0.67, 384)
    ball, cover = (rsse.compress(bits, distortion, channel=name) for name in ("ball", "cover"))
    assert ["coins" in rsse.info(each).methods for each in (ball, cover)] == [takes_coins] * 2
    assert len(cover) < len(ball)
