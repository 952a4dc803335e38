"""The report with no file: the comparisons of Zhao and Li's paper, from running code."""

import dataclasses

from rsse_compress.reports import bounds, curves, published
from rsse_compress.reports.model import (
    RATE,
    Panel,
    Plot,
    Point,
    Report,
    Section,
    TextTable,
    by_method,
    cell,
    series_of,
)

PLOTS = ("rate-distortion", "bch", "symmetric")

_PROBABILITY = "probability of an error (fraction of bits)"
_LONGER = (
    "The finite-length bounds are for the n in each panel's title. PolarSim and walk have longer "
    "blocks, so they can go under them."
)


def paper_report(points: list[Point]) -> Report:
    counts = [point.symbols for point in points if point.symbols]
    summary = [
        f"The comparisons of {published.PAPER}. A measured rate is the size of a whole container, "
        f"header included, that holds {min(counts):,} to {max(counts):,} random bits; the slowest "
        "schemes get the fewest. Each container was decoded and checked."
    ]
    sections = [_ball(_of(points, curves.BALL)), _bch(points), _grsse(points)]
    answer = Section("In short", findings=[each for one in sections for each in one.findings])
    sections = [dataclasses.replace(section, findings=[]) for section in sections]
    credits = dict.fromkeys((point.method, point.credit) for point in points if point.credit)
    sections.append(Section("Credits", findings=[f"{who}: {credit}." for who, credit in credits]))
    return Report("RSSE beside covering codes and the bounds", answer, summary, sections, points)


def _of(points: list[Point], figure: str) -> list[Point]:
    return [point for point in points if point.figure == figure]


def _ball(points: list[Point]) -> Section:
    bits = {
        method: {point.radius: 24 * point.rate for point in group}
        for (method, _), group in by_method(points).items()
    }
    floor, mixed = bits[bounds.SPHERE_COVERING], bits[curves.MIXED]
    rivals = {name: bits.get(name, {}) for name in (curves.COVERING, curves.BEST_KNOWN)}
    close = [point for point in points if point.method in (curves.COINS, curves.MIXED, *rivals)]
    excess = series_of(
        close, lambda each: each.radius, lambda each: 24 * each.rate - floor[each.radius]
    )
    panels = [
        Panel(
            "At most w errors in 24 bits",
            "distortion w/24 (fraction of bits)",
            RATE,
            series_of(points),
        ),
        Panel(
            "Above the sphere-covering bound (lower is better)",
            "radius w (bits)",
            "excess (bits per block)",
            excess,
            whole_x=True,
            y_range=(0, None),
        ),
    ]
    coins = bits[curves.COINS]
    columns = [coins, mixed, *rivals.values(), floor]
    table = TextTable(
        "Bits per block of 24. Coins, GRSSE and our codes are measured, the best known codes "
        "published, and the sphere-covering bound computed.",
        ["w", "coins", "mixed GRSSE", "our codes", "best known", "bound"],
        [[str(radius), *(cell(each.get(radius), ".3f") for each in columns)] for radius in mixed],
        text_columns=0,
    )
    findings = []
    for name, theirs in rivals.items():
        both = [radius for radius in mixed if radius and radius in theirs]
        wins = ", ".join(str(radius) for radius in both if mixed[radius] < theirs[radius])
        losses = ", ".join(str(radius) for radius in both if mixed[radius] >= theirs[radius])
        verdicts = [f"mixed GRSSE wins at w = {wins}"] * bool(wins)
        verdicts += [f"they win at w = {losses}"] * bool(losses)
        if verdicts:
            findings.append(f"On blocks of 24, against {name}: {'; '.join(verdicts)}.")
    others = [mixed, *rivals.values()]
    if under := [w for w in coins if w and all(coins[w] < each.get(w, 24) for each in others)]:
        findings.append(
            "Coins, which codes many blocks together, is smaller than mixed GRSSE and these "
            f"covering codes at w = {', '.join(map(str, under))}."
        )
    note = (
        "GRSSE and coins make the error exactly uniform over the ball. A covering code keeps the "
        "same bound and no law. The best known codes need not be linear, and are counted with no "
        "container."
    )
    return Section("The Hamming ball, n = 24", [note], [Plot(PLOTS[0], panels)], [table], findings)


def _bch(points: list[Point]) -> Section:
    panels, tables, findings = [], [], []
    for figure, block in zip(curves.BCH, (31, 63), strict=True):
        own = [point for point in _of(points, figure) if point.method == curves.BCH_RSSE]
        counts = [
            dataclasses.replace(each, shape="marks") if each.kind == "measured" else each
            for each in series_of(own, y=lambda point: point.iterations)
        ]
        label = "mean iterations (per block)"
        shown = _of(points, figure)
        panels += [
            _excess(shown, block),
            Panel(f"Iterations, n = {block}", _PROBABILITY, label, counts),
        ]
        tables.append(_table(shown, f"BCH-RSSE, n = {block}", own=curves.BCH_RSSE))
        exact = [point for point in own if point.kind == "computed"]
        gap = max(point.rate - (point.lower_bound or 0) for point in exact)
        most = max(point.iterations or 0 for point in exact)
        findings.append(
            f"BCH-RSSE at n = {block}, over {len(exact)} probabilities: the rate is at most "
            f"{gap:.4f} above the bound, with at most {most:.1f} iterations on average. The paper "
            "has under {} and {}.".format(*published.BCH_CLAIMS[block])
        )
    note = (
        "The computed rate has no header. At n = 63 the slow containers are small, and their "
        "header shows. "
        "Iterations are counted on blocks that are encoded one at a time. A few rare blocks take "
        "most of them, so the measured means scatter. The GRS bound here allows nothing for "
        "the loss of a prefix code."
    )
    title = "BCH-RSSE on the binary symmetric channel"
    return Section(title, [note, _LONGER], [Plot(PLOTS[1], panels)], tables, findings)


def _grsse(points: list[Point]) -> Section:
    panels, tables = [], []
    for figure, block in zip(curves.GRSSE, (24, 96), strict=True):
        own = _of(points, figure)
        panels += [
            Panel(f"Rate, n = {block}", _PROBABILITY, RATE, series_of(own)),
            _excess(own, block),
        ]
        tables.append(_table(own, f"GRSSE, n = {block}", own=curves.MIXED))
    title = "GRSSE on the binary symmetric channel"
    return Section(title, [_LONGER], [Plot(PLOTS[2], panels)], tables)


def _excess(points: list[Point], block: int) -> Panel:
    """Cut off just over the upper bounds, which a pure code far from its best can exceed."""
    series = series_of(points, y=lambda each: each.rate - bounds.rate_distortion(each.distortion))
    top = 1.1 * max(max(each.y) for each in series if each.kind == "computed")
    title, label = f"Rate above capacity, n = {block}", "excess rate (bits per symbol)"
    return Panel(title, _PROBABILITY, label, series, y_range=(-top / 40, top))


def _table(points: list[Point], title: str, own: str) -> TextTable:
    """A row for each probability at which the method `own` was measured."""
    groups = by_method(point for point in points if point.size or point.method == curves.POLARSIM)
    rates = {
        method.replace(", n =", ""): {point.distortion: point.rate for point in group}
        for (method, _), group in groups.items()
    }
    main = groups[own, "measured"]
    header = ["probability", "bound", "expected", *rates]
    rows = [
        [f"{point.distortion:g}", cell(point.lower_bound), cell(point.expected_rate)]
        + [cell(each.get(point.distortion)) for each in rates.values()]
        for point in main
    ]
    caption = (
        f"{title}, in bits per symbol. Computed: the excess functional information bound, the "
        f"expected rate of {own} with no header, and any PolarSim. The rest is measured."
    )
    if own == curves.BCH_RSSE:
        header.append("iterations (expected)")
        for row, point in zip(rows, main, strict=True):
            row.append(f"{point.iterations:.1f} ({point.expected_iterations:.1f})")
    return TextTable(caption, header, rows, text_columns=0)
