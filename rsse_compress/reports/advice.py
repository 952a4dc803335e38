"""What a sweep comes to: covering codes against RSSE, and the command that suits the file."""

from rsse_compress.reports import measure, sweep
from rsse_compress.reports.model import Point, Section, TextTable, cell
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
    exact = min(found.lossless, key=lambda point: point.rate)
    source = found.sample.source
    table = _beside_lossless(found, best, exact)
    if source.warning or exact.rate <= _NEAR * best.rate:
        reason = f"Keep this file exact: {source.warning}." if source.warning else "Lose nothing."
        reason += (
            f" {exact.method} takes {exact.rate:.4f} bits per symbol; "
            f"the best lossy choice takes {best.rate:.4f}."
        )
        command = _lossless(exact, name, source.gzipped)
        return Section(title, tables=[table], findings=[reason], command=command)
    findings = [
        f"{best.rate:.4f} bits per symbol, {1 - best.rate / exact.rate:.1%} less than "
        f"{exact.method}; {_promise(best, found)}."
    ]
    if best.channel == "cover":
        findings.append("This keeps the bound, and promises nothing about which symbols change.")
    if warning := found.at_target[best.method].warning:
        findings.append(f"Warning: {warning}.")
    words = ["rsse-compress", _flags(found, best, reading), shell_word(name)]
    return Section(title, tables=[table], findings=findings, command=" ".join(words))


def _flags(found: Sweep, point: Point, reading: dict[str, object]) -> str:
    options = {**(sweep.SWEPT | sweep.AT_TARGET)[point.method], **reading}
    return f"-D {decimal(found.target)} {measure.flags(options)}".rstrip()


def _beside_lossless(found: Sweep, best: Point, exact: Point) -> TextTable:
    """The best choice and the default, beside zstd and xz."""
    lossy = dict.fromkeys([best, found.at_target[sweep.DEFAULT].point])
    named = [(f"rsse-compress {_flags(found, point, {})}", point) for point in lossy]
    named += [(point.method, point) for point in found.lossless]
    rows = [
        [
            command,
            _bound(point, found) if point.block else "none",
            cell(point.size, ","),
            cell(point.rate),
            cell(point.rate / exact.rate, ".0%"),
        ]
        for command, point in named
    ]
    header = ["command", "most errors", "bytes", "bits per symbol", f"of {exact.method}"]
    return TextTable("Beside the lossless tools, on the same data.", header, rows, text_columns=2)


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
