"""The search's kernels against plain twins."""

import itertools

import numpy as np
import pytest

from rsse_compress.kernels.choosing import neighbours, states, tiles, tree
from rsse_compress.kernels.choosing.units import BIT
from rsse_compress.models.choosing import neighbours as smoothing
from rsse_compress.models.choosing import prices
from rsse_compress.models.choosing.problem import Problem
from rsse_compress.models.choosing.rows import RowSearch
from rsse_compress.models.choosing.schedule import Schedule
from rsse_compress.models.mixing import Effort


def problem_of(cells, alphabet, radius):
    costs = (1 - np.eye(alphabet)).astype(np.float32)
    blocks = np.zeros(cells.size, np.int32)
    return Problem(cells.ravel(), blocks, np.array([radius, 0]), costs, np.empty(0, np.float32))


def ledger_at(problem, price):
    ledger = prices.new_ledger(problem.radii)
    ledger.prices[:] = price * BIT
    return ledger


def solved_tree(alphabet, radius, price):
    """Six rows with one reference each, after one pass up and one down."""
    random = np.random.default_rng(alphabet)
    cells = random.integers(0, alphabet, (6, 80), np.uint8)
    cells = np.where(random.random(cells.shape) < 0.7, cells[0], cells)
    problem = problem_of(cells, alphabet, radius)
    search = RowSearch(problem, 80, 1, Schedule.of(problem, Effort.QUICK))
    rows, ledger = search._tree, ledger_at(problem, price)
    search._list_fees()
    rows.beliefs[:] = 0
    tree.pass_up(rows, ledger, 0, search._scratch)
    tree.pass_down(rows, ledger, search._scratch)
    return rows, ledger


@pytest.mark.parametrize("alphabet", [2, 3])
def test_two_passes_solve_each_column_exactly(alphabet):
    rows, _ = solved_tree(alphabet, radius=480, price=1)
    parents, numbers = rows.references[1:, 0], np.arange(1, 7)

    def units(choices, inputs):
        coded = rows.tables[numbers, choices[:, parents] * alphabet + choices[:, 1:]]
        return coded.sum(axis=1) + BIT * (choices != inputs).sum(axis=1)

    every = np.array([(0, *rest) for rest in itertools.product(range(alphabet), repeat=6)])
    least = np.array([units(every, column).min() for column in rows.inputs.T])
    excess = units(rows.outputs.T.astype(int), rows.inputs.T) - least
    assert (rows.outputs != rows.inputs).sum() > 20
    assert not excess.any()


def test_a_full_block_refuses_errors_and_counts_them():
    rows, ledger = solved_tree(2, radius=10, price=0.3)
    assert (rows.outputs != rows.inputs).sum() == 10
    assert ledger.room[0] == 0 < ledger.refused[0]


def test_values_are_ranked_in_each_column():
    cells = np.random.default_rng(1).geometric(0.3, (200, 9)).clip(0, 19).astype(np.uint8)
    values, ranks = np.empty((4, 9), np.uint8), np.empty_like(cells)
    states.rank_values(cells, np.empty(20, np.int64), values, ranks)
    for column, its_values, its_ranks in zip(cells.T, values.T, ranks.T, strict=True):
        order = np.argsort(-np.bincount(column, minlength=20), kind="stable")
        assert its_values.tolist() == order[:4].tolist()
        assert (its_ranks == np.minimum(np.argsort(order)[column], 4)).all()


def test_a_fee_is_the_root_of_a_cost():
    cells = np.uint8([[0, 1, 0, 0, 0]])
    values = np.uint8([[0] * 5, [1] * 5])
    roots = states.UNIT_FEE * np.sqrt(np.float32([[0, 4], [np.inf, 0]]))
    fees = np.empty((1, 2, 5), np.uint8)
    states.list_fees(cells, cells, values, roots, np.float32([[1, 0, 9, 0, np.inf]]), fees)
    assert fees[0].tolist() == [[0, states.FORBIDDEN, 0, 0, 0], [32, 0, 96, 1, states.FORBIDDEN]]


def counted(canvas, distances, weights):
    counts = np.zeros((1 << 13, 2), np.int32)
    template = neighbours.Template(distances, weights, counts, np.empty(counts.shape, np.int16))
    neighbours.count_contexts(canvas, template)
    return template


@pytest.mark.parametrize("alphabet", [2, 4, 50])
def test_a_sweep_keeps_its_contexts_and_counts_true(alphabet):
    random = np.random.default_rng(1)
    image = random.integers(0, alphabet, (6, 5), np.uint8).repeat(8, 0).repeat(8, 1)
    image[random.random(image.shape) < 0.03] = 1
    problem = problem_of(image, alphabet, 40)
    distances, weights = smoothing._template(alphabet, 40)
    canvas = smoothing._canvas(problem, 40, int(distances.max()))
    template, ledger = counted(canvas, distances, weights), ledger_at(problem, 1)
    before = neighbours.fit_template(canvas, template)
    neighbours.sweep(canvas, template, ledger)

    outputs, inside = canvas.outputs.astype(int), slice(canvas.margin, None)
    contexts = sum(w * np.roll(outputs, d) for d, w in zip(distances, weights, strict=True))[inside]
    plain = [
        np.bincount(key % 8192, minlength=8192) for key in (contexts, contexts + outputs[inside])
    ]
    assert (canvas.contexts[inside] == contexts).all()
    assert (np.array(plain) == template.counts.T).all()
    assert 0 < (outputs[inside][: image.size] != image.ravel()).sum() == 40 - ledger.room[0]
    assert neighbours.fit_template(canvas, template) < before


def test_the_units_are_the_entropy_of_the_counts():
    bits = (np.random.default_rng(1).random(1 << 20) < 0.11).astype(np.uint8)
    canvas = smoothing._canvas(problem_of(bits, 2, 1), 0, 1)
    template = counted(canvas, np.array([1]), np.array([2]))
    assert neighbours.fit_template(canvas, template) / BIT / bits.size == pytest.approx(0.5, 0.03)


def test_a_tile_takes_its_majority_until_the_room_is_used():
    image = np.random.default_rng(1).integers(0, 2, (9, 12), np.uint8)
    majority = (image.reshape(3, 3, 4, 3).sum(axis=(1, 3)) > 4).repeat(3, 0).repeat(3, 1)
    needed = int((majority != image).sum())
    for radius in (needed, needed - 1):
        problem = problem_of(image, 2, radius)
        canvas, ledger = smoothing._canvas(problem, 12, 1), ledger_at(problem, 1)
        assert tiles.coarsen(canvas, tiles.Tile(12, 3, 3), 0, ledger) == (radius == needed)
        assert (canvas.outputs[1:-1] != majority.ravel()).sum() == needed - radius
