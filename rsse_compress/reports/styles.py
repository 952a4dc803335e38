"""How each method is drawn: the same in every plot of every report."""

from typing import Any

from rsse_compress.reports.model import Series

# Okabe and Ito's colours, which stay apart under colour blindness, and some of Tol's.
_BLUE, _SKY, _GREEN, _PINK = "#0072b2", "#56b4e9", "#009e73", "#cc79a7"
_RED, _ORANGE, _PURPLE, _BROWN = "#d55e00", "#e69f00", "#7b3294", "#8c510a"
_OLIVE, _INDIGO, _FOREST, _CRIMSON = "#999933", "#332288", "#0b5d1e", "#e0103c"
_TEAL, _WINE, _AMBER = "#44aa99", "#882255", "#ee7733"

#: The colour and marker of each method that is measured. A scheme that the paper's figures call
#: by another name keeps both.
MEASURED = {
    "default": (_BLUE, "o"),
    "symmetric channel": (_FOREST, "h"),
    "level 9": (_TEAL, "s"),
    "cover channel": (_WINE, "^"),
    "cover channel, level 9": (_AMBER, "v"),
    "rsse": (_RED, "s"),
    "grsse": (_GREEN, "^"),
    "mixed GRSSE": (_GREEN, "^"),
    "Golay GRSSE": (_BROWN, ">"),
    "4 x Golay GRSSE": (_BROWN, ">"),
    "bch": (_PINK, "x"),
    "BCH-RSSE": (_PINK, "x"),
    "polar": (_ORANGE, "v"),
    "walk": (_SKY, "+"),
    "walk, n = 65536": (_SKY, "+"),
    "walk, n = 4096": (_SKY, "d"),
    "coins": (_CRIMSON, "p"),
    "covering code": (_PURPLE, "D"),
    "our linear covering codes": (_PURPLE, "D"),
    "dropping symbols": (_BROWN, "<"),
    "zstd -19": (_OLIVE, "s"),
    "xz -6": (_INDIGO, "x"),
}

#: The colour and dashes of each curve that is computed.
COMPUTED: dict[str, tuple[str, Any]] = {
    "rate-distortion function": ("#222222", "-"),
    "capacity": ("#222222", "-"),
    "sphere-covering bound": ("#555555", "--"),
    "sphere-covering bound, n = 24": ("#555555", "--"),
    "sphere-covering bound, n = 256": ("#777777", ":"),
    "excess functional information bound": ("#555555", "--"),
    "PFR upper bound": ("#777777", ":"),
    "GRS upper bound": ("#999999", "-."),
    "GRS upper bound on entropy": ("#999999", "-."),
    "PolarSim, n = 4096": ("#000000", (0, (5, 1.5, 1, 1.5, 1, 1.5))),
    "BCH-RSSE": (_PINK, (0, (10, 2))),
    "the promised law": ("#222222", "-"),
    "the ball's law, not promised": ("#555555", "--"),
}


def style_of(series: Series) -> dict[str, Any]:
    """Keywords for matplotlib. Measured series have markers, and published ones are stars."""
    style: dict[str, Any] = {"linewidth": 1.2}
    if series.kind == "published":
        return style | {"color": "k", "marker": "*", "markersize": 9, "linestyle": "", "zorder": 4}
    if series.kind == "computed":
        colour, dashes = COMPUTED[series.method]
        return style | {"color": colour, "linestyle": dashes, "zorder": 2}
    colour, marker = MEASURED[series.method]
    style["markerfacecolor"] = "none"  # so that equal points do not hide each other
    return style | {"color": colour, "marker": marker, "markersize": 6, "zorder": 3}
