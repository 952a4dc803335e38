"""The kernels that keep blocks within their bounds, against sums over all patterns."""

import itertools

import numpy as np
import pytest

from rsse_compress.kernels.coins.steered import TILTS
from rsse_compress.kernels.priors import filling

LEVELS = 12
ODDS = np.multiply.outer([1, 3], np.outer(np.r_[0.5 ** np.arange(LEVELS - 1), 0], [0.7, 4.0]))


def symbols_of(ends, levels):
    random = np.random.default_rng(1)
    inputs, laws = random.integers(0, 2, (2, ends[-1]), np.uint8)
    return filling.PricedSymbols(
        inputs, laws, random.choice(np.uint8(levels), ends[-1]), np.array(ends)
    )


def odds_of(symbols):
    return ODDS[symbols.laws, symbols.levels, symbols.inputs]


def patterns_within(odds, radius):
    """Each pattern of at most `radius` errors, and its weight."""
    patterns = np.array(list(itertools.product([0, 1], repeat=odds.size)))
    patterns = patterns[patterns.sum(axis=1) <= radius]
    return patterns, np.prod(odds**patterns, axis=1)


def test_capped_blocks_expect_what_their_patterns_give():
    symbols, radii = symbols_of([9, 18, 22], range(LEVELS)), np.array([3, 0, 2])
    wrong = np.empty(22)
    bits = filling.expect_capped(symbols, ODDS, radii, np.empty((11, 4)), wrong)
    blocks = list(map(patterns_within, np.split(odds_of(symbols), [9, 18]), radii))
    assert wrong == pytest.approx(np.concatenate([w @ each / w.sum() for each, w in blocks]))
    assert bits == pytest.approx(sum(np.log2(weights.sum()) for _, weights in blocks), abs=1e-4)


def test_a_tilt_is_the_share_of_later_patterns_that_still_fit():
    symbols = symbols_of([10], range(4))
    tilts = np.empty((10, 4), np.uint8)
    filling.tilt_capped(symbols, ODDS, np.empty((12, 6)), tilts)
    for position, (knot, room) in itertools.product(range(10), enumerate([1, 2, 4, 5])):
        later = odds_of(symbols)[position + 1 :]
        fewer, as_many = (patterns_within(later, most)[1].sum() for most in (room - 1, room))
        assert TILTS[tilts[position, knot]] == pytest.approx(fewer / as_many, rel=0.07)


def test_each_block_is_filled_to_its_target_or_to_the_least_move():
    symbols = symbols_of([500, 1000, 1500, 2000], [20, 22, 23, filling.KEPT])
    chances = np.rint(1000 * ODDS / (1 + ODDS)).astype(np.int32)
    levels = np.empty(2000, np.uint8)
    filling.fill_blocks(symbols, chances, 1000 * np.array([90, 0, 7, 400]), -19, levels)
    expected = chances[symbols.laws, levels, symbols.inputs].reshape(4, -1).sum(axis=1) / 1000
    assert expected[:3] == pytest.approx([90, 0, 7], abs=0.2)
    assert np.array_equal(levels[1500:], np.minimum(symbols.levels[1500:] - 19, LEVELS - 1))
    assert (levels[symbols.levels == filling.KEPT] == LEVELS - 1).all()
