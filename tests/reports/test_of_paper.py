import contextlib
import math

import pytest

import rsse_compress as rsse
from rsse_compress.channels.standard import Ball
from rsse_compress.reports import bounds, curves, of_paper, plots, published


@pytest.fixture(scope="module")
def points():
    grid = curves.PaperRuns(1 << 17, 1, tuple(range(1, 11)), (0.05,), (0.02,))
    return curves.paper_points(grid, lambda total: contextlib.nullcontext(lambda amount: None))


def test_measured_grsse_beats_the_best_known_covering_codes_from_4_to_10(points):
    mixed = [each for each in points if (each.figure, each.method) == (curves.BALL, curves.MIXED)]
    assert all(each.rate == 8 * each.size / each.symbols for each in mixed)
    best = published.BEST_COVERING_24
    wins = [each.radius for each in mixed if 24 * each.rate < math.log2(best[each.radius])]
    assert wins == [4, 5, 6, 7, 8, 9, 10]
    assert of_paper.paper_report(points).answer.findings[1] == (
        "On blocks of 24, against best known covering codes: "
        "mixed GRSSE wins at w = 4, 5, 6, 7, 8, 9, 10; they win at w = 1, 2, 3."
    )


def test_coins_is_under_grsse_at_every_radius(points):
    rates = {(each.method, each.radius): each.rate for each in points if each.figure == curves.BALL}
    assert all(rates[curves.COINS, w] < rates[curves.MIXED, w] for w in range(1, 11))


def planned_rate(point):
    """A plan's figure is for a full chunk, and coins cost more in a smaller one."""
    if point.scheme != "coins":
        return point.expected_rate
    coder = rsse.plan(scheme="coins", block=point.block, radius=point.radius).encoder
    return coder.recipe(point.symbols)[1] / point.symbols


def test_measured_rates_lie_between_their_bound_and_their_plan_plus_a_header(points):
    measured = [each for each in points if each.kind == "measured"]
    assert {each.figure for each in measured} == {curves.BALL, *curves.BCH, *curves.GRSSE}
    for each in measured:
        noise = 1.5 / math.sqrt(each.symbols)
        assert each.lower_bound - noise < each.rate
        assert each.rate < planned_rate(each) + 8 * 700 / each.symbols + noise


def test_published_points_carry_their_credit(points):
    cited = [each for each in points if each.kind == "published"]
    assert len(cited) == 10 and all("Kéri" in each.credit for each in cited)


@pytest.mark.parametrize("figure", curves.BCH)
def test_bch_agrees_with_the_paper(points, figure):
    own = [each for each in points if (each.figure, each.method) == (figure, curves.BCH_RSSE)]
    counted, *computed = own
    gap, iterations = published.BCH_CLAIMS[counted.block]
    assert 0.95 * gap < max(each.rate - each.lower_bound for each in computed) < gap
    assert 0.95 * iterations < max(each.iterations for each in computed) < iterations
    assert 0.1 < counted.iterations / counted.expected_iterations < 5  # 256 blocks, a heavy tail


def test_the_upper_bounds_by_hand():
    ball = Ball(23, 3)  # 12 bits of information
    assert 23 * bounds.poisson_representation(ball) == pytest.approx(12 + 3.8074 + 3, abs=1e-3)
    assert 23 * bounds.greedy_sampling(ball) == pytest.approx(13.9734 + 3.9043 + 2, abs=1e-3)
    assert 23 * bounds.greedy_sampling_entropy(ball) == pytest.approx(12 + 1.8946, abs=1e-3)


def test_every_plot_is_drawn_with_units(points):
    drawn = [plot for section in of_paper.paper_report(points).sections for plot in section.plots]
    assert tuple(plot.name for plot in drawn) == of_paper.PLOTS
    for plot in drawn:
        assert plots.draw(plot).startswith(b"\x89PNG")
        assert all("(" in panel.x_label and "(" in panel.y_label for panel in plot.panels)
