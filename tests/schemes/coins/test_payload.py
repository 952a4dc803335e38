"""Payloads against the reference decoder, whole and damaged; and their sizes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress import Ball, ConstantWeight, Cover, Symmetric
from rsse_compress.channels.memoryless import Near
from rsse_compress.channels.stored import write_channel
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.prior import Prior, expected_coins, rounded_edges
from tests.data import random_bytes
from tests.schemes.coins import tossing
from tools import reference_decoder as reference


@st.composite
def cases(draw):
    """Values, a channel, a recipe and the length of a row."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    q = draw(st.sampled_from([2, 2, 3, 4, 7, 256]))
    n = draw(st.integers(1, 40))
    w = draw(st.integers(0, n))
    channel = draw(
        st.sampled_from(
            [Ball(n, w, q), ConstantWeight(n, w, q), Cover(n, w, q), Symmetric(n, w / n, q)]
            + [Near(q, w / n)] * (q < 256)
        )
    )
    row = draw(st.integers(1, 60))
    count = row * draw(st.integers(1, 4 if q == 256 else 12))
    laws = draw(st.integers(1, 2 if q == 256 else 5))
    edges = rounded_edges(random.dirichlet([0.5] * q, laws), draw(st.integers(8, 16)))
    period = draw(st.integers(1, max(count // 3, 1)))
    phase = draw(st.integers(0, period - 1))
    classes = min(draw(st.integers(1, 3)), count // period)
    table = random.integers(0, laws, (classes, draw(st.sampled_from([1, period]))), np.uint8)
    row_classes = random.integers(
        0, classes, -(-(count + phase) // period) * (classes > 1), np.uint8
    )
    recipe = tossing.recipe_for(
        channel,
        channel.bound is not None and draw(st.booleans()),
        prior=Prior(edges, table, row_classes, period, phase),
        lanes=draw(st.sampled_from([6, 7, 20])),
    )
    return random.integers(0, q, count, np.uint8), channel, recipe, row


def by_reference(data, rows):
    stored = FieldWriter()
    write_channel(rows.channel, stored)
    channel = reference.read_channel(reference.Fields(stored.getvalue()))
    fields = reference.Fields(data)
    values = reference.coins_payload(fields, channel, rows.count, rows.length, tossing.KEY.secret)
    return values, fields.at


@given(cases())
def test_both_decoders_give_what_the_encoder_promised(case):
    values, channel, _, row = case
    data, rows, promised = tossing.encoded(*case)
    assert by_reference(data, rows) == (promised.tolist(), len(data))
    errors = (tossing.restored(*case) != values).reshape(-1, row)
    for start in range(0, row if channel.bound is not None else 0, channel.block):
        block = errors[:, start : start + channel.block]
        radius = block.shape[1] * channel.radius // channel.block
        assert block.sum(axis=1).max() <= radius
        assert channel.name != "weight" or block.sum(axis=1).min() == radius


@settings(max_examples=100)
@given(cases(), st.integers(0, 10**6), st.integers(1, 255))
def test_both_decoders_agree_on_a_damaged_payload(case, place, change):
    data, rows, _ = tossing.encoded(*case)
    damaged = bytearray(data)
    damaged[place % min(len(data), data[0] + 1)] ^= change
    try:
        expected = by_reference(bytes(damaged), rows)
    except reference.Damaged:
        with pytest.raises(rsse.ContainerError):
            payload.decode(FieldReader(bytes(damaged)), rows, tossing.KEY)
    else:
        fields = FieldReader(bytes(damaged))
        assert (payload.decode(fields, rows, tossing.KEY).tolist(), fields.position) == expected


def test_a_law_takes_the_coins_that_its_tree_says():
    laws = {(1, 1): 1, (1, 3): 1.5, (1, 1, 1, 1): 2, (3, 2, 3): 2.5}
    for masses, coins in laws.items():
        assert expected_coins(rounded_edges(np.array(masses, float), 3)) == coins


@pytest.mark.parametrize(("radius", "most"), [(4, 11.0), (8, 4.2)])
def test_short_blocks_beat_the_papers_schemes(radius, most):
    options = {"scheme": "coins", "block": 24, "radius": radius}
    rate = rsse.info(rsse.compress(random_bytes(1 << 19), seed=1, **options)).rate
    assert 24 * rate < most
    assert rate == pytest.approx(rsse.plan(**options).expected_rate, rel=0.02)


@pytest.mark.parametrize(("alphabet", "gap"), [(3, 0.05), (4, 0.05), (16, 0.08)])
def test_level_9_is_near_the_limit_for_every_alphabet(alphabet, gap):
    symbols = np.random.default_rng(1).integers(0, alphabet, 1 << 18, np.uint8)
    facts = rsse.info(rsse.compress(symbols, alphabet=alphabet, level=9, seed=1))
    assert (facts.scheme, facts.block) == ("coins", 1 << 20)
    assert facts.rate < Symmetric(1, "0.1", alphabet).capacity + gap


def test_the_block_coder_takes_coins():
    coder = rsse.plan(scheme="coins", alphabet=3, block=500, channel="weight").coder(seed=1)
    block = np.arange(500) % 3
    index, message = coder.encode(block)
    assert np.count_nonzero(coder.decode(index, message) != block) == 50
    with pytest.raises(rsse.InputError, match="not valid"):
        coder.decode(1, message[:-8], number=0)


def test_coins_refuse_a_listed_law():
    with pytest.raises(rsse.OptionError, match="cannot give the noise"):
        rsse.plan(scheme="coins", channel=rsse.WeightLaw(8, {0: 0.5, 2: 0.5}))
