import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsse_compress.algebra.field import arithmetic
from rsse_compress.algebra.matrix import all_vectors
from rsse_compress.codes import families
from rsse_compress.codes.covering import catalogue
from rsse_compress.codes.covering import nearest as covering_nearest
from rsse_compress.codes.covering.code import amalgamated_sum, coset_weights, covering_radius
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core.symbols import from_blocks, to_blocks
from rsse_compress.errors import OptionError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def plain_distances(code, words):
    """Each word's distance from the code, by comparing it with every codeword."""
    messages = all_vectors(code.k, code.alphabet)
    codewords = arithmetic(code.alphabet).product(messages, code.generator)
    return (words[:, None, :] != codewords).sum(axis=2).min(axis=1)


def coset_members(code):
    """One word for each syndrome, in the order of the syndromes."""
    return np.pad(all_vectors(code.checks, code.alphabet), ((0, 0), (code.k, 0)))


def assert_nearest(code, words):
    blocks = to_blocks(words, code.alphabet)
    found = covering_nearest.nearest_errors(code, syndrome_map(code).syndromes(blocks))
    errors, tables = from_blocks(found, code.n, code.alphabet), arithmetic(code.alphabet)
    assert not tables.product(tables.add[words, errors], code.parity_check.T).any()
    assert np.array_equal(np.count_nonzero(errors, axis=1), plain_distances(code, words))


def random_code(n, k, alphabet):
    parity = np.random.default_rng(n).integers(0, alphabet, (k, n - k))
    return LinearCode.from_parity(parity, alphabet)


@st.composite
def small_codes(draw):
    alphabet, most = draw(st.sampled_from([(2, 8), (2, 8), (3, 5), (4, 4), (6, 3), (8, 3), (9, 3)]))
    k, checks = draw(st.integers(0, most - 1)), draw(st.integers(0, most))
    size = k * checks
    entries = draw(st.lists(st.integers(0, alphabet - 1), min_size=size, max_size=size))
    return LinearCode.from_parity(np.reshape(entries, (k, checks)), alphabet)


@seeded
@given(small_codes().filter(lambda code: code.n))
def test_weights_radius_and_leaders_equal_the_plain_search(code):
    distances = plain_distances(code, coset_members(code))
    assert np.array_equal(coset_weights(code), distances)
    assert covering_radius(code) == distances.max()
    assert_nearest(code, coset_members(code))


@pytest.mark.parametrize(
    ("n", "k", "alphabet"),
    [(40, 6, 2), (200, 5, 2), (30, 3, 3), (70, 3, 4), (20, 2, 6), (40, 2, 16), (9, 1, 256)],
)
def test_trying_codewords_equals_the_plain_search(n, k, alphabet):
    words = np.random.default_rng(1).integers(0, alphabet, (200, n), dtype=np.uint8)
    assert_nearest(random_code(n, k, alphabet), words)


@pytest.mark.parametrize("alphabet", [2, 3, 4])
def test_part_by_part_equals_the_plain_search(alphabet):
    shapes = [(7, 2), (2, 2), (70, 1), (3, 0), (61, 1)]
    code = LinearCode.juxtapose([random_code(n, k, alphabet) for n, k in shapes])
    words = np.random.default_rng(2).integers(0, alphabet, (100, code.n), dtype=np.uint8)
    assert_nearest(code, words)


def test_known_radii():
    assert [covering_radius(families.golay(n)) for n in (23, 24, 11, 12)] == [3, 4, 2, 3]
    assert covering_radius(families.repetition(256, 2)) == 128
    assert covering_radius(families.repetition(100, 3)) == 66
    assert covering_radius(LinearCode.juxtapose([families.golay(23)] * 11)) == 33


@pytest.mark.parametrize("pairs", [1, 2, 4])
def test_setting_copies_aside_changes_no_radius(pairs):
    for code in (families.golay(23), random_code(12, 5, 2), random_code(9, 3, 2)):
        longer = amalgamated_sum(code, families.repetition(2 * pairs + 1, 2))
        assert (longer.n, longer.k) == (code.n + 2 * pairs, code.k)
        assert covering_radius(longer) == coset_weights(longer).max()


def test_a_radius_out_of_reach_is_refused():
    with pytest.raises(OptionError, match=r"\[100, 50\] are out of reach: it has 2\^50 cosets"):
        covering_radius(random_code(100, 50, 2))


@pytest.mark.parametrize(
    "record", catalogue.stored_records(), ids=lambda r: f"q{r['alphabet']}-{r['n']}-{r['k']}"
)
def test_every_stored_radius_is_recomputed(record):
    code = catalogue.stored_code(record)
    assert (code.alphabet, code.n, code.k) == (record["alphabet"], record["n"], record["k"])
    assert coset_weights(code).max() == record["radius"]
    if record["stretches"]:
        for pairs in (1, 2, (256 - code.n) // 2):
            longer = catalogue.stored_code(record, pairs)
            assert covering_radius(longer) <= record["radius"] + pairs


@pytest.mark.parametrize("alphabet", [2, 3, 4, 6, 9, 10, 12, 26, 100, 128, 255])
def test_the_families_have_the_parameters_that_are_listed(alphabet):
    for entry in catalogue.family_entries(alphabet):
        code = entry.make()
        assert (code.n, code.k, covering_radius(code)) == (entry.n, entry.k, entry.radius)


@pytest.mark.parametrize("alphabet", [2, 4])
def test_the_knapsack_equals_a_plain_recursion(alphabet):
    parts = [entry for entry in catalogue.entries(alphabet) if entry.n < 60]
    checks = {}
    for n, radius in itertools.product(range(60), range(30)):
        choices = [
            checks[n - part.n, radius - part.radius] + part.n - part.k
            for part in parts
            if part.n <= n and part.radius <= radius
        ]
        checks[n, radius] = max([min(n, radius), *choices])
        assert catalogue.direct_sums(alphabet).dimension(n, radius) == n - checks[n, radius]


def test_512_words_cover_23_bits_within_5():
    """Fewer than the published 640, so it is checked here without the kernel."""
    code = catalogue.direct_sums(2).code(23, 5)
    columns = (code.parity_check.T.astype(int) @ (1 << np.arange(14))).tolist()
    reached = {0}
    for _ in range(5):
        reached |= {syndrome ^ column for syndrome in reached for column in columns}
    assert (code.n, code.k, len(reached)) == (23, 9, 1 << 14)


def test_every_sum_has_the_parameters_that_it_was_chosen_for():
    sums = catalogue.direct_sums(2)
    for n, radius in itertools.product((5, 24, 37, 60), range(6)):
        code = sums.code(n, radius)
        assert (code.n, code.k) == (n, sums.dimension(n, radius)) and covering_radius(
            code
        ) <= radius
