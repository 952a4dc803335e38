import collections
import gzip
import itertools

import numpy as np
import pytest
from scipy import stats

import rsse_compress as rsse
from rsse_compress.core import goodness_of_fit as fit
from tests.data import block_errors, changed_bits, random_bytes, random_symbols
from tools.corpus import forge
from tools.corpus.build import CORPORA

DATA = random_bytes(20_001)
CONTAINER = forge.compress(DATA, 30_000, seed=1)


def test_it_measures_what_changed():
    result, wrong = rsse.verify(DATA, CONTAINER), changed_bits(DATA, rsse.decompress(CONTAINER))
    errors, _ = block_errors(wrong, result.block)
    assert (result.ok, result.errors, result.max_block_errors) == (True, wrong.sum(), errors.max())
    assert result.distortion == wrong.mean()
    assert result.weight_counts == collections.Counter(errors.tolist())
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


def test_a_result_is_true_only_if_it_is_ok():
    assert rsse.verify(DATA, CONTAINER)
    assert not rsse.verify(DATA[::-1], CONTAINER)


def test_the_output_can_be_capped():
    assert rsse.verify(DATA, CONTAINER, max_output=len(DATA))
    with pytest.raises(rsse.OutputLimitError):
        rsse.verify(DATA, CONTAINER, max_output=len(DATA) - 1)


def test_gzipped_originals_in_a_row_are_matched():
    packed = gzip.compress((CORPORA / "samples" / "genome.fa").read_bytes())
    assert rsse.verify(packed * 2, rsse.compress(packed) * 2)


def test_errors_of_the_right_weight_and_the_wrong_type_fail():
    original = random_symbols(600, 3)
    container = rsse.compress(original, alphabet=3, types="4,2,0", seed=1)
    assert rsse.verify(original, container)
    opposite = (2 * rsse.decompress(container) + 3 - original) % 3
    assert rsse.verify(opposite, container).problems == (
        "100 blocks have errors of another type than promised",
    )


def test_the_fit_is_that_of_the_types():
    original = random_symbols(6000, 3)
    law = rsse.TypeLaw({(5, 1, 0): 0.8, (5, 0, 1): 0.2})
    container = rsse.compress(original, channel=law, seed=1)
    opposite = (2 * rsse.decompress(container) + 3 - original) % 3
    assert rsse.verify(original, container).law_p_value > 1e-4
    assert rsse.verify(opposite, container).law_p_value < 1e-9


@pytest.mark.parametrize(
    "law", [rsse.ConstantType((1, 2, 1)), rsse.WeightLaw(4, {3: 1}, 3)], ids=str
)
def test_a_last_short_block_must_be_the_start_of_a_possible_one(law):
    """Expected values come from listing every whole pattern."""
    container = rsse.compress(np.zeros(3, np.uint8), channel=law, seed=1)
    restored = rsse.decompress(container).astype(int)
    patterns = itertools.product(range(3), repeat=4)
    if law.by_weight:
        starts = {pattern[:3] for pattern in patterns if pattern.count(0) == 1}
    else:
        starts = {pattern[:3] for pattern in patterns if sorted(pattern) == [0, 1, 1, 2]}
    for error in itertools.product(range(3), repeat=3):
        original = ((restored - error) % 3).astype(np.uint8)
        assert rsse.verify(original, container).ok == (error in starts)


@pytest.mark.parametrize("degrees", [1, 2, 7, 300])
def test_the_chi_square_tail_matches_scipy(degrees):
    for statistic in (0.01, degrees, 3 * degrees + 20):
        expected = stats.chi2.sf(statistic, degrees)
        assert fit.chi_square_tail(statistic, degrees) == pytest.approx(expected, rel=1e-9)


def test_a_table_is_matched_whichever_columns_were_chosen():
    table = "".join(",".join(map(str, row)) + "\n" for row in random_symbols((200, 9))).encode()
    container = rsse.compress(table, columns="3-6", header=2, seed=1)
    result = rsse.verify(table, container)
    assert (result.ok, result.symbols) == (True, 198 * 4)
    assert 0 < result.errors == changed_bits(table, rsse.decompress(container)).sum()
