"""Drawing a plot with matplotlib, which is an optional dependency."""

import importlib.util
import io
from typing import Any

from rsse_compress.reports.model import Panel, Plot, Series
from rsse_compress.reports.styles import style_of

MISSING = (
    "matplotlib is not installed, so the report has no plots; "
    "install the extra named plot, or run: pip install matplotlib"
)

_PANEL_INCHES = 5.6, 4.0
_DOTS_PER_INCH = 110


def can_draw() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def draw(plot: Plot) -> bytes:
    """The plot as a PNG file: its panels two abreast, over one legend."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    columns = min(2, len(plot.panels))
    rows = -(-len(plot.panels) // 2)
    labels = {series.label for panel in plot.panels for series in panel.series}
    legend_columns = 2 * columns - 1 if max(map(len, labels), default=0) < 44 else columns
    legend_inches = 0.2 + 0.21 * -(-len(labels) // legend_columns)
    size = columns * _PANEL_INCHES[0], rows * _PANEL_INCHES[1] + legend_inches
    figure = Figure(size, _DOTS_PER_INCH, layout=ConstrainedLayoutEngine(h_pad=0.1, w_pad=0.1))
    handles: dict[str, Any] = {}
    for number, panel in enumerate(plot.panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        for series in panel.series:
            handles.setdefault(series.label, _draw_series(axes, series))
        _dress(axes, panel)
    figure.legend(
        list(handles.values()),
        list(handles),
        loc="outside lower center",
        ncols=legend_columns,
        frameon=False,
        handlelength=3,
    )
    out = io.BytesIO()
    figure.savefig(out, format="png", metadata={"Software": None})
    return out.getvalue()


def _draw_series(axes: Any, series: Series) -> Any:
    style = style_of(series)
    if series.shape == "bars":
        return axes.bar(series.x, series.y, color=style["color"], alpha=0.75)
    if series.shape == "level":
        return axes.axhline(series.y[0], color=style["color"], linestyle=(0, (6, 2)), linewidth=1.4)
    if series.shape == "marks":
        style = style | {"linestyle": ""}
    if series.shape == "dots":
        marker = "o" if style["linestyle"] == "-" else "D"
        style = style | {"linestyle": "", "marker": marker, "markerfacecolor": "white", "zorder": 4}
        style["markersize"] = 5 if len(series.x) < 40 else 2.5
        style["clip_on"] = False
    return axes.plot(series.x, series.y, **style)[0]


def _dress(axes: Any, panel: Panel) -> None:
    axes.set_title(panel.title, fontsize=11)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    if panel.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    axes.locator_params(axis="x", nbins=7, integer=panel.whole_x, min_n_ticks=1)
    axes.set_ylim(*panel.y_range)
    axes.grid(color="#e4e4e4", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
