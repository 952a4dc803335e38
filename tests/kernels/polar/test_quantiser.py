import hashlib
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsse_compress.core.randomness import Key
from rsse_compress.kernels.polar import leaves
from rsse_compress.kernels.polar import quantiser as polar_pass
from tests.kernels.polar import plain_polar as plain

COINS = Key.from_seed(b"coins")


def random_words(count, n):
    bits = np.unpackbits(Key.from_seed(b"words").words(count * n // 64 + 1).view(np.uint8))
    return bits[: count * n].reshape(count, n)


def quantise(words, k, span):
    """The codewords, and the mask of the code that they were taken from."""
    n, rows = words.shape[1], plain.pack(words)
    quantiser, out = polar_pass.new_quantiser(n, span, COINS.stream()), np.empty_like(rows)
    polar_pass.quantise_rows(quantiser, rows, n, k, out)
    return plain.unpack(out, n), plain.unpack(quantiser.code.mask[None], n)[0]


@pytest.mark.parametrize("n", [1, 2, 7, 16, 63, 64, 129, 256, 1000])
def test_the_mask_is_the_plain_one_at_every_dimension(n):
    for k in range(n + 1):
        carriers = quantise(random_words(1, n), k, 1)[1]
        assert carriers.sum() == k
        assert np.array_equal(carriers, plain.mask(n, k))


@pytest.mark.parametrize("k", [1, 300, 33000, 65535])
def test_one_place_tells_the_kind_of_a_node(k):
    carriers = quantise(random_words(1, 65536), k, 1)[1]
    assert np.array_equal(carriers, plain.mask(65536, k))
    for power in range(1, 17):
        nodes = carriers.reshape(-1, 1 << power)
        assert np.array_equal(nodes[:, 0], nodes.min(axis=1))
        assert np.array_equal(nodes[:, -1], nodes.max(axis=1))
        assert np.array_equal(nodes[:, 1], nodes.sum(axis=1) >= nodes.shape[1] - 1)
        assert np.array_equal(nodes[:, -2], nodes.sum(axis=1) > 1)


def test_the_leaves_know_every_mask():
    nodes = itertools.product((1, 2, 4, 8), range(9), (True, False))
    masks = [plain.node_mask(size, k, leading) for size, k, leading in nodes if k <= size]
    assert {np.packbits(mask, bitorder="little")[0] for mask in masks} == set(leaves.MASKS)


@pytest.mark.parametrize("mask", [mask for mask in leaves.MASKS if mask > 15])
def test_the_contenders_of_a_leaf_hold_the_likeliest_codeword(mask):
    codewords = plain.codewords(np.unpackbits(np.uint8(mask), bitorder="little"))
    evidence = np.random.default_rng(mask).normal(size=(4000, 8))
    best = np.packbits(codewords[(evidence @ codewords.T).argmin(axis=1)], 1, bitorder="little")
    signs = np.packbits(evidence < 0, axis=1, bitorder="little")[:, 0]
    assert (leaves._contenders(mask)[signs] == best).any(axis=1).all()


@pytest.mark.parametrize(("n", "k"), [(4, 2), (8, 4), (16, 7), (92, 50), (512, 470), (4096, 900)])
@pytest.mark.parametrize("skipped", [0, 3, 10])
def test_the_greedy_pass_equals_its_twin_bit_for_bit(n, k, skipped):
    words = random_words(2 + 1000 // n, n)
    expected = [plain.quantise(word, k, skipped=skipped) for word in words]
    assert np.array_equal(quantise(words, k, -skipped or 1)[0], expected)


@pytest.mark.parametrize("n", [16, 64, 4096, 16384])
def test_a_code_with_one_check_is_missed_by_one_bit_at_most(n):
    words = random_words(12, n)
    codewords = quantise(words, n - 1, 1)[0]
    assert np.array_equal((words ^ codewords).sum(axis=1), words.sum(axis=1) % 2)


@pytest.mark.parametrize(("n", "k"), [(8, 4), (16, 7), (88, 50), (1024, 560)])
def test_the_randomised_pass_equals_its_twin_bit_for_bit(n, k):
    words = random_words(2 + 2000 // n, n)
    draws = COINS.words(len(words) * (n + 8) // 2).view(np.uint32).reshape(len(words), -1)
    uniforms = ((draws[:, :n] & 2**23 - 1) / 2**22 - 1).astype(np.float32)
    expected = [plain.quantise(word, k, row) for word, row in zip(words, uniforms, strict=True)]
    assert np.array_equal(quantise(words, k, 0)[0], expected)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(1, 20000), st.floats(0, 1), st.sampled_from([-10, -3, 0, 1, 16, 256, 4096]))
def test_every_search_gives_codewords(n, rate, span):
    codewords, carriers = quantise(random_words(2, n), round(rate * n), span)
    assert not plain.transform(codewords)[:, carriers == 0].any()


@pytest.mark.parametrize(("n", "k"), [(16, 3), (16, 4), (16, 14), (32, 4), (64, 4)])
def test_a_list_that_can_hold_every_contender_finds_the_nearest_codeword(n, k):
    words = random_words(200, n)
    found, carriers = quantise(words, k, 128)
    nearest = (words[:, None] ^ plain.codewords(carriers)).sum(axis=2).min(axis=1)
    assert np.array_equal((words ^ found).sum(axis=1), nearest)


def test_each_longer_search_leaves_fewer_errors():
    words = random_words(8, 16384)
    for spans in ((0, 1, 256, 2048), (-10, -3, 1)):
        errors = [int((words ^ quantise(words, 8500, span)[0]).sum()) for span in spans]
        assert (np.diff(errors) < -50).all()


def test_the_list_chooses_the_same_on_every_processor():
    codewords = quantise(random_words(4, 20000), 10000, 2048)[0]
    assert hashlib.sha256(codewords.tobytes()).hexdigest()[:16] == "e9b29f107d277975"
