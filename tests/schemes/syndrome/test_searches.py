"""Each search kernel against a plain twin: try the shifts in turn in a dictionary of syndromes."""

import itertools

import numpy as np
import pytest

from rsse_compress import kernels
from rsse_compress.algebra.field import arithmetic
from rsse_compress.codes import families
from rsse_compress.codes.bch import BCH
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import from_blocks, to_blocks, word_count
from rsse_compress.schemes.syndrome.searches.algebraic import SlicedSearch, SymbolSearch
from rsse_compress.schemes.syndrome.searches.codewords import CodewordSearch
from rsse_compress.schemes.syndrome.searches.table import TableSearch
from tests.data import random_symbols

KEY = Key.from_seed(b"searches")
BALL = {radius: tuple((weight,) for weight in range(radius + 1)) for radius in range(5)}
SEARCHES = {
    "table-one-byte": (TableSearch(families.hamming(4, 2, 12), BALL[1]), 5 * kernels.TRACK + 3),
    "table-two-bytes": (TableSearch(families.golay(24), ((3,),)), kernels.TRACK + 1),
    "table-three-bytes": (TableSearch(BCH(63, 3).code(), BALL[3]), 300),
    "table-ternary": (TableSearch(families.golay(12), BALL[2]), 300),
    "codewords": (CodewordSearch(families.simplex(15, 4), BALL[3]), 300),
    "sliced": (SlicedSearch(BCH(31, 3), BALL[3], restart=7), 500),
    "sliced-shortened": (SlicedSearch(BCH(22, 4), ((2,), (4,)), restart=1), 100),
    "sliced-long": (SlicedSearch(BCH(200, 2), BALL[2], restart=50), 300),
    "symbols-four": (SymbolSearch(BCH(13, 2, 4), BALL[2]), 300),
    "symbols-types": (SymbolSearch(BCH(13, 2, 3), ((1, 1), (0, 2))), 300),
    "symbols-nine": (SymbolSearch(BCH(8, 2, 9), ((2,),)), 300),
}


def patterns_by_syndrome(code, outcomes):
    n, q, patterns = code.n, code.alphabet, []
    for weight in set(map(sum, outcomes)):
        for places in itertools.combinations(range(n), weight):
            for values in itertools.product(range(1, q), repeat=weight):
                if {(weight,), tuple(map(values.count, range(1, q)))} & set(outcomes):
                    patterns.append(np.bincount(np.array(places, int), values, n))
    patterns = np.array(patterns, np.uint8)
    syndromes = arithmetic(q).product(patterns, code.parity_check.T)
    return dict(zip(map(bytes, syndromes), patterns.tolist(), strict=True))


def shifts_from(first, code):
    r, q = code.checks, code.alphabet
    for start in itertools.count(first, 512):
        blocks = np.zeros((512, word_count(r, q)), np.int64)
        syndrome_map(families.trivial(r, q)).fill_checks(blocks, KEY, start + np.arange(512))
        yield from from_blocks(blocks, r, q)


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_takes_the_first_shift_that_fits(name):
    search, count = SEARCHES[name]
    code = search.bch.code() if hasattr(search, "bch") else search.code
    q, track = code.alphabet, getattr(search, "restart", 0) or count
    table = patterns_by_syndrome(code, search.outcomes)
    syndromes, expected = random_symbols((count, code.checks), q), []
    for row, syndrome in enumerate(syndromes):
        if row % track == 0:
            shifts = shifts_from(row // track << 32, code)
        wanted = (bytes(arithmetic(q).subtract[shift, syndrome]) for shift in shifts)
        expected.append(next((i, table[key]) for i, key in enumerate(wanted, 1) if key in table))
    steps, errors = search.find(to_blocks(syndromes, q), KEY, KEY)
    assert (
        list(zip(steps.tolist(), from_blocks(errors, code.n, q).tolist(), strict=True)) == expected
    )


@pytest.mark.parametrize(
    ("q", "k", "checks"), [(3, 10, 3), (6, 200, 9), (181, 2, 4), (181, 3, 4), (9, 5, 5)]
)
def test_syndromes_are_products_with_the_parity_check_matrix(q, k, checks):
    """With all of P at 1 and a block of the largest symbol, the sums are as large as they get."""
    blocks = np.vstack([random_symbols((50, k + checks), q), np.full(k + checks, q - 1)]).astype(
        np.uint8
    )
    for parity in (random_symbols((k, checks), q), np.ones((k, checks))):
        code = LinearCode.from_parity(parity, q)
        found = from_blocks(syndrome_map(code).syndromes(to_blocks(blocks, q)), checks, q)
        assert np.array_equal(found, arithmetic(q).product(blocks, code.parity_check.T))
