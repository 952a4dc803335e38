import numpy as np
import pytest

from rsse_compress.algebra.field import arithmetic, prime_power
from tools import reference_decoder

PRIME_POWERS = [q for q in range(2, 257) if prime_power(q)]


def test_there_are_seventy_fields():
    assert len(PRIME_POWERS) == 54 + 16


@pytest.mark.parametrize("q", [2, 3, 4, 8, 9, 25, 27, 49, 64])
def test_the_field_axioms(q):
    field, (a, b, c) = arithmetic(q), np.indices((q, q, q))
    add, times = field.add, field.multiply
    assert (times[a, add[b, c]] == add[times[a, b], times[a, c]]).all()
    assert (times[a, times[b, c]] == times[times[a, b], c]).all()
    assert (field.subtract[add[a, b], b] == a).all()
    assert (times[np.arange(1, q), field.inverse[1:]] == 1).all()


@pytest.mark.parametrize("q", [*(q for q in PRIME_POWERS if prime_power(q)[1] > 1), 6, 7, 100, 251])
def test_tables_match_the_specification(q):
    field, plain = arithmetic(q), reference_decoder.Arithmetic(q)
    for a, b in np.random.default_rng(q).integers(0, q, (200, 2)).tolist():
        assert (field.add[a, b], field.multiply[a, b]) == (plain.add(a, b), plain.multiply(a, b))
    assert field.is_field == plain.is_field
