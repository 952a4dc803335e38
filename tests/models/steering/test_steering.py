"""Steered coins keep every promise of an allowance, and come near the rate-distortion function."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rsse_compress import Cover
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.allowance import Allowance
from rsse_compress.models import steering
from rsse_compress.models.priors.fit import FitEffort
from rsse_compress.models.steering.bounds import CappedBlocks, CorrectedBlocks
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.streams import SEARCHES
from tests import structures as made
from tests.schemes.coins.tossing import KEY


def allowance_of(rows, costs=None, importance=None):
    lengths = np.diff(rows.block_ends(), prepend=0)
    channel = rows.channel
    return Allowance(
        np.repeat(np.arange(lengths.size, dtype=np.int32), lengths),
        lengths * channel.radius // channel.block,
        1 - np.eye(channel.alphabet) if costs is None else costs,
        importance,
    )


def steered(values, rows, allowance, period=None):
    """The bid, the bits of its payload, and the output."""
    values = np.uint8(values).ravel()
    offer = steering.bid(values, rows, allowance, period, 0, SEARCHES[0], FitEffort(4, 1))
    out = FieldWriter()
    promised = offer.encode(KEY, out)
    fields = FieldReader(out.getvalue())
    assert np.array_equal(payload.decode(fields, rows, KEY), promised)
    fields.finish("payload")
    assert allowance.permits(values, promised)
    return offer, 8 * len(out.getvalue()), promised


def whole(values, block, radius, alphabet=2):
    return payload.Rows(Cover(block, radius, alphabet), values.size, values.size)


def entropy(chance):
    return stats.entropy([chance, 1 - chance], base=2)


@st.composite
def allowances(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    q = draw(st.sampled_from([2, 2, 3, 5, 16, 70]))
    block = draw(st.sampled_from([1, 3, 24, 100, 256, 700]))
    row = block * draw(st.integers(1, 3)) + draw(st.integers(0, block - 1))
    count = row * draw(st.integers(1, 3000 // row + 1))
    rows = payload.Rows(Cover(block, draw(st.integers(1, block)), q), count, row)
    costs = random.choice(draw(st.sampled_from([[1.0], [0, 1, np.inf], [1e-9, 3, 1e30]])), (q, q))
    np.fill_diagonal(costs, 0)
    weights = draw(st.sampled_from([None, [0], [np.inf], [0, 1e-40, 1, 2, 1e38, np.inf]]))
    importance = weights and random.choice(weights, count).astype(np.float32)
    allowance = allowance_of(rows, costs, importance)
    if draw(st.booleans()):
        allowance.radii[1:] = random.integers(0, allowance.radii[1:] + 1)
    values = random.choice(q, count, p=random.dirichlet([draw(st.sampled_from([0.1, 5]))] * q))
    return values, rows, allowance, row


@given(allowances(), st.booleans())
def test_no_bound_is_broken_and_no_change_forbidden(case, by_block):
    with pytest.MonkeyPatch.context() as patch:
        if by_block:  # so few strands would never be chosen
            patch.setattr(steering, "strand_bits", lambda strands, *_, **__: 1e12 * strands)
        offer, _, _ = steered(*case)
    assert np.isfinite([offer.bits, offer.errors, offer.cost]).all()


def test_there_is_no_bid_without_room_or_above_the_size_to_beat():
    values = np.uint8(made.bits(0.5, 4000))

    def offer(radius, to_beat):
        rows = whole(values, 100, radius)
        effort = FitEffort(1, 1, to_beat)
        return steering.bid(values, rows, allowance_of(rows), None, 0, SEARCHES[0], effort)

    assert offer(10, 3500) and offer(10, 2000) is None and offer(0, 5000) is None


@pytest.mark.parametrize(("chance", "share"), [(0.5, 0.1), (0.2, 0.05), (0.05, 0.02)])
def test_skewed_bits_come_near_their_rate_distortion_function(chance, share):
    values = made.bits(chance, 1 << 18)
    rows = whole(values, 1 << 16, int(share * 2**16))
    offer, bits, outputs = steered(values, rows, allowance_of(rows))
    assert bits / values.size < entropy(chance) - entropy(share) + 0.035
    assert bits == pytest.approx(offer.bits, abs=0.015 * values.size)
    assert np.count_nonzero(outputs != values) == pytest.approx(offer.errors, rel=0.02)


def test_a_loose_bound_drops_the_rare_symbols_and_makes_no_other_errors():
    values = made.bits(0.02, 1 << 17)
    rows = whole(values, 1 << 16, 6553)
    _, bits, outputs = steered(values, rows, allowance_of(rows))
    assert bits < 0.005 * values.size
    assert np.count_nonzero(outputs) < 50


def test_each_column_gets_its_own_channel():
    """Columns that lean far are given up, which leaves the other errors to the fair ones."""
    values = made.bits(np.tile([0.03, 0.5], 64), (2048, 128))
    rows = whole(values, 1 << 16, 6553)
    _, bits, _ = steered(values, rows, allowance_of(rows), 128)
    assert bits / values.size < (1 - entropy(0.17)) / 2 + 0.025


@pytest.mark.parametrize(
    ("block", "radius", "bound", "most_bits", "least_cosine"),
    [
        (1 << 16, 11141, CorrectedBlocks, 0.50, 0.675),
        (384, 65, CorrectedBlocks, 0.53, 0.68),
        (24, 4, CappedBlocks, 0.57, 0.675),
    ],
)
def test_errors_go_to_the_small_numbers(block, radius, bound, most_bits, least_cosine):
    numbers = np.random.default_rng(1).normal(size=1024 * 384)
    importance = np.abs(numbers).astype(np.float32)
    rows = whole(numbers, block, radius)
    offer, bits, outputs = steered(numbers > 0, rows, allowance_of(rows, importance=importance))
    assert isinstance(offer.bound, bound)
    assert bits / numbers.size < most_bits
    assert np.mean(numbers * (2.0 * outputs - 1)) > least_cosine
    assert bits == pytest.approx(offer.bits, rel=0.03)
    assert importance[outputs != (numbers > 0)].sum() == pytest.approx(offer.cost, rel=0.03)


def test_short_blocks_of_fair_bits_come_near_the_sphere_covering_bound():
    values = made.bits(0.5, 24 << 15)
    rows = whole(values, 24, 4)
    assert steered(values, rows, allowance_of(rows))[1] / values.size < rows.channel.capacity + 0.04


@pytest.mark.parametrize(("block", "radius"), [(1 << 16, 13107), (15, 3)])
def test_a_squared_cost_moves_symbols_to_their_neighbours(block, radius):
    values = made.weights(400, 250, 16).ravel()
    rows = whole(values, block, radius, 16)
    costs = np.subtract.outer(np.arange(16.0), np.arange(16)) ** 2
    offer, bits, outputs = steered(values, rows, allowance_of(rows, costs))
    changes = costs[values, outputs]
    assert changes.sum() < 1.15 * np.count_nonzero(changes)
    assert changes.sum() == pytest.approx(offer.cost, rel=0.03)
    assert bits / values.size < stats.entropy(np.bincount(values), base=2) - 0.5
