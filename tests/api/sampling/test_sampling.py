import zlib
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

import rsse_compress as rsse
from rsse_compress.api.sampling import functions, receive, receive_bits, send, send_bits
from rsse_compress.messages import coins, rejection
from rsse_compress.messages.laws import Laws
from tests import laws
from tests.messages.forcing import COINS, NAMES, PLAIN, REJECTION, force
from tools import reference_decoder as reference

POSTERIORS = np.array(
    [[0.25] * 4, [0.7, 0.2, 0.09, 0.01], [0, 0.5, 0, 0.5], [0, 0, 1, 0], [0.1, 0, 0.1, 0.8]]
)
PRIORS = np.array([[0.25] * 4, [0.9, 0.1, 0, 0], [1e-12, 1e-30, 1e-7, 1], [0.1, 0.2, 0.3, 0.4]])


def bit_laws(count, further=1.5):
    random = np.random.default_rng(0)
    logits = random.normal(size=count)
    return special.expit(logits + further * random.normal(size=count)), special.expit(logits)


def divergence(posterior, prior):
    return special.rel_entr(posterior, prior).sum() / np.log(2)


@pytest.fixture(params=[PLAIN, COINS, REJECTION], ids=NAMES.__getitem__)
def method(request, monkeypatch):
    force(monkeypatch, request.param)
    monkeypatch.setattr(rejection, "_MOST_TRIED", 1 << 16)
    monkeypatch.setattr(rejection, "_BLOCK_WORK", 12)
    return request.param


def sharpen(monkeypatch):
    """A biased sender, as minimal random coding is: rare outcomes come too seldom."""
    chances = Laws.chances
    monkeypatch.setattr(Laws, "chances", lambda *given: chances(*given) ** 1.3)


def test_outcomes_fit_their_posterior_whatever_the_prior(method, monkeypatch):
    random = np.random.default_rng(1)
    kinds, priors = random.integers(0, 5, 40_000), random.integers(0, 4, 40_000)

    def p_value():
        message, sample = send(POSTERIORS[kinds], PRIORS[priors], seed=2)
        assert np.array_equal(receive(message, PRIORS[priors], seed=2), sample)
        return min(
            laws.fit(np.bincount(sample[(kinds == kind) & (priors == prior)], minlength=4), law)
            for kind, law in enumerate(POSTERIORS)
            for prior in range(4)
        )

    assert p_value() > laws.PASS
    sharpen(monkeypatch)
    assert p_value() < laws.FAIL


def test_bits_are_calibrated(method, monkeypatch):
    p, prior = bit_laws(60_000)
    bins = (10 * p).astype(int)

    def p_value():
        _, bits = send_bits(p, prior, seed=3)
        scores = np.bincount(bins, bits - p) ** 2 / np.bincount(bins, p * (1 - p))
        return stats.chi2.sf(scores.sum(), scores.size)

    assert p_value() > laws.PASS
    sharpen(monkeypatch)
    assert p_value() < laws.FAIL


def test_neighbours_are_independent(method, monkeypatch):
    def p_value():
        _, sample = send(np.tile(POSTERIORS[1], (40_000, 1)), PRIORS[3], seed=4)
        expected = np.outer(POSTERIORS[1], POSTERIORS[1]).ravel()
        pairs = (sample.reshape(-1, 2, distance) for distance in (1, 2, 32))
        counts = (np.bincount((4 * p[:, 0] + p[:, 1]).ravel(), minlength=16) for p in pairs)
        return min(laws.fit(found, expected) for found in counts)

    assert p_value() > laws.PASS
    write = functions.write_single

    def echoing(*given):
        """Each outcome keeps its law, but one in ten repeats its neighbour."""
        message, sample = write(*given)
        sample[1::10] = sample[::10]
        return message, sample

    monkeypatch.setattr(functions, "write_single", echoing)
    assert p_value() < laws.FAIL


def test_the_size_is_near_the_divergence():
    """At an eighth of the length that the benchmark takes."""
    for further, gap in ((1.5, 0.04), (0.3, 0.02)):
        p, prior = bit_laws(1 << 17, further)
        least = divergence(p, prior) + divergence(1 - p, 1 - prior)
        assert least < 8 * len(send_bits(p, prior, seed=1)[0]) < least + gap * p.size
    posterior = np.random.default_rng(0).dirichlet([0.5] * 8, 1 << 17)
    size = 8 * len(send(posterior, np.full(8, 1 / 8), seed=1)[0])
    assert size < divergence(posterior, 1 / 8) + 0.05 * len(posterior)


@pytest.mark.parametrize("count", [10, 100, 1000])
@pytest.mark.parametrize("further", [0.3, 1.5, 8])
def test_a_short_message_is_no_longer_than_entropy_coding(count, further):
    p, prior = bit_laws(count, further)
    sizes = [len(send_bits(p, prior, seed=seed)[0]) for seed in range(8)]
    entropy_coded = -(p * np.log2(prior) + (1 - p) * np.log2(1 - prior)).sum() / 8
    assert np.mean(sizes) <= entropy_coded + 16


@pytest.mark.parametrize("alphabet", [2, 5, 257])
def test_the_reference_decoder_agrees(method, alphabet):
    random = np.random.default_rng(alphabet)
    posterior, prior = random.dirichlet([0.3] * alphabet, (2, 3, 70))
    for given in (prior, prior[0]):
        message, sample = send(posterior, given, seed=2**100)
        rows = np.broadcast_to(given, prior.shape).reshape(-1, alphabet).tolist()
        assert reference.receive(message, rows, (3, 70), 2**100) == sample.ravel().tolist()


def test_more_coordinates_than_lanes_wait_their_turn(monkeypatch):
    monkeypatch.setattr(coins, "LANES", 2000)
    p = np.arange(9000) % 3 == 0
    force(monkeypatch, COINS)
    message, bits = send_bits(p, 0.3, seed=1)
    assert np.array_equal(bits, p) and np.array_equal(receive_bits(message, 0.3, seed=1), p)


@pytest.mark.parametrize("shape", [(), (0,), (3, 0, 2), (1,), (4, 5, 6)])
def test_any_shape_and_layout_gives_the_same_bytes(shape):
    posterior, prior = np.random.default_rng(1).dirichlet([1, 1, 1], (2, *shape))
    message, sample = send(posterior, prior, seed=9)
    assert sample.shape == shape and sample.dtype == np.uint8
    assert send(np.asfortranarray(posterior), np.asfortranarray(prior), seed=9)[0] == message
    assert np.array_equal(receive(bytearray(message), prior.astype(np.float32), seed=9), sample)


def test_it_takes_lists_fractions_and_broadcast_priors():
    message, bits = send_bits([[1, 0, Fraction(1)], [0, 0, 1]], [[0.5], [0.01]], seed=1)
    assert bits.tolist() == [[1, 0, 1], [0, 0, 1]]
    for prior in ([[0.5], [0.01]], np.broadcast_to([[0.5], [0.01]], (2, 3))):
        assert np.array_equal(receive_bits(message, prior, seed=1), bits)


def test_the_framing_is_at_most_16_bytes():
    message, _ = send_bits(np.zeros((10, 10, 10), np.float32), 0.0, seed=1)
    assert len(message) <= 16


def test_a_wrong_seed_a_differing_prior_and_any_damage_are_caught():
    p, prior = bit_laws(300)
    message, _ = send_bits(p, prior, seed=1)
    for seed in range(2, 300):
        with pytest.raises(rsse.InputError, match="another seed"):
            receive_bits(message, prior, seed=seed)
    for other in (prior + 1e-3 * (np.arange(300) == 7), prior[:-1], prior.reshape(2, -1)):
        with pytest.raises(rsse.InputError, match="another prior"):
            receive_bits(message, other, seed=1)
    for at in range(len(message)):
        for damaged in (message[:at], message[:at] + bytes([message[at] ^ 4]) + message[at + 1 :]):
            with pytest.raises(rsse.ContainerError, match="damaged message"):
                receive_bits(damaged, prior, seed=1)


def resealed(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


def test_a_forged_message_is_refused_by_cause(method):
    message, _ = send_bits(np.full(2000, 0.4), 0.5, seed=1)
    with pytest.raises(rsse.UnsupportedError, match="message version 2"):
        receive_bits(resealed(b"\x28" + message[1:-4]), 0.5, seed=1)
    for body in (message[: len(message) - 5 - 9 * (method == REJECTION)], message[:-4] + b"\0\0"):
        with pytest.raises(rsse.ContainerError, match="damaged message"):
            receive_bits(resealed(body), 0.5, seed=1)
    with pytest.raises(rsse.OutputLimitError, match="2000 coordinates"):
        receive_bits(message, 0.5, seed=1, max_output=1999)


def changed(index, value):
    array = np.full((2, 3, 2), 0.5)
    array[index] = value
    return array


@pytest.mark.parametrize(
    ("posterior", "prior", "words"),
    [
        (changed((1, 2, 0), np.nan), [0.5, 0.5], r"posterior\[1, 2, 0\] is nan"),
        (changed(0, 0.5), changed((0, 1), (-0.1, 1.1)), r"prior\[0, 1, 0\] is -0.1"),
        (changed((1, 0, 1), 0.4), [0.5, 0.5], r"posterior\[1, 0\] sums to 0.9"),
        (changed(0, 0.5), [0.5, 0.6], "prior sums to 1.1"),
        (changed(0, 0.5), np.full((2, 4, 2), 0.5), "differ on axis 1"),
        (changed(0, 0.5), [0.25] * 4, "differ on the last axis"),
        ([0.5, 0.5], changed(0, 0.5), "more axes"),
        (np.full(65537, 1 / 65537), [0.5, 0.5], "2 to 65536"),
        ([[0.5, 0.5], [1.0]], [0.5, 0.5], "not an array of numbers"),
        ("ab", [0.5, 0.5], "real numbers"),
    ],
)
def test_a_bad_law_is_named_by_its_index(posterior, prior, words):
    with pytest.raises(rsse.InputError, match=words):
        send(posterior, prior, seed=1)


def test_bad_bits_and_seeds_are_named():
    with pytest.raises(rsse.InputError, match=r"prior_p\[2\] is 1.5"):
        send_bits([0.5] * 3, [0, 1, 1.5], seed=1)
    with pytest.raises(rsse.OptionError, match="seed"):
        send_bits([0.5], [0.5], seed=None)
    with pytest.raises(rsse.InputError, match="must be bytes"):
        receive_bits("text", [0.5], seed=1)


def test_a_small_array_takes_its_frame_and_little_more_than_its_divergence():
    p = np.resize([0.25, 0.75], 32)
    sizes = [len(send_bits(p, np.full(32, 0.5), seed=seed)[0]) for seed in range(10)]
    assert np.mean(sizes) < 10 + 2.6  # entropy coding takes five bytes


@pytest.mark.parametrize("bits", [False, True])
def test_logits_give_the_law_of_their_softmax(bits, method):
    own = np.array([1.0, -1]) if bits else np.array([800.0, 799, -np.inf, 801.5])
    prior = np.float32(-2) if bits else np.array([0, 3, -np.inf, -3e38], np.float32)
    there, back = (send_bits, receive_bits) if bits else (send, receive)
    given = np.full(5000, own[1] - own[0]) if bits else np.tile(own, (5000, 1))
    message, sample = there(given, prior, seed=1, logits=True)
    assert np.array_equal(back(message, prior.astype(float), seed=1, logits=True), sample)
    assert laws.fit(np.bincount(sample, minlength=own.size), special.softmax(own)) > laws.PASS


def test_a_prior_of_logits_is_near_their_softmax():
    logits = 5 * np.random.default_rng(0).normal(size=(20, 1000))
    edges = Laws.of("prior", logits, False, True).edges(slice(0, 20))
    assert divergence(special.softmax(logits, axis=1), np.diff(edges) / 2**30) / 20 < 1e-4


@pytest.mark.parametrize(
    ("logits", "words"),
    [([0, np.nan], r"posterior\[1\] is nan"), ([np.inf, 0], "is inf"), ([-np.inf] * 2, "no logit")],
)
def test_bad_logits_are_named(logits, words):
    with pytest.raises(rsse.InputError, match=words):
        send(logits, [0, 0], seed=1, logits=True)


def test_infinite_logits_of_bits_are_certain():
    assert send_bits([np.inf, -np.inf], [-np.inf, 1e300], seed=1, logits=True)[1].tolist() == [1, 0]


def test_the_largest_alphabet_comes_near_its_divergence():
    random = np.random.default_rng(0)
    prior = 3 * random.normal(size=65536)
    posterior = prior + random.normal(size=(12, 65536))
    message, sample = send(posterior, prior, seed=1, logits=True)
    assert sample.dtype == np.uint16 and sample.max() > 256
    assert np.array_equal(receive(message, prior, seed=1, logits=True), sample)
    assert len(message) <= 12 + 6  # a KL of 9 bits in all, and a surprise of 140
    with pytest.raises(rsse.InputError, match="another prior"):
        receive(message, np.roll(prior, 1), seed=1, logits=True)


def test_a_row_may_miss_1_by_its_own_precision_and_no_more():
    thirds = np.full(3, 0.333984375)  # the nearest bfloat16
    for row in (thirds, thirds.astype(np.float32), np.full(60_000, 1 / 60_000, np.float16)):
        assert abs(row.sum(dtype=float) - 1) > 1e-3
        send(row, row, seed=1)
    for row in (np.full(3, 0.334), np.full(3, 0.334, np.float32), np.full(3, 0.34375)):
        with pytest.raises(rsse.InputError, match="sums to"):
            send(row, row, seed=1)


def test_a_private_seed_changes_the_draw_and_the_receiver_needs_none(method):
    p, prior = bit_laws(300)
    sent = [send_bits(p, prior, seed=1, private_seed=own) for own in (None, 1, 2, 2)]
    assert len({sample.tobytes() for _, sample in sent}) == 3 and sent[2][0] == sent[3][0]
    for message, sample in sent:
        assert np.array_equal(receive_bits(message, prior, seed=1), sample)
