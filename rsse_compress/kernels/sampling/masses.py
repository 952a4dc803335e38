"""The posterior of a dithered lattice: the sender's side.

A lattice point's mass is the normal density there times the lattice's pitch. With a pitch of at
most 0.75 deviations the masses sum to 1, within 1.2e-15, whatever the dither.
"""

import math
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Floats, Ints, Matrix
from rsse_compress.kernels.entropy.numbers import Numbers
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import shift_down
from rsse_compress.kernels.sampling.cells import DEPTH, REACH, CellPrior, CellRuns, edge, enter
from rsse_compress.kernels.sampling.fields import write_share
from rsse_compress.kernels.sampling.tables import interval_of

#: Deviations beyond which a tail has less than 10^-18 of the mass.
TAIL = 8.8

#: The digits of a dither, which are followed by a one.
DITHER_BITS = 44

_PEAK = 1 / math.sqrt(2 * math.pi)
_DENSE = 0.3  # a pitch up to which the series below is right to 10^-16

#: B_2r(1/2) / (2r)!, the coefficients of the Euler-Maclaurin formula for midpoints.
_SERIES = tuple(
    (2.0 ** (1 - 2 * r) - 1) * bernoulli / math.factorial(2 * r)
    for r, bernoulli in enumerate(
        (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510, 43867 / 798), 1
    )
)


class CellPosterior(NamedTuple):
    """For each coordinate."""

    means: Floats  # in cells
    pitches: Floats  # in deviations


class Brackets(NamedTuple):
    """For each coordinate, the posterior's mass below its interval's start, middle and end."""

    starts: Floats
    middles: Floats
    ends: Floats


@inline
def _score(prior: CellPrior, posterior: CellPosterior, coordinate: int, cell: int) -> float:
    """The deviations from the mean to a cell's lattice point."""
    dither = (shift_down(prior.dithers[coordinate], 64 - DITHER_BITS) + 0.5) * 2.0**-DITHER_BITS
    return (cell - posterior.means[coordinate] + dither) * posterior.pitches[coordinate]


@inline
def _density(score: float) -> float:
    return _PEAK * math.exp(-0.5 * score * score)


@routine
def _masses(score: float, pitch: float) -> tuple[float, float]:
    """Of all the points below the one at `score`, and of that one."""
    if abs(score) > TAIL:
        return (0.0 if score < 0 else 1.0), 0.0
    mass = pitch * _density(score)
    if pitch > _DENSE:
        # Add up the nearer tail. From point to point, the ratio of the masses falls by a constant.
        ratio, decay = math.exp(-pitch * (abs(score) + pitch / 2)), math.exp(-pitch * pitch)
        term, tail = mass, 0.0
        while term > 1e-18:
            term *= ratio
            ratio *= decay
            tail += term
        return (tail if score < 0 else 1 - tail - mass), mass
    border = score - pitch / 2
    even, odd, degree = 1.0, border, 1  # Hermite's polynomials give the density's derivatives
    power, correction = 1.0, 0.0
    for coefficient in _SERIES:
        power *= pitch * pitch
        correction += coefficient * power * odd
        even = border * odd - degree * even
        odd = border * even - (degree + 1) * odd
        degree += 2
    return 0.5 * math.erfc(-border * math.sqrt(0.5)) - correction * _density(border), mass


@kernel
def bias(
    prior: CellPrior,
    posterior: CellPosterior,
    runs: CellRuns,
    brackets: Brackets,
    coordinates: Ints,
    nodes: Ints,
    crossovers: Floats,
) -> None:
    """The chance of each next coin's less likely side, negative if that is a zero."""
    for lane in range(crossovers.size):
        coordinate, node = coordinates[lane], nodes[lane]
        if node == 1:
            enter(prior, runs, coordinate, node)
            brackets.starts[coordinate], brackets.ends[coordinate] = 0.0, 1.0
        elif node & 1:
            brackets.starts[coordinate] = brackets.middles[coordinate]
        else:
            brackets.ends[coordinate] = brackets.middles[coordinate]
        start, end = brackets.starts[coordinate], brackets.ends[coordinate]
        low, size = interval_of(node, DEPTH)
        passed = low + (size >> 1) - runs.starts[coordinate]
        score = _score(prior, posterior, coordinate, runs.cells[coordinate])
        below, mass = _masses(score, posterior.pitches[coordinate])
        middle = below + mass * passed / (runs.ends[coordinate] - runs.starts[coordinate])
        middle = min(max(middle, start), end)
        brackets.middles[coordinate] = middle
        zero, one = middle - start, end - middle
        crossovers[lane] = math.copysign(min(zero, one) / (zero + one), zero - one)


@kernel
def write_plain(
    numbers: Numbers,
    prior: CellPrior,
    posterior: CellPosterior,
    private: Ints,
    coordinates: Ints,
    cells: Ints,
) -> None:
    """Draw each cell, and code it under its prior. One bisection does both."""
    for coordinate in coordinates:
        target = (shift_down(next_word(private), 12) + 0.5) * 2.0**-52
        low, high, start, end = -REACH, REACH, 0, 1 << DEPTH
        while high - low > 1:
            middle = low + high >> 1
            split = edge(prior, coordinate, middle)
            score = _score(prior, posterior, coordinate, middle)
            upper = np.int64(_masses(score, posterior.pitches[coordinate])[0] <= target)
            write_share(numbers, upper, end - split, end - start)
            if upper:
                low, start = middle, split
            else:
                high, end = middle, split
        cells[coordinate] = low


@kernel
def tabulate(
    prior: CellPrior, posterior: CellPosterior, edges: Matrix[np.int64], masses: Matrix[np.float64]
) -> None:
    """Each coordinate's cells from one tail to the other. Spare columns get no mass."""
    columns = masses.shape[1]
    for coordinate in range(len(masses)):
        pitch = posterior.pitches[coordinate]
        first = math.floor(posterior.means[coordinate] - TAIL / pitch) - 1
        for column in range(columns):
            score = _score(prior, posterior, coordinate, first + column)
            edges[coordinate, column] = edge(prior, coordinate, first + column)
            masses[coordinate, column] = pitch * _density(score) * (abs(score) < TAIL)
        edges[coordinate, columns] = edge(prior, coordinate, first + columns)
