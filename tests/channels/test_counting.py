import math
from fractions import Fraction
from unittest import mock

import pytest

import rsse_compress as rsse
from rsse_compress.channels.base import pattern_count


@pytest.mark.parametrize(
    "types",
    [
        [(4000, 1000), (3999, 1001), (3990, 1010), (1000, 4000)],
        [(4700, 256, 44), (4699, 257, 44), (4700, 45, 255), (5000, 0, 0)],
    ],
)
def test_long_types_are_weighed_by_their_patterns(types):
    counts = {each[1:]: pattern_count(each[1:], 5000, len(each)) for each in types}
    law = rsse.RestrictedType(types).law()
    assert law.keys() == counts.keys()
    for outcome, count in counts.items():
        assert abs(law[outcome] - Fraction(count, sum(counts.values()))) < 2**-80


@pytest.mark.parametrize(
    "types", ["2000000,1000000,1000000", "2000000,1000000,1000000/1000000,2000000,1000000"]
)
def test_types_that_are_out_of_reach_are_refused_without_counting_their_patterns(types):
    comb = math.comb

    def short_comb(n, k):
        assert n < 10_000
        return comb(n, k)

    with mock.patch("math.comb", short_comb), pytest.raises(rsse.OptionError, match="shorter"):
        rsse.plan(channel="types", alphabet=3, types=types)
