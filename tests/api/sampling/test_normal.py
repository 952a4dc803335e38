import numpy as np
import pytest
from scipy import stats

import rsse_compress as rsse
from rsse_compress.messages import coins, gaussian
from tests.laws import PASS
from tests.messages.forcing import ATOMS, NAMES, divergence, force

WIDE = 1 << 18


def equal_variances(count, bits):
    """Means with a KL of that many bits in all."""
    mean = np.random.default_rng(count).normal(size=count)
    return mean * np.sqrt(2 * np.log(2) * bits) / np.linalg.norm(mean)


def spread_deviations(count):
    random = np.random.default_rng(0)
    std = random.uniform(0.2, 1, count)
    return random.normal(0, np.sqrt(1 - std**2)), std


@pytest.mark.parametrize(
    ("bits", "excess"), [(0.01, 0.008), (0.1, 0.02), (0.5, 0.045), (2, 0.06), (None, 0.05)]
)
def test_many_coordinates_take_little_more_than_their_divergence(bits, excess):
    mean, std = (equal_variances(WIDE, bits * WIDE), 1) if bits else spread_deviations(WIDE)
    message, sample = rsse.send_normal(mean, std, 0, 1, seed=1)
    assert 8 * len(message) < divergence(mean, std) + excess * WIDE
    assert np.array_equal(rsse.receive_normal(message, 0, 1, seed=1, max_output=WIDE), sample)
    assert stats.kstest((sample - mean) / std, "norm").pvalue > PASS


@pytest.mark.parametrize(("bits", "ratio"), [(50, 1.4), (150, 1.25), (600, 1.25)])
def test_steps_of_few_bits_take_little_more_than_their_divergence(bits, ratio, monkeypatch):
    """The atoms' projections have the same law in any dimension, so a small one serves."""
    force(monkeypatch, ATOMS)
    sender, mean, steps = rsse.Sender(seed=1), equal_variances(64, bits), min(40, 9000 // bits)
    for _ in range(steps):
        sender.normal(mean, 1, 0, 1)
    assert bits < 8 * len(sender.finish()) / steps < ratio * bits


@pytest.mark.parametrize("coding", range(4), ids=NAMES)
def test_the_prior_enters_only_a_last_multiply_and_add(coding, monkeypatch):
    force(monkeypatch, coding)
    random = np.random.default_rng(0)
    centre, unit = random.normal(size=(2, 40)), random.uniform(1, 9, 40)
    mean = centre + unit * random.normal(size=(2, 40)) / 2
    message, sample = rsse.send_normal(mean, 0.9 * unit, centre, unit, seed=3)
    standard = rsse.receive_normal(message, 0, 1, seed=3)
    assert sample.dtype == np.float64 and np.array_equal(sample, centre + unit * standard)
    nudged = np.nextafter(centre, 9), unit.astype(np.float32)
    assert np.allclose(rsse.receive_normal(message, *nudged, seed=3), sample, 0, 1e-5)
    assert rsse.send_normal(mean, 0.9 * unit, centre, unit, seed=3)[0] == message
    other, drawn = rsse.send_normal(mean, 0.9 * unit, centre, unit, seed=3, private_seed=1)
    assert other != message
    assert np.array_equal(rsse.receive_normal(other, centre, unit, seed=3), drawn)


@pytest.mark.parametrize(("count", "bits"), [(2000, 30), (2000, 900), (50_000, 20_000)])
def test_threads_change_nothing(count, bits):
    mean = equal_variances(count, bits)
    (one, sample), (three, _) = (rsse.send_normal(mean, 1, 0, 1, 1, threads=n) for n in (1, 3))
    assert one == three
    assert np.array_equal(rsse.receive_normal(one, 0, 1, 1, threads=2), sample)


@pytest.mark.parametrize("shape", [(), (0,), (3, 0), (1,), (2, 3, 4)])
def test_any_of_the_four_gives_the_shape(shape):
    for place in range(4):
        given = [np.full(shape, 1.0) if at == place else 1 for at in range(4)]
        message, sample = rsse.send_normal(*given, seed=1)
        assert sample.shape == shape
        assert np.array_equal(rsse.receive_normal(message, *given[2:], seed=1), sample)


def test_a_long_array_is_sent_in_parts_of_their_own_coding(monkeypatch):
    monkeypatch.setattr(gaussian, "PART", 1000)
    mean, std = np.r_[np.full(2000, 0.1), np.full(500, 2)], np.r_[np.ones(2000), np.full(500, 0.1)]
    message, sample = rsse.send_normal(mean, std, 0, 1, seed=1)
    assert np.array_equal(rsse.receive_normal(message, 0, 1, seed=1), sample)
    assert stats.kstest((sample - mean) / std, "norm").pvalue > PASS
    assert abs(np.corrcoef(sample[:1000], sample[1000:2000])[0, 1]) < 0.15


def test_one_narrow_coordinate_costs_the_others_no_coins(monkeypatch):
    tossed, toss = [], coins.CoinWriter.toss
    monkeypatch.setattr(coins.CoinWriter, "toss", lambda w, c: tossed.append(c.size) or toss(w, c))
    mean, std = spread_deviations(20_000)
    std[123] = 1e-8
    message, sample = rsse.send_normal(mean, std, 0, 1, seed=1)
    assert 4 < sum(tossed) / std.size < 7 and abs(sample[123] - mean[123]) < 6e-8
    assert np.array_equal(rsse.receive_normal(message, 0, 1, seed=1), sample)


@pytest.mark.parametrize("count", [4, 400])
def test_the_extremes_within_the_limits_are_sent(count):
    mean, std = (
        np.resize([1177, -1177, 0, 0], count),
        np.resize([2.0**-30, 1, 1177, 2.0**-30], count),
    )
    message, sample = rsse.send_normal(mean, std, 0, 1, seed=1)
    assert abs((sample - mean) / std).max() < 5
    assert np.array_equal(rsse.receive_normal(message, 0, 1, seed=1, max_output=count), sample)


def test_deviations_that_differ_by_rounding_still_get_atoms():
    unit = np.random.default_rng(0).uniform(1, 2, 4096)
    message, _ = rsse.send_normal(unit * equal_variances(4096, 50), np.float32(unit), 0, unit, 1)
    assert len(message) < 40


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (([0, np.nan], 1, 0, 1), r"^mean\[1\] is nan"),
        ((0, [[1, 0]], 0, 1), r"^std\[0, 1\] is 0,"),
        ((0, 1, np.inf, 1), "prior_mean is inf"),
        ((0, 1, 0, -1.5), "prior_std is -1.5"),
        (([0, 0], 1, [0, 0, 0], 1), r"mean has \(2,\), std has \(\), prior_mean has \(3,\)"),
        (([0, 1e4], 1, 0, 1), r"KL divergence of sample\[1\] is 7.21e\+07 bits, above the limit"),
        ((1e308, 1e308, -1e308, 1e-300), "KL divergence of sample is inf"),
        ((0, [1, 1e-12], 0, 1), r"std\[1\] is 1e-12 of prior_std, below the limit"),
        ((1j, 1, 0, 1), "real numbers"),
        ((0, 1), "takes mean, std, prior_mean, prior_std"),
    ],
)
def test_bad_input_is_named(given, words):
    with pytest.raises(rsse.InputError, match=words):
        rsse.send_normal(*given, seed=1)


def test_the_receiver_names_a_bad_prior_or_seed():
    message, _ = rsse.send_normal(np.zeros((2, 3)), 0.5, 0, 1, seed=0)
    with pytest.raises(rsse.InputError, match="prior_std is 0"):
        rsse.receive_normal(message, 0, 0, seed=0)
    with pytest.raises(rsse.InputError, match="differ on axis 1"):
        rsse.receive_normal(message, np.zeros(2), 1, seed=0)
    with pytest.raises(rsse.OptionError, match="seed is missing"):
        rsse.receive_normal(message, 0, 1)
    for seed in range(1, 1000):
        with pytest.raises(rsse.InputError, match="another seed"):
            rsse.receive_normal(message, 0, 1, seed=seed)
