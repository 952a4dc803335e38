from fractions import Fraction

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.channels.memoryless import Memoryless


class Even(rsse.Ball):
    def law(self):
        return {(0,): Fraction(1, 2), (2,): Fraction(1, 2)}


class CleanEnd(rsse.ConstantWeight):
    def shortened(self, length):
        return rsse.Ball(length, 0)


class Independent(rsse.Channel):
    """Its shortened form is its own, and is what padding and cutting gives."""

    name = "independent"
    alphabet = 2
    bound = None

    def __init__(self, block):
        self.block = block

    def law(self):
        return rsse.Symmetric(self.block, 0.25).law()

    def shortened(self, length):
        return Independent(length)


def errors(channel, count):
    return rsse.decompress(rsse.compress(np.zeros(count, bool), channel=channel, seed=1))


def test_a_subclass_s_own_law_is_used():
    weights = errors(Even(8, 2), 8000).reshape(-1, 8).sum(axis=1)
    assert set(weights) == {0, 2}
    assert weights.mean() == pytest.approx(1, abs=0.15)


def test_its_own_shortened_form_is_refused_only_where_it_is_needed_and_differs():
    assert errors(CleanEnd(8, 4), 80).sum() == 40
    with pytest.raises(rsse.OptionError, match=r"own shortened\(7\)"):
        errors(CleanEnd(8, 4), 87)
    assert errors(Independent(8), 8007).mean() == pytest.approx(0.25, abs=0.02)


def test_a_subclass_that_changes_no_law_is_its_base():
    class Named(rsse.Ball):
        name = "mine"

    assert np.array_equal(errors(Named(8, 2), 87), errors(rsse.Ball(8, 2), 87))


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"law": lambda self: {(3,): 1}}, "allows 3 errors, and its bound is 2"),
        ({"law": lambda self: {(9,): 1}}, "weight must be"),
        ({"law": lambda self: {2: 1}}, "each key"),
        ({"law": lambda self: {(1,): 2, (2,): -1}}, "from 0 to 1"),
        ({"law": lambda self: {(1,): "all"}}, "must be numbers"),
        ({"table": None}, "not by table"),
    ],
)
def test_a_law_that_cannot_be_is_refused(members, cause):
    with pytest.raises(rsse.OptionError, match=cause):
        errors(type("Odd", (rsse.Ball,), members)(8, 2), 80)


def test_a_memoryless_subclass_cannot_replace_its_matrix():
    class Other(Memoryless):
        matrix = np.eye(2)

    with pytest.raises(rsse.OptionError, match="as a matrix"):
        errors(Other([[0.5, 0.5], [0.5, 0.5]]), 80)
