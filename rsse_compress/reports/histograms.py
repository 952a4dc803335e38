"""How many errors the blocks of a file got, beside the law that was promised."""

import numpy as np

from rsse_compress.reports import sweep
from rsse_compress.reports.measure import Measurement
from rsse_compress.reports.model import Panel, Plot, Section, Series, TextTable, cell
from rsse_compress.reports.sweep import Sweep, decimal

_METHODS = (sweep.DEFAULT, sweep.COVERING, sweep.SYMMETRIC, "polar")
_VISIBLE = 1e-4  # the least probability that is drawn


def histograms(found: Sweep, plot: str) -> Section:
    title = f"Errors in a block at D = {decimal(found.target)}"
    every = {
        method: each
        for method, each in found.at_target.items()
        if each.weight_counts and method not in (sweep.NEAR, sweep.MATRIX)  # they have no blocks
    }
    panels = [_panel(every[method]) for method in _METHODS if method in every]
    if not panels:
        return Section(title, ["The file is shorter than a block, so there is nothing to count."])
    rows = [
        [
            method,
            cell(blocks := sum(each.weight_counts.values()), ","),
            cell(
                sum(weight * count for weight, count in each.weight_counts.items()) / blocks, ".3f"
            ),
            cell(each.plan.law.expected_distortion * each.plan.block, ".3f"),
            cell(each.law_p_value, ".3f"),
        ]
        for method, each in every.items()
        if each.plan.channel != "cover"
    ]
    table = TextTable(
        "Errors in a whole block, measured, beside the computed mean of the law. The fit is the "
        "p-value of Pearson's test, where there are blocks and weights enough for one.",
        ["method", "blocks", "mean", "law", "fit"],
        rows,
    )
    note = (
        "Exact noise has its law whatever the file holds. A covering code promises none: its "
        "errors depend on the file, and the ball's law is drawn beside them only for comparison."
    )
    return Section(title, [note], [Plot(plot, panels)], [table])


def _panel(found: Measurement) -> Panel:
    plan, counts = found.plan, found.weight_counts
    blocks, table = sum(counts.values()), plan.law.table
    law = np.bincount(table.weights, table.probabilities)
    weights = np.flatnonzero(law >= _VISIBLE)
    shares = [count / blocks for count in counts.values()]
    name = "the ball's law, not promised" if plan.channel == "cover" else "the promised law"
    series = [
        Series(found.point.method, "measured", list(counts), shares, "bars"),
        Series(name, "computed", weights.tolist(), law[weights].tolist(), "dots"),
    ]
    radius = "" if plan.radius is None else f", w = {plan.radius}"
    title = f"{found.point.method}: n = {plan.block}{radius}, {blocks:,} blocks"
    return Panel(title, "errors in a block (symbols)", "fraction of blocks", series, whole_x=True)
