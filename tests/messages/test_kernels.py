"""The sampling kernels against plain twins: the reference decoder's, and scipy's."""

import hashlib

import numpy as np
import pytest
from scipy import special, stats

from rsse_compress.core.randomness import Key
from rsse_compress.kernels.sampling import atoms as passes
from rsse_compress.kernels.sampling import normals, tree_code
from rsse_compress.messages import atoms, lattice
from tools.reference_decoder import gaussians

KEY = Key(bytes(range(32)))


def test_the_knots_are_those_of_the_format_and_far_from_any_tie():
    numbers = np.arange(2**15 + 1)
    exact = -special.ndtri((1024 - numbers % 512) / 2.0 ** (11 + numbers // 512)) * 2**24
    assert abs(atoms.knots() - exact).max() < 0.5 - 1e-6
    digest = hashlib.sha256(atoms.knots().astype("<u4").tobytes()).hexdigest()
    assert digest == "ecac58054a5890c824d20ef074e31e17bdbed5bec638264c6c9ebf7e1f7b2ef8"


def variables(blocks):
    source, found = normals.new_source(KEY.stream(), atoms.knots()), np.zeros((blocks, normals.ROW))
    for block, row in enumerate(found):
        passes.project(source, block, np.ones(1), row)
    return found.ravel()


def test_a_variable_is_the_normal_quantile_of_its_word():
    found = variables(4096)
    halves = KEY.words(found.size // 2).view(np.uint32)
    tails = (halves % 2**31 + 0.5) / 2**32
    far = np.flatnonzero(tails < 2**-17)
    errors = found / 2**24 - np.where(halves >> 31, 1, -1) * special.ndtri(tails)
    assert abs(np.delete(errors, far)).max() < 3e-7
    assert far.size > 4
    for number in [*far.tolist(), *range(200)]:
        assert found[number] == gaussians.variable(KEY.secret, number)


@pytest.mark.parametrize(("length", "segment"), [(0, 5), (4, 64), (8, 1), (40, 11)])
def test_the_beam_scores_a_path_as_the_format_signs_it(length, segment):
    projections = np.random.default_rng(0).normal(size=(length, segment))
    beam, paths, origins = tree_code.new_beam(32, segment), 1, np.empty((length, 33), np.int32)
    for depth in range(length):
        row = projections[depth - tree_code.DELAY] if depth >= tree_code.DELAY else np.empty(0)
        paths = tree_code.grow(beam, paths, row, origins[depth])
    tree_code.end_paths(beam, paths, projections[-tree_code.DELAY :])
    assert paths == min(32, 2**length)
    for end in range(paths):
        path, node = [], end
        for row in origins[::-1].tolist():
            node, bit = divmod(row[node], 2)
            path.insert(0, bit)
        signs = np.empty((length, segment), np.int32)
        tree_code.expand(np.array(path, np.uint8), signs)
        assert signs.ravel().tolist() == gaussians.signs(path, segment)
        assert beam.child_scores[end] == pytest.approx((signs * projections).sum())


@pytest.mark.parametrize("widening", [0, 7, 175])
def test_each_point_lies_in_the_run_of_its_cell(widening):
    random = np.random.default_rng(widening)
    points = (2 ** random.uniform(0, 61.9, 60)).astype(np.int64)
    points = np.r_[0, 2**62 - 1, points[:30], 2**62 - 1 - points[30:]]
    levels = random.choice([0, 1, 2, 3, 21, 80, 127], points.size).astype(np.uint8)
    prior = lattice.LatticePrior(levels, widening, KEY)
    prior.locate(points)
    words = prior.edges.dithers.view(np.uint64)
    for level, word, point, cell in zip(
        *(a.tolist() for a in (levels, words, points, prior.runs.cells)), strict=True
    ):
        edge = gaussians.cell_law(level, widening, word).edge
        assert edge(cell) <= point < edge(cell + 1)


@pytest.mark.parametrize("deviation", [1, 1.7, 2.5, 2.6, 40])
def test_the_coins_give_each_cell_its_density_times_the_spacing(deviation):
    """The chances along a walk multiply to those of the sum over the lattice, to 14 digits."""
    count, random = 40, np.random.default_rng(1)
    prior = lattice.LatticePrior(np.zeros(count, np.uint8), 0, KEY)
    means = random.normal(0, 2, count)
    posterior = lattice.LatticePosterior(means, np.full(count, float(deviation)), prior)
    edges, masses = posterior.table()
    assert abs(masses.sum(axis=1) - 1).max() < 1e-14
    live, nodes, chances = np.arange(count), np.ones(count, np.int64), np.ones(count)
    lows, size = np.zeros(count, np.int64), 2**62
    while live.size:
        crossovers = np.empty(live.size)
        posterior.bias(live, nodes, crossovers)
        of_one = np.where(np.signbit(crossovers), 1 + crossovers, crossovers)
        coins = random.random(live.size) < of_one
        chances[live] *= np.where(coins, of_one, 1 - of_one)
        size //= 2
        lows[live] += size * coins
        low = lows[live, None]
        covered = np.diff(edges[live].clip(low, low + size)) / np.diff(edges[live])
        assert abs((masses[live] * covered).sum(axis=1) - chances[live]).max() < 1e-14
        prior.advance(live, nodes, coins.astype(np.uint8) << 7)
        live, nodes = live[nodes != 0], nodes[nodes != 0]
    columns = (edges <= lows[:, None]).sum(axis=1) - 1
    densities = stats.norm.pdf(prior.sample(), means, deviation)
    assert masses[np.arange(count), columns] == pytest.approx(0.75 * densities, rel=1e-12)
