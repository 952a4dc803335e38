import gzip

import forge
import numpy as np
import pytest
from build_corpus import CORPORA
from scipy import stats

import rsse_compress as rsse
from rsse_compress.core import goodness_of_fit as fit
from tests.data import block_errors, changed_bits, random_bytes

DATA = random_bytes(20_001)
CONTAINER = forge.compress(DATA, 30_000, seed=1)


def test_it_measures_what_changed():
    result, wrong = rsse.verify(DATA, CONTAINER), changed_bits(DATA, rsse.decompress(CONTAINER))
    errors, _ = block_errors(wrong, result.block)
    assert (result.ok, result.errors, result.max_block_errors) == (True, wrong.sum(), errors.max())
    assert result.distortion == wrong.mean()
    assert result.weight_counts == dict(enumerate(np.bincount(errors).tolist()))
    assert result.law_p_value > 1e-4


def test_one_block_over_the_radius_fails():
    changed = bytes(
        byte ^ 0xF0 * (at == 9000) for at, byte in enumerate(rsse.decompress(CONTAINER))
    )
    result = rsse.verify(changed, CONTAINER)
    assert (result.ok, result.max_block_errors, result.errors) == (False, 4, 4)
    assert result.law_p_value < 1e-9


@pytest.mark.parametrize(
    ("original", "cause"), [(DATA[:-1], "shorter"), (DATA + b"\0", "longer")], ids=["short", "long"]
)
def test_an_original_of_another_length_fails(original, cause):
    result = rsse.verify(original, CONTAINER)
    assert not result.ok
    assert cause in result.problems[0]


@pytest.mark.parametrize("channel", ["symmetric", "weight", rsse.WeightLaw(9, {2: 1})], ids=str)
def test_too_few_errors_fail_where_the_law_says_how_many(channel):
    container = rsse.compress(DATA, channel=channel, seed=1)
    assert rsse.verify(DATA, container).ok
    assert not rsse.verify(rsse.decompress(container), container).ok


def test_the_skeleton_must_match_too():
    fasta = (CORPORA / "samples" / "genome.fa").read_bytes()
    container = rsse.compress(gzip.compress(fasta))
    assert rsse.verify(fasta, container).ok
    assert rsse.verify(fasta.replace(b"second", b"other"), container).problems == (
        "the original differs in more than its symbols",
    )


def test_frames_are_matched_with_their_originals():
    both = CONTAINER + rsse.compress(DATA[:777], alphabet=4)
    assert rsse.verify(DATA + DATA[:777], both).ok
    assert not rsse.verify(DATA + DATA[1:778], both).ok


@pytest.mark.parametrize("degrees", [1, 2, 7, 300])
def test_the_chi_square_tail_matches_scipy(degrees):
    for statistic in (0.01, degrees, 3 * degrees + 20):
        expected = stats.chi2.sf(statistic, degrees)
        assert fit.chi_square_tail(statistic, degrees) == pytest.approx(expected, rel=1e-9)
