import math

import pytest

from rsse_compress import ConstantType, OptionError, RestrictedType, TypeLaw, WeightLaw


def test_types_know_their_bounds():
    one, two = ConstantType([4, 1, 1]), RestrictedType([[4, 1, 1], [5, 0, 1]])
    assert 6 * one.capacity == pytest.approx(math.log2(3**6 / 30))
    assert 6 * two.excess_information_bound == pytest.approx(math.log2(3**6 / 36))


def test_the_excess_bound_of_a_listed_law():
    # Patterns have chances 1/2, 1/4 and 1/4: states of 1 and 3 patterns, with chances 1/4 and 3/4.
    law = WeightLaw(2, [0.5, 0.5])
    assert 2 * law.capacity == pytest.approx(0.5)
    assert 2 * law.excess_information_bound == pytest.approx(2 - 0.75 * math.log2(3))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: WeightLaw(8, [0.5, 0.4]), "sum to 0.9, not 1"),
        (lambda: WeightLaw(8, [1.5, -0.5]), "from 0 to 1"),
        (lambda: WeightLaw(8, [float("nan")]), "must be a number"),
        (lambda: WeightLaw(8, {9: 1}), "weight must be"),
        (lambda: TypeLaw({(3, 1): 0.5, (3, 2): 0.5}), "same length and total"),
        (lambda: TypeLaw([1]), "mapping"),
        (lambda: RestrictedType([]), "there must be a type"),
    ],
)
def test_a_bad_law_is_refused(make, cause):
    with pytest.raises(OptionError, match=cause):
        make()
