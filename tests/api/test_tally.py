import numpy as np
import pytest
from scipy import stats

from rsse_compress.api.tally import tally_for
from rsse_compress.channels.memoryless import Memoryless
from rsse_compress.core.symbols import Symbols

LAW = Memoryless([[0.8, 0.2, 0], [0.1, 0.8, 0.1], [0, 0.2, 0.8]])


def tallied(counts):
    pairs = np.divmod(np.repeat(np.arange(9), np.ravel(counts)), 3)
    tally = tally_for(LAW)
    tally.add(*(Symbols.from_values(values, 3) for values in pairs), None)
    return tally


def test_transitions_are_fitted_input_by_input():
    counts = np.array([[790, 210, 0], [45, 410, 45], [0, 30, 70]])
    expected = LAW.matrix * counts.sum(axis=1, keepdims=True)
    tally = tallied(counts)
    assert (tally.problems(), tally.errors, tally.weight_counts) == ([], 330, {0: 1270, 1: 330})
    oracle = stats.chisquare(counts[counts > 0], expected[counts > 0], ddof=2)
    assert tally.p_value() == pytest.approx(oracle.pvalue)


@pytest.mark.parametrize(
    ("counts", "problem"),
    [
        ([[800, 199, 1], [100, 800, 100], [0, 200, 800]], "1 symbols have an output that"),
        ([[800, 200, 0], [200, 800, 0], [0, 200, 800]], "would not turn 1 into"),
    ],
)
def test_the_right_number_of_errors_in_the_wrong_places_fails(counts, problem):
    assert problem in tallied(counts).problems()[0]
