"""The report on a user's file."""

import dataclasses
import math
import operator

import numpy as np

from rsse_compress.channels.standard import Cover
from rsse_compress.reports import bounds, sweep
from rsse_compress.reports.advice import advice, against_covering
from rsse_compress.reports.histograms import histograms
from rsse_compress.reports.model import (
    RATE,
    Panel,
    Plot,
    Point,
    Report,
    Section,
    Series,
    TextTable,
    cell,
    series_of,
)
from rsse_compress.reports.sweep import Sweep, decimal
from rsse_compress.reports.tradeoff import tradeoff

PLOTS = ("rate-distortion", "speed", "error-weights", "size-errors")

_BOUND_BLOCKS = (24, 256)
_CURVE_POINTS = 60


def file_report(found: Sweep, name: str, reading: dict[str, object]) -> Report:
    """`reading` has the options that the user gave to read the file."""
    source = found.sample.source
    limits = _bounds(found)
    summary = [
        f"Read as {source.format}, over an alphabet of {source.alphabet}. {found.sample.statement}",
        *([f"The reading: {source.summary}."] if source.summary else []),
        *([f"Warning: {source.warning}."] if source.warning else []),
    ]
    sections = [
        tradeoff(found, PLOTS[3], _levels(found, "rate")),
        _rates(found, limits),
        _choices(found),
        histograms(found, PLOTS[2]),
    ]
    points = [*(each.point for each in found.lossy.values()), *found.lossless, *limits]
    title = f"Rate and distortion of {name}"
    return Report(title, advice(found, name, reading), summary, sections, points, name)


def _bounds(found: Sweep) -> list[Point]:
    alphabet, largest = found.sample.source.alphabet, found.distortions[-1]
    points = []
    for at in np.linspace(0, float(largest), _CURVE_POINTS + 1).tolist():
        rate = bounds.rate_distortion(at, alphabet)
        point = Point(sweep.FIGURE, bounds.RATE_DISTORTION, alphabet, None, at, rate, "computed")
        points.append(dataclasses.replace(point, mean_distortion=at, worst_distortion=at))
    for block in _BOUND_BLOCKS:
        method = f"{bounds.SPHERE_COVERING}, n = {block}"
        for radius in range(math.ceil(largest * block) + 1):
            at, rate = radius / block, Cover(block, radius, alphabet).capacity
            point = Point(sweep.FIGURE, method, alphabet, block, at, rate, "computed")
            points.append(dataclasses.replace(point, radius=radius, worst_distortion=at))
    return points


def _swept(found: Sweep) -> list[Point]:
    return [each.point for (method, _), each in found.lossy.items() if method in sweep.SWEPT]


def _rates(found: Sweep, limits: list[Point]) -> Section:
    points = [*_swept(found), *limits]
    alphabet = found.sample.source.alphabet
    lossless = _levels(found, "rate")
    close = [point for point in points if point.block and point.method != sweep.DROPPING]
    above, under = [], []
    for axis, key in (("worst-block", "worst_distortion"), ("mean", "mean_distortion")):
        label, x = f"{axis} distortion (fraction of symbols)", operator.attrgetter(key)
        series = [*series_of(points, x), *lossless]
        above.append(Panel(f"Rate against {axis} distortion", label, RATE, series))
        excess = [_above_ideal(each, alphabet) for each in series_of(close, x)]
        title = "The same, above the rate-distortion function"
        under.append(Panel(title, label, "excess rate (bits per symbol)", excess))

    def row(method: str) -> list[str]:
        each = [found.lossy.get((method, at)) for at in found.distortions]
        return [method, "measured", *(cell(one.point.rate if one else None) for one in each)]

    ideal = [cell(bounds.rate_distortion(float(at), alphabet)) for at in found.distortions]
    table = TextTable(
        "Bits per symbol at each D, with all that the container holds.",
        ["method", "kind", *map(decimal, found.distortions)],
        [
            *map(row, dict.fromkeys(point.method for point in _swept(found))),
            *(
                [point.method, "measured", *[cell(point.rate)] * len(found.distortions)]
                for point in found.lossless
            ),
            [bounds.RATE_DISTORTION, "computed", *ideal],
        ],
        text_columns=2,
    )
    notes = [
        "Each method chose its own block. The noise of a ball is mostly near its radius, while a "
        "covering code sends the nearest codeword, so at one block and radius its mean is lower.",
        "The bounds are for uniformly random input. A file with structure can go under them with "
        "the default and with coins, which use that structure, and with a covering code, where the "
        "file is near its codewords. The level lines are zstd and xz, which make no errors.",
    ]
    findings = [*against_covering(found), *_left_out(found)]
    plot = Plot(PLOTS[0], [*above, *under])
    return Section("Rate and distortion", notes, [plot], [table], findings)


def _left_out(found: Sweep) -> list[str]:
    places: dict[tuple[str, str], list[str]] = {}
    for (method, at), reason in found.refusals.items():
        places.setdefault((method, reason), []).append(decimal(at))
    return [
        f"Left out: {method}, at D = {', '.join(each)}, because {reason}."
        for (method, reason), each in places.items()
    ]


def _above_ideal(series: Series, alphabet: int) -> Series:
    pairs = zip(series.x, series.y, strict=True)
    return dataclasses.replace(
        series, y=[y - bounds.rate_distortion(x, alphabet) for x, y in pairs]
    )


def _choices(found: Sweep) -> Section:
    chosen = found.at_target
    rows = [
        [
            point.method
            + "*" * (point.method in chosen and chosen[point.method].stored_losslessly),
            f"{cell(point.radius, 'd')}/{point.block}" if point.block else "-",
            cell(point.size, ","),
            *map(cell, (point.rate, point.lower_bound)),
            *map(cell, (point.worst_distortion, point.mean_distortion)),
            *(cell(speed, ",.1f") for speed in (point.compress_speed, point.decompress_speed)),
        ]
        for point in [*(each.point for each in chosen.values()), *found.lossless]
    ]
    caption = (
        "All measured, but for the bound, which is computed: the least rate of that channel and "
        "block on uniform input. w/n is the most errors in a block; worst and mean are "
        "distortions; in and out are the speeds of compressing and restoring, in MB/s."
    )
    if any(each.stored_losslessly for each in chosen.values()):
        caption += " A star marks a container whose noise is added to chunks that it holds exactly."
    header = ["method", "w/n", "bytes", "rate", "bound", "worst", "mean", "in", "out"]
    panels = [
        Panel(title, "D asked for (fraction of symbols)", "speed (MB/s)", _speeds(found, key), True)
        for title, key in (("Compressing", "compress_speed"), ("Restoring", "decompress_speed"))
    ]
    note = (
        "Speeds are of one run on one thread, by CPU time, without start-up or planning. "
        "On a small file the fixed costs hide the true speed."
    )
    return Section(
        f"Each choice at D = {decimal(found.target)}, and its speed",
        [note],
        [Plot(PLOTS[1], panels)],
        [TextTable(caption, header, rows)],
    )


def _speeds(found: Sweep, key: str) -> list[Series]:
    swept = series_of(_swept(found), lambda point: point.asked_distortion, operator.attrgetter(key))
    return [*swept, *_levels(found, key)]


def _levels(found: Sweep, key: str) -> list[Series]:
    """The lossless tools, each as a line across a panel."""
    every = series_of(found.lossless, y=operator.attrgetter(key))
    return [dataclasses.replace(each, shape="level") for each in every]
