"""The points of the paper's figures: containers of uniform bits, bounds, and published codes."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsse_compress.api import functions as api
from rsse_compress.channels.standard import Ball, Symmetric
from rsse_compress.reports import bounds, measure, published
from rsse_compress.reports.model import Point, Progress
from rsse_compress.reports.polarsim import polarsim_rate

BALL, BCH, GRSSE = "ball-24", ("bch-31", "bch-63"), ("symmetric-24", "symmetric-96")
MIXED, COVERING, BEST_KNOWN = (
    "mixed GRSSE",
    "our linear covering codes",
    "best known covering codes",
)
BCH_RSSE = "BCH-RSSE"
COINS = "coins"
LONG_BLOCK = 4096
POLARSIM, WALK = f"PolarSim, n = {LONG_BLOCK}", f"walk, n = {LONG_BLOCK}"
LONGER_WALK = "walk, n = 65536"

_POLARSIM_TRIALS = 200
_NANOSECONDS_A_BYTE = 1400  # of the size asked for: a slower plan gets less input
_BYTES_A_COUNT = 512  # of the size asked for, for each block whose iterations are counted
_WIDER_FOR_COINS = 2  # a round has a coin of each block, and only a long round codes well
_CURVE_POINTS = 50


@dataclass(frozen=True)
class PaperRuns:
    """Where the schemes are run. `size` bytes go into a container, or fewer if it is slow."""

    size: int
    seed: int
    radii: tuple[int, ...] = tuple(range(13))
    probabilities: tuple[float, ...] = (0.02, 0.05, 0.08, 0.11, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4)
    probabilities_at_96: tuple[float, ...] = (0.02, 0.05, 0.08, 0.11, 0.15, 0.2)


def paper_points(grid: PaperRuns, progress: Progress) -> list[Point]:
    steps, points = list(_steps(grid)), []
    with progress(len(steps)) as advance:
        for step in steps:
            points += step()
            advance(1)
    return [*points, *_ball_limits(grid), *_symmetric_limits(grid)]


def _steps(grid: PaperRuns) -> Iterator[Callable[[], list[Point]]]:
    def step(figure: str, method: str, **options: Any) -> Callable[[], list[Point]]:
        return lambda: [_measured(grid, figure, method, options)]

    for radius in grid.radii:
        ball = functools.partial(step, BALL, block=24, radius=radius)
        yield ball(MIXED, scheme="grsse")
        yield ball("Golay GRSSE", scheme="grsse", code="golay24")
        yield ball(COINS, scheme="coins")
        yield ball(COVERING, scheme="cover", channel="cover")
    for at in sorted({*grid.probabilities, *grid.probabilities_at_96}):
        symmetric = functools.partial(step, channel="symmetric", distortion=at)
        if at in grid.probabilities:
            yield symmetric(BCH[0], BCH_RSSE, scheme="bch", block=31)
            yield symmetric(BCH[1], BCH_RSSE, scheme="bch", block=63)
            yield symmetric(GRSSE[0], MIXED, scheme="grsse", block=24)
            yield symmetric(GRSSE[0], "Golay GRSSE", scheme="grsse", code="golay24")
        if at in grid.probabilities_at_96:
            yield symmetric(GRSSE[1], MIXED, scheme="grsse", block=96)
            yield symmetric(GRSSE[1], "4 x Golay GRSSE", scheme="grsse", code="4xgolay24")
        yield functools.partial(_long_blocks, grid, at)


def _measured(grid: PaperRuns, figure: str, method: str, options: dict[str, Any]) -> Point:
    plan, random = api.plan(**options), np.random.default_rng(grid.seed)
    size = grid.size * min(1, _NANOSECONDS_A_BYTE / (8 * plan.pace))
    size *= _WIDER_FOR_COINS if method == COINS else 1
    unit = math.lcm(plan.block, 8) // 8  # bytes that are a whole number of blocks
    data, options = random.bytes(math.ceil(size / unit) * unit), {**options, "seed": grid.seed}
    point = measure.lossy(figure, method, data, {**options, "format": "raw"}).point
    if figure not in BCH:
        return point
    blocks = random.integers(0, 2, (-(-grid.size // _BYTES_A_COUNT), plan.block))
    coder = plan.coder(grid.seed)
    iterations = float(np.mean([coder.encode(block)[0] for block in blocks]))
    return dataclasses.replace(point, iterations=iterations)


def _long_blocks(grid: PaperRuns, at: float) -> list[Point]:
    """`walk` and PolarSim, for each figure that shows them."""
    options = {"channel": "symmetric", "distortion": at, "scheme": "walk"}
    rate = polarsim_rate(LONG_BLOCK, at, _POLARSIM_TRIALS, grid.seed)
    points = [
        _measured(grid, "", WALK, {**options, "block": LONG_BLOCK}),
        _measured(grid, "", LONGER_WALK, {**options, "block": 65536}),
        Point("", POLARSIM, 2, LONG_BLOCK, at, rate, "computed", credit=published.POLARSIM_CREDIT),
    ]
    figures = [BCH[1]] * (at in grid.probabilities) + [GRSSE[1]] * (at in grid.probabilities_at_96)
    return [dataclasses.replace(point, figure=figure) for figure in figures for point in points]


def _ball_limits(grid: PaperRuns) -> Iterator[Point]:
    for radius in grid.radii:
        ball = Ball(24, radius)
        point = functools.partial(
            Point, BALL, alphabet=2, block=24, distortion=radius / 24, radius=radius
        )
        if words := published.BEST_COVERING_24.get(radius):
            rate, credit = math.log2(words) / 24, published.COVERING_CREDIT
            yield point(BEST_KNOWN, rate=rate, kind="published", credit=credit)
        for method, rate, credit in (
            (bounds.SPHERE_COVERING, ball.capacity, ""),
            (bounds.PFR, bounds.poisson_representation(ball), bounds.PFR_CREDIT),
            (bounds.GRS, bounds.greedy_sampling(ball), bounds.GRS_CREDIT),
        ):
            yield point(method, rate=rate, kind="computed", credit=credit)
        rate = bounds.rate_distortion(radius / 24)
        yield point(bounds.RATE_DISTORTION, block=None, rate=rate, kind="computed")


def _symmetric_limits(grid: PaperRuns) -> Iterator[Point]:
    for figure, block in zip((*BCH, *GRSSE), (31, 63, 24, 96), strict=True):
        largest = max(grid.probabilities_at_96) if block == 96 else 0.5
        for at in np.linspace(0, largest, _CURVE_POINTS + 1).round(6).tolist():
            law = Symmetric(block, at)
            greedy = bounds.GRS, bounds.greedy_sampling(law), bounds.GRS_CREDIT
            if figure in BCH:
                rate = bounds.greedy_sampling_entropy(law)
                greedy = bounds.GRS_ENTROPY, rate, bounds.GRS_ENTROPY_CREDIT
            for method, rate, credit in (
                (bounds.CAPACITY, law.capacity, ""),
                (bounds.EXCESS_INFORMATION, law.excess_information_bound, ""),
                (bounds.PFR, bounds.poisson_representation(law), bounds.PFR_CREDIT),
                greedy,
            ):
                yield Point(figure, method, 2, block, at, rate, "computed", credit=credit)
            if figure in BCH:
                plan = api.plan(at, channel="symmetric", scheme="bch", block=block)
                point = Point(figure, BCH_RSSE, 2, block, at, plan.expected_rate, "computed")
                yield dataclasses.replace(
                    point, lower_bound=plan.lower_bound, iterations=plan.expected_iterations
                )
