import math

import numpy as np
import pytest

from rsse_compress.algebra.field import arithmetic
from rsse_compress.algebra.matrix import all_vectors
from rsse_compress.codes.catalogue import ladder
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.names import named_code
from rsse_compress.codes.sporadic import sporadic_codes
from rsse_compress.errors import OptionError

# Brouwer's table: the best distance of a binary [24, k] code, at the paper's dimensions.
BEST_24 = {1: 24, 2: 16, 3: 13, 5: 12, 7: 10, 12: 8, 14: 6, 18: 4, 19: 3, 23: 2, 24: 1}


def span_weights(rows, q):
    """How many words of each weight the rows span, met in the middle."""
    field, half, counts = arithmetic(q), len(rows) // 2, 0
    left, right = (field.product(all_vectors(len(p), q), p) for p in (rows[:half], rows[half:]))
    for word in left:
        counts += np.bincount((right != word).sum(axis=1), minlength=rows.shape[1] + 1)
    return counts.tolist()


def distance(code):
    """By listing the code, or its dual and then MacWilliams's identity."""
    n, q = code.n, code.alphabet
    if code.k <= code.checks:
        counts = span_weights(code.generator, q)
        return next(weight for weight in range(1, n + 1) if counts[weight])
    dual = span_weights(code.parity_check, q)
    return next(
        w
        for w in range(1, n + 1)
        if sum(
            count * (-1) ** j * (q - 1) ** (w - j) * math.comb(i, j) * math.comb(n - i, w - j)
            for i, count in enumerate(dual)
            for j in range(w + 1)
        )
    )


def test_the_twelve_codes_of_length_24_are_the_best_known():
    trivial, *codes = [recipe.build() for recipe, _ in ladder(2, 24)]
    assert trivial.k == 0
    assert {code.k: distance(code) for code in codes} == BEST_24


@pytest.mark.parametrize(("q", "n"), [(2, 5), (2, 17), (2, 31), (3, 12), (4, 10), (5, 7), (6, 7)])
def test_each_rung_has_the_distance_that_it_claims(q, n):
    for recipe, claimed in ladder(q, n)[1:]:
        code = recipe.build()
        assert (code.n, code.k) == (n, recipe.k)
        if arithmetic(q).is_field:
            assert distance(code) >= claimed
        else:
            assert np.count_nonzero(code.codewords()[1:], axis=1).min() >= claimed


@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_sporadic_codes_have_their_distances(q):
    codes = sporadic_codes(q)
    assert [distance(code) for code, _ in codes] == [claimed for _, claimed in codes]


@pytest.mark.parametrize(
    ("name", "q", "shape"),
    [
        ("golay23", None, (23, 12, 7)),
        ("golay12", None, (12, 6, 6)),
        ("hamming21", 4, (21, 18, 3)),
        ("bch31-16", None, (31, 16, 7)),
        ("bch15-9", 4, (15, 9, 5)),
        ("rs15-11", None, (15, 11, 5)),
        ("2xparity5", 3, (10, 8, 2)),
    ],
)
def test_named_codes(name, q, shape):
    code = named_code(name, q)
    assert (code.n, code.k, distance(code)) == shape


@pytest.mark.parametrize("name", ["golay25", "bch63-31", "0xgolay24", "99xgolay24", "", "hamming"])
def test_an_unknown_name_is_refused(name):
    with pytest.raises(OptionError, match="code"):
        named_code(name)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[1, 1, 0], [0, 1, 1], [1, 0, 1]], "full rank"),
        ([[1, 2, 0]], "symbols from 0 to 1"),
        ([1, 1], "two dimensions"),
        ([[1, 1], [1]], "two dimensions"),
    ],
)
def test_a_bad_matrix_is_refused(matrix, cause):
    with pytest.raises(OptionError, match=cause):
        LinearCode.from_parity_check(matrix)
