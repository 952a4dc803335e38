"""Each kind of structure gets the prior of its kind, and comes near its own limit."""

import numpy as np
import pytest
from scipy import stats

from rsse_compress import Symmetric
from rsse_compress.core.symbols import Symbols
from rsse_compress.models.priors.arithmetic import log2
from rsse_compress.models.priors.fit import FitEffort, fit
from rsse_compress.models.priors.statistics import sample_statistics
from rsse_compress.schemes.coins.streams import SEARCHES
from tests.schemes.coins import tossing

ROWS, COLUMNS = 1500, 120
CHANNEL = Symmetric(COLUMNS, "0.1")


def densities(kind):
    random = np.random.default_rng(2)
    levels = np.array([0.01, 0.2, 0.8])
    table = {
        "uniform": np.full((1, 1), 0.5),
        "one law": np.full((1, 1), 0.05),
        "columns": random.choice(levels, (1, COLUMNS)),
        "rows": random.choice(levels, (ROWS, 1)),
        "both": random.choice(levels, (3, COLUMNS))[random.integers(0, 3, ROWS)],
    }[kind]
    return np.broadcast_to(table, (ROWS, COLUMNS))


def bits_of(kind):
    return (np.random.default_rng(3).random((ROWS, COLUMNS)) < densities(kind)).astype(np.uint8)


@pytest.mark.parametrize(
    ("kind", "has_classes", "has_columns"),
    [
        ("uniform", False, False),
        ("one law", False, False),
        ("columns", False, True),
        ("rows", True, False),
        ("both", True, True),
    ],
)
@pytest.mark.parametrize("phase", [0, 77])
def test_the_prior_fits_the_kind(kind, has_classes, has_columns, phase):
    values = bits_of(kind).ravel()[phase:]
    fitted = fit(values, CHANNEL, COLUMNS, phase, SEARCHES[0], FitEffort(16, 3))
    classes, columns = fitted.recipe.prior.table.shape
    assert (classes > 1, columns > 1) == (has_classes, has_columns)
    limit = (stats.bernoulli.entropy(0.1 + 0.8 * densities(kind)).mean()) / np.log(2) - 0.469
    rate = 8 * len(tossing.encoded(values, CHANNEL, fitted.recipe)[0]) / values.size
    assert limit - 0.005 < rate < limit + 0.05
    assert rate == pytest.approx(fitted.bits / values.size, abs=0.015)


@pytest.mark.parametrize("alphabet", [2, 3, 16, 256])
@pytest.mark.parametrize(("count", "period"), [(1, None), (50, 1), (999, 7), (3000, 2999)])
def test_any_shape_gets_a_prior_that_the_decoder_takes(alphabet, count, period):
    values = (np.arange(count) // 9 % alphabet).astype(np.uint8)
    channel = Symmetric(10, 0, alphabet)
    fitted = fit(values, channel, period, 0, SEARCHES[0], FitEffort(64, 1))
    assert np.array_equal(tossing.restored(values, channel, fitted.recipe), values)


@pytest.mark.parametrize("kind", ["uniform", "columns", "rows"])
def test_a_sample_tells_the_kinds_apart(kind):
    seen = sample_statistics(Symbols.from_values(bits_of(kind), 2), COLUMNS)
    assert seen.column_gain > 0.3 if kind == "columns" else seen.column_gain < 0.005
    assert seen.row_gain > 0.3 if kind == "rows" else seen.row_gain < 0.005


def test_the_logarithm_is_good_to_six_digits():
    values = np.geomspace(1e-30, 1e9, 9999)
    assert abs(log2(values) - np.log2(values)).max() < 1e-6


@pytest.mark.parametrize("alphabet", [3, 5])
def test_little_noise_is_not_promised_to_beat_no_noise(alphabet):
    """Near lossless, coins take more than the input's entropy, and the estimate must say so."""
    values = np.random.default_rng(1).integers(0, alphabet, 1 << 19, np.uint8)
    channel = Symmetric(1, "0.001", alphabet)
    fitted = fit(values, channel, None, 0, SEARCHES[0], FitEffort(1, 1))
    bits = 8 * len(tossing.encoded(values, channel, fitted.recipe)[0])
    assert -0.005 < (fitted.bits - bits) / values.size < 0.03
