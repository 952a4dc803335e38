"""What a sweep comes to: covering codes against RSSE, and the command that suits the file."""

from fractions import Fraction

import numpy as np

from rsse_compress.reports import measure, sweep
from rsse_compress.reports.measure import Measurement
from rsse_compress.reports.model import Point, Section, TextTable, cell
from rsse_compress.reports.sweep import Sweep, decimal
from rsse_compress.reports.text import shell_word

#: A simpler command, or a stronger promise, is worth this much size, and this many errors.
_NEAR, _NEAR_ERRORS = 1.005, 1.05
_MUCH_LOST = 0.5  # of the symbols that have one value


def against_covering(found: Sweep) -> list[str]:
    """Where the plain covering code is smaller than short blocks and than `walk`, and where not."""
    findings = []
    rivals = {"the best of rsse, grsse and bch": sweep.SHORT_SCHEMES, "walk": (sweep.WALK,)}
    for rival, methods in rivals.items():
        verdicts: dict[str, list[str]] = {}
        for at in found.distortions:
            rates = [
                found.lossy[key].point.rate
                for name in methods
                if (key := (name, at)) in found.lossy
            ]
            if rates and (covering := found.lossy.get((sweep.COVERING, at))):
                excess = covering.point.rate / min(rates) - 1
                verdict = "smaller" if excess < 0 else "larger" if excess else "the same size"
                verdicts.setdefault(verdict, []).append(f"{decimal(at)} ({excess:+.1%})")
        parts = [f"{verdict} at D = {', '.join(places)}" for verdict, places in verdicts.items()]
        if parts:
            findings.append(f"Against {rival}, the covering code is {'; and '.join(parts)}.")
    return findings


def advice(found: Sweep, name: str, reading: dict[str, object]) -> Section:
    """`reading` has the options that the user gave to read the file."""
    title = f"The command that suits this file, at D = {decimal(found.target)}"
    source = found.sample.source
    candidates = _within_the_bound(found)
    exact = best_of([point for point in candidates if not point.asked_distortion])
    best = exact if source.warning else best_of(candidates)
    if best.block is None:
        command = _lossless(best, name, source.gzipped)
    else:
        words = "rsse-compress", _flags(found, best, reading), shell_word(name)
        command = " ".join(words)
    if best.asked_distortion:
        findings = _of_lossy(found, best, exact)
    else:
        findings = [_of_lossless(found, best, candidates)]
    table = _beside_lossless(found, [best, found.at_target[sweep.DEFAULT].point, exact])
    return Section(title, tables=[table], findings=findings, command=command)


def _within_the_bound(found: Sweep) -> list[Point]:
    """In the order of preference: the lossless tools, the ball's exact noise, simple commands."""
    methods = [*sweep.SWEPT, *sweep.AT_TARGET]
    points = [
        each.point
        for (method, at), each in found.lossy.items()
        if at <= found.target and each.point.radius is not None and method != sweep.DROPPING
    ]
    points.sort(
        key=lambda point: (
            bool(point.asked_distortion),
            point.channel != "ball",
            methods.index(point.method),
        )
    )
    return [*found.lossless, *points]


def best_of(points: list[Point]) -> Point:
    """The smallest. Of those that are about as small, the first with about the fewest errors.

    It is never one that another beats on both size and errors.
    """
    unbeaten = [point for point in points if not any(_beats(other, point) for other in points)]
    least_rate = min(point.rate for point in unbeaten)
    small = [point for point in unbeaten if point.rate <= _NEAR * least_rate]
    fewest = min(map(_errors, small))
    return next(point for point in small if _errors(point) <= _NEAR_ERRORS * fewest)


def _errors(point: Point) -> float:
    return point.mean_distortion or 0.0


def _beats(one: Point, other: Point) -> bool:
    is_no_worse = one.rate <= other.rate and _errors(one) <= _errors(other)
    return is_no_worse and (one.rate < other.rate or _errors(one) < _errors(other))


def _of_lossless(found: Sweep, best: Point, candidates: list[Point]) -> str:
    warning = found.sample.source.warning
    finding = f"Keep this file exact: {warning}." if warning else "Lose nothing."
    finding += f" That takes {best.rate:.4f} bits per symbol"
    if rates := [point.rate for point in candidates if point.mean_distortion]:
        finding += f"; the best lossy choice takes {min(rates):.4f}"
    return finding + "."


def _of_lossy(found: Sweep, best: Point, exact: Point) -> list[str]:
    measurement = found.lossy[_key(found, best)]
    findings = [
        f"{best.rate:.4f} bits per symbol, {1 - best.rate / exact.rate:.1%} less than the best "
        f"lossless choice, with {_errors(best):.2%} of the symbols changed; "
        f"{_promise(best, found)}."
    ]
    if best.channel == "cover":
        findings.append("This keeps the bound, and promises nothing about which symbols change.")
    warnings = [measurement.warning, *_lost_values(found, measurement)]
    return findings + [f"Warning: {warning}." for warning in warnings if warning]


def _lost_values(found: Sweep, measurement: Measurement) -> list[str]:
    """The cheapest errors often wipe out a rare value, such as the ink of a page."""
    sample = found.sample
    legend = sample.source.legend
    lost = {}
    for symbol in np.flatnonzero(sample.counts).tolist():
        name = legend.name_of(symbol)
        changes = measurement.changes.get(name if sample.whole else str(symbol), {})
        lost[name] = sum(changes.values()) / sample.counts[symbol]
    name = max(lost, key=lost.__getitem__)
    if lost[name] < _MUCH_LOST:
        return []
    return [f"the errors change {lost[name]:.0%} of the values {name}; see what a lower D buys"]


def _key(found: Sweep, point: Point) -> tuple[str, Fraction]:
    return next(key for key, each in found.lossy.items() if each.point is point)


def _flags(found: Sweep, point: Point, reading: dict[str, object]) -> str:
    method, distortion = _key(found, point)
    options = {**(sweep.SWEPT | sweep.AT_TARGET)[method], **reading}
    return f"-D {decimal(distortion)} {measure.flags(options)}".rstrip()


def _beside_lossless(found: Sweep, points: list[Point]) -> TextTable:
    """These points, and then zstd and xz."""
    tool = min(found.lossless, key=lambda point: point.rate)
    own = dict.fromkeys(point for point in points if point.block)
    named = [(f"rsse-compress {_flags(found, point, {})}", point) for point in own]
    named += [(point.method, point) for point in found.lossless]
    rows = [
        [
            command,
            _bound(point, found) if point.radius else "none",
            cell(_errors(point), ".2%"),
            cell(point.size, ","),
            cell(point.rate),
            cell(point.rate / tool.rate, ".0%"),
        ]
        for command, point in named
    ]
    header = ["command", "most errors", "errors", "bytes", "rate", f"of {tool.method}"]
    caption = "Beside the lossless tools, on the same data. The rate is in bits per symbol."
    return TextTable(caption, header, rows, text_columns=2)


def _bound(point: Point, found: Sweep) -> str:
    block = point.block or 1
    if found.sample.whole:
        block = min(block, found.sample.symbols)
    radius = (point.radius or 0) * block // (point.block or 1)
    return f"{radius:,} of every {block:,}"


def _promise(point: Point, found: Sweep) -> str:
    speed = f", at {point.compress_speed:.3g} MB/s" if point.compress_speed else ""
    return f"at most {_bound(point, found)} symbols differ{speed}"


def _lossless(point: Point, name: str, gzipped: bool) -> str:
    if not gzipped:
        return f"{point.method} -k {shell_word(name)}"
    suffix = ".xz" if point.method == measure.XZ else ".zst"
    output = shell_word(name.removesuffix(".gz") + suffix)
    return f"gzip -dc {shell_word(name)} | {point.method} > {output}"
