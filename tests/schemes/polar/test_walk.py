import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsse_compress.channels.standard import Ball, ConstantWeight, Cover, Symmetric
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.levels import LEVELS
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import to_blocks
from rsse_compress.entropy.design import INDEX_CODES
from rsse_compress.errors import OptionError
from rsse_compress.reports.polarsim import polarsim_rate
from rsse_compress.schemes.polar import polar_rsse as polar
from rsse_compress.schemes.polar import walk
from tests import laws

KEY = Key.from_seed(b"walk")


def capacity(share):
    return 1 + share * math.log2(share) + (1 - share) * math.log2(1 - share)


def measure(coder, count):
    """Bits and iterations for each block."""
    blocks, out = laws.make_input("random", count, coder.decoder.rule.n), FieldWriter()
    coder.encode(to_blocks(blocks, 2), KEY, out)
    indices = coder.decoder.index_code.unpack(FieldReader(out.getvalue()), count)
    return 8 * len(out.getvalue()) / count, indices.mean()


@settings(derandomize=True, deadline=None, max_examples=120)
@given(
    st.sampled_from([Ball, ConstantWeight, Cover]),
    st.integers(1, 70) | st.integers(1, 9000),
    st.floats(0, 1),
    st.sampled_from(walk.EFFORTS),
    st.sampled_from(INDEX_CODES),
)
def test_any_length_and_radius_keeps_its_bound(kind, n, share, effort, index_code):
    channel = kind(n, round(share * n))
    coder = pickle.loads(pickle.dumps(walk.design(channel, effort, index_code)))
    weights = laws.coder_errors(coder, channel, "random", 5).sum(axis=1)
    assert weights.max() <= channel.radius
    assert kind is not ConstantWeight or weights.min() == channel.radius
    assert coder.cost.bits >= channel.capacity * n - 1e-6


@pytest.mark.parametrize("design", [walk.design, polar.design])
@pytest.mark.parametrize("probability", [0, 1])
def test_certain_noise_costs_the_block_and_no_more(design, probability):
    channel = Symmetric(1000, probability)
    coder = design(channel)
    assert (laws.coder_errors(coder, channel, "random", 4) == probability).all()
    assert (coder.cost.bits, coder.cost.iterations) == measure(coder, 8) == (1000, 1)


@pytest.mark.parametrize("index_code", INDEX_CODES)
@pytest.mark.parametrize(
    ("design", "channel", "count"),
    [
        (walk.design, ConstantWeight(16, 3), 100_000),
        (walk.design, Symmetric(100, "0.11"), 40_000),
        (walk.design, Ball(256, 64), 4000),
        (walk.design, Cover(1000, 20), 1000),
        (walk.design, Ball(5000, 2200), 1000),
        (polar.design, Ball(128, 14), 3000),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_cost_is_what_is_measured(design, channel, count, index_code):
    coder = design(channel, index_code=index_code)
    bits, iterations = measure(coder, count)
    assert coder.cost.bits == pytest.approx(bits, rel=0.003)
    assert coder.cost.iterations == pytest.approx(iterations, rel=0.1)


@pytest.mark.parametrize("channel", [Cover(24, 4), Cover(3000, 300), Cover(500, 400)], ids=str)
def test_a_cover_names_its_mean_number_of_errors(channel):
    coder = walk.design(channel)
    measured = laws.coder_errors(coder, channel, "uneven", 4000).sum(axis=1).mean()
    assert coder.cost.errors == pytest.approx(measured, rel=0.01)
    assert coder.cost.bits < walk.design(Ball(channel.block, channel.radius)).cost.bits


@pytest.mark.parametrize("share", [0.001, 0.02, 0.11, 0.25, 0.45])
def test_each_level_is_smaller_than_the_one_below(share):
    rates = [
        walk.design(Symmetric(level.block, share), level.walk_effort).cost.bits / level.block
        for level in LEVELS.values()
        if level.is_long
    ]
    assert (np.diff(rates) < 0).all()


@pytest.mark.parametrize("share", [0.02, 0.11, 0.25])
def test_level_9_is_near_the_limit(share):
    block, effort = LEVELS[9].block, LEVELS[9].walk_effort
    for channel in (Symmetric(block, share), Ball(block, int(share * block))):
        bits, _ = measure(walk.design(channel, effort), 2)
        assert bits / block - capacity(share) < 0.006


def test_the_excess_is_well_under_that_of_polarsim():
    def excess(block, count):
        return measure(walk.design(Symmetric(block, 0.11)), count)[0] / block - capacity(0.11)

    assert excess(4096, 1000) <= 0.6 * (polarsim_rate(4096, 0.11, 200, 1) - capacity(0.11))
    assert excess(65536, 32) <= 0.022


def test_polar_rejects_until_the_weight_is_right_and_nears_capacity():
    coders = [polar.design(ConstantWeight(n, n // 8)) for n in (256, 1024, 4096)]
    bits, iterations = np.transpose([measure(coder, 100) for coder in coders])
    assert {coder.decoder.flip_bits for coder in coders} == {0}
    assert (np.diff(bits / (256, 1024, 4096)) < 0).all()
    assert ((iterations > 5) & (iterations < 2 * np.sqrt((256, 1024, 4096)))).all()


def test_designing_imports_no_numba():
    program = (
        "import sys; from rsse_compress.schemes.polar import polar_rsse as polar, walk;"
        "from rsse_compress.channels.standard import Ball;"
        "walk.design(Ball(5000, 500)).label; polar.design(Ball(64, 7)).label;"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda: walk.design(Ball(64, 3, alphabet=4)), "walk scheme needs 2 symbols, not 4"),
        (lambda: polar.design(Ball(64, 3, alphabet=3)), "polar scheme needs 2 symbols, not 3"),
        (lambda: walk.design(Ball(2**20 + 1, 3)), "at most 1048576 bits"),
        (lambda: walk.design(Ball(64, 3), effort=3), "effort"),
        (lambda: walk.design(Ball(64, 3), index_code="morse"), "index code"),
        (lambda: polar.design(Cover(64, 3)), "cover"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(request_, cause):
    with pytest.raises(OptionError, match=cause):
        request_()


def test_fits_says_which_lengths_work():
    assert [walk.fits(n) for n in (0, 1, 1000, 2**20, 2**20 + 1)] == [False, *[True] * 3, False]
