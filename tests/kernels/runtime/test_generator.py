import numpy as np
import pytest

from rsse_compress.codes import families
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core.randomness import CERTAIN, Key
from rsse_compress.core.symbols import from_blocks, word_count
from rsse_compress.kernels.runtime import generator
from tools import reference_decoder

# Strömbergson's test vectors for ChaCha (draft-strombergson-chacha-test-vectors), case 1, 8 rounds.
ZERO_KEY_STREAM = bytes.fromhex(
    "3e00ef2f895f40d67f5bb8e81f09a5a12c840ec3ce9a7f3b181be188ef711a1e"
    "984ce172b9216f419f445367456d5619314a42a3da86b001387bfdb80e0cfe42"
    "d2aefa0deaa5c151bf0adb6c01f2a5adc0fd581259f9a2aadcf20f8fd566a26b"
)
KEY = Key.from_seed(b"generator")


def test_known_answer():
    assert Key(bytes(32)).words(12).tobytes() == ZERO_KEY_STREAM
    assert reference_decoder.stream(bytes(32), 0, 96).to_bytes(96, "little") == ZERO_KEY_STREAM


@pytest.mark.parametrize("batch", [0, 1, 2**29 - 1, 2**29, 2**53 + 5])
def test_any_batch_matches_the_plain_cipher(batch):
    """Two batches are made together, and the third alone."""
    out = np.empty(3 * 64, np.int64)
    generator.generate(KEY.stream(), batch, out)
    assert int.from_bytes(out, "little") == reference_decoder.stream(KEY.secret, 512 * batch, 1536)


def test_children_match_the_specification():
    assert KEY.child(3, 2**40).secret == reference_decoder.child(KEY.secret, 3, 2**40)


@pytest.mark.parametrize(("q", "r"), [(2, 7), (2, 70), (4, 33), (256, 9), (3, 35), (7, 40)])
def test_shifts_match_the_specification(q, r):
    numbers = np.r_[np.arange(1500), 2**32 + 77, 2**53]
    blocks = np.zeros((numbers.size, word_count(r, q)), np.int64)
    syndrome_map(families.trivial(r, q)).fill_checks(blocks, KEY, numbers)
    expected = [reference_decoder.shift(KEY.secret, number, r, q) for number in numbers.tolist()]
    assert from_blocks(blocks, r, q).tolist() == expected


def test_those_shifts_include_one_that_is_drawn_again():
    words = KEY.words(1500).view(np.uint64).tolist()
    assert not all(reference_decoder.is_fair(word, 3**35) for word in words)


@pytest.mark.parametrize("size", [1, 4, 5000])
def test_choices_are_the_first_threshold_above_each_word(size):
    draws = KEY.words(3001) >> 2 & CERTAIN - 1
    thresholds = np.sort(np.r_[0, draws[: size - 1], draws[: size // 2], CERTAIN])
    expected = np.searchsorted(thresholds, draws, side="right")
    assert np.array_equal(KEY.choices(thresholds, draws.size), expected)
