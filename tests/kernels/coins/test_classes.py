"""Chances are rounded to classes without bias, however small they are."""

import numpy as np
import pytest
from scipy import stats

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.kernels.coins.classes import CHANCES, ClassGrid, classify, new_grid
from rsse_compress.kernels.runtime.jit import kernel
from tests import laws
from tests.schemes.coins.tossing import KEY


@kernel
def classify_all(grid: ClassGrid, crossovers: Floats, stream: Ints, cells: Bytes) -> None:
    classify(grid, crossovers, stream, cells)


def grid_of(used):
    grid, used = new_grid(), np.array(used)
    places = np.searchsorted(used, np.arange(CHANCES.size - 1), "right")
    grid.below[:-1], grid.above[:-1] = used[places - 1], used[places]
    grid.scales[:-1] = 2**16 / (CHANCES[used[places]] - CHANCES[used[places - 1]])
    return grid


@pytest.mark.parametrize(
    ("chance", "low", "high", "rounds"),
    [(1e-9, 0, 1, 256), (1e-7, 0, 1, 16), (-0.03, 1, 20, 1), (0.4999, 20, CHANCES.size - 1, 1)],
)
def test_a_class_is_rounded_up_as_often_as_keeps_the_mean(chance, low, high, rounds):
    grid, stream = grid_of([0, 1, 20, CHANCES.size - 1]), KEY.stream()
    crossovers, cells = np.full(1 << 16, chance), np.empty(1 << 16, np.uint8)
    raised = 0
    for _ in range(rounds):
        classify_all(grid, crossovers, stream, cells)
        kinds = cells ^ (128 * (chance < 0))
        raised += np.count_nonzero(kinds == high)
        assert ((kinds == low) | (kinds == high)).all()
    share = (4096 * abs(chance) - CHANCES[low]) / (CHANCES[high] - CHANCES[low])
    assert stats.binomtest(raised, rounds << 16, share).pvalue > laws.PASS
    assert stats.binomtest(0, rounds << 16, share).pvalue < laws.FAIL
