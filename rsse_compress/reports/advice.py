"""What a sweep comes to: covering codes against RSSE, and the command that suits the file."""

from rsse_compress.reports import measure, sweep
from rsse_compress.reports.model import Point, Section
from rsse_compress.reports.sweep import Sweep, decimal
from rsse_compress.reports.text import shell_word

_NEAR = 1.005  # a simpler command, or a stronger promise, is worth this much size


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
    points = {method: each.point for method, each in found.at_target.items()}
    bounded = [
        points[method]
        for method in (sweep.DEFAULT, *sweep.SWEPT, *sweep.AT_TARGET)
        if method in points and method != sweep.DROPPING and points[method].radius is not None
    ]
    bounded.sort(key=lambda point: point.channel != "ball")
    least = min(point.rate for point in bounded)
    best = next(point for point in bounded if point.rate <= _NEAR * least)
    exact, source = min(found.lossless, key=lambda point: point.rate), found.sample.source
    if source.warning or exact.rate <= _NEAR * best.rate:
        reason = f"Keep this file exact: {source.warning}." if source.warning else "Lose nothing."
        reason += (
            f" {exact.method} takes {exact.rate:.4f} bits per symbol; "
            f"the best lossy choice takes {best.rate:.4f}."
        )
        return Section(title, findings=[reason], command=_lossless(exact, name, source.gzipped))
    findings = [
        f"{best.rate:.4f} bits per symbol, {1 - best.rate / exact.rate:.1%} less than "
        f"{exact.method}; {_promise(best, found)}."
    ]
    if best.channel == "cover":
        findings.append("This keeps the bound, and promises nothing about which symbols change.")
    if best is not (default := points[sweep.DEFAULT]):
        findings.append(
            f"With -D alone: {default.rate:.4f} bits per symbol; {_promise(default, found)}."
        )
    options = {**(sweep.SWEPT | sweep.AT_TARGET)[best.method], **reading}
    words = ["rsse-compress -D", decimal(found.target), measure.flags(options), shell_word(name)]
    return Section(title, findings=findings, command=" ".join(filter(None, words)))


def _promise(point: Point, found: Sweep) -> str:
    block = min(point.block or 1, found.sample.symbols)
    radius = (point.radius or 0) * block // (point.block or 1)
    speed = f", at {point.compress_speed:.3g} MB/s" if point.compress_speed else ""
    return f"at most {radius:,} of every {block:,} symbols differ{speed}"


def _lossless(point: Point, name: str, gzipped: bool) -> str:
    if not gzipped:
        return f"{point.method} -k {shell_word(name)}"
    suffix = ".xz" if point.method == measure.XZ else ".zst"
    output = shell_word(name.removesuffix(".gz") + suffix)
    return f"gzip -dc {shell_word(name)} | {point.method} > {output}"
