"""What errors buy on a file: size against errors under `ball` and `cover`, from none on."""

from rsse_compress.reports import sweep
from rsse_compress.reports.model import (
    RATE,
    Panel,
    Plot,
    Point,
    Section,
    Series,
    TextTable,
    cell,
    series_of,
)
from rsse_compress.reports.sweep import Sweep, decimal

_ERRORS = "errors (fraction of symbols)"


def tradeoff(found: Sweep, plot: str, lossless: list[Series]) -> Section:
    """`lossless` has a line for each lossless tool."""
    points = {key: each.point for key, each in found.lossy.items() if key[0] in sweep.TRADEOFFS}

    def panel(title: str, shown: list[Point]) -> Panel:
        series = series_of(shown, x=lambda point: point.mean_distortion)
        return Panel(title, _ERRORS, RATE, [*series, *lossless], y_range=(0, None))

    panels = [panel("Size against errors", list(points.values()))]
    if 0 < found.target < found.distortions[-1]:
        within = [point for (_, at), point in points.items() if at <= found.target]
        panels.append(panel(f"The same, up to D = {decimal(found.target)}", within))
    rows = [
        [
            decimal(at),
            *(text for name in sweep.TRADEOFFS for text in _cells(points.get((name, at)))),
        ]
        for at in sorted({at for _, at in points})
    ]
    heads = ("ball", "cover", "ball -9", "cover -9")
    table = TextTable(
        "Bytes at each D, each beside the share of symbols that changed.",
        ["D", *(text for head in heads for text in (head, "errors"))],
        rows,
    )
    note = (
        "The default and level 9 have the channel ball, whose noise is exact. Where its curve is "
        "level, the data is stored whole and its errors save nothing. Under cover the encoder "
        "chooses the errors that save most, and may make fewer than D allows."
    )
    return Section("What errors buy", [note], [Plot(plot, panels)], [table])


def _cells(point: Point | None) -> tuple[str, str]:
    if point is None:
        return "-", "-"
    return cell(point.size, ","), cell(point.mean_distortion, ".2%")
