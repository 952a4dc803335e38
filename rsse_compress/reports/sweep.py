"""Every way to compress a sample, over a sweep of D."""

import dataclasses
import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rsse_compress.codes import families
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.errors import OptionError
from rsse_compress.reports import measure
from rsse_compress.reports.measure import Measurement
from rsse_compress.reports.model import Point, Progress
from rsse_compress.reports.sample import FileSample

FIGURE = "file"
DEFAULT, WALK, SMALLEST, SYMMETRIC = "default", "walk", "level 9", "symmetric channel"
COVERING, DROPPING = "covering code", "dropping symbols"
CHOSEN, SMALLEST_CHOSEN = "cover channel", "cover channel, level 9"
NEAR, MATRIX = "near channel", "matrix channel"
SHORT_SCHEMES = ("rsse", "grsse", "bch")

#: The methods that run at every D, with their options.
SWEPT: dict[str, dict[str, Any]] = {
    DEFAULT: {},
    **{scheme: {"scheme": scheme} for scheme in (*SHORT_SCHEMES, "polar", WALK, "coins")},
    COVERING: {"channel": "cover", "scheme": "cover"},
    DROPPING: {"channel": "cover", "scheme": "cover"},
}
#: Those that run at the target.
AT_TARGET: dict[str, dict[str, Any]] = {
    SMALLEST: {"level": 9},
    CHOSEN: {"channel": "cover"},
    SMALLEST_CHOSEN: {"channel": "cover", "level": 9},
    "weight channel": {"channel": "weight"},
    SYMMETRIC: {"channel": "symmetric"},
}
#: Those that also run from D = 0 on. Level 9 is slow, and stops at the target.
TRADEOFFS = (DEFAULT, CHOSEN, SMALLEST, SMALLEST_CHOSEN)
DISTORTIONS = tuple(Fraction(percent, 100) for percent in (2, 5, 10, 15, 20, 30, 40))

_SLOWEST_PACE = 700.0  # nanoseconds for each bit; slower plans would not let a report end in time
_DROPPING_BLOCK = 100
_SHARES_OF_THE_LEAST = (0, Fraction(1, 20), Fraction(1, 5), Fraction(1, 2))  # of the sweep's Ds


@dataclass
class Sweep:
    """`lossy` and `refusals` are by method and D. A refusal says why a method could not run."""

    sample: FileSample
    target: Fraction
    distortions: list[Fraction]
    lossless: list[Point] = field(default_factory=list)
    lossy: dict[tuple[str, Fraction], Measurement] = field(default_factory=dict)
    refusals: dict[tuple[str, Fraction], str] = field(default_factory=dict)

    @property
    def at_target(self) -> dict[str, Measurement]:
        return {method: each for (method, at), each in self.lossy.items() if at == self.target}


def run_sweep(
    sample: FileSample,
    target: Fraction,
    distortions: list[Fraction],
    seed: int,
    progress: Progress,
    matrix: str | None = None,
) -> Sweep:
    """`matrix` is the path of a channel of the user's, which is tried beside the others."""
    sweep = Sweep(sample, target, sorted({*distortions, target}))
    once = dict(AT_TARGET)
    if sample.source.alphabet > 2:  # for bits it is the symmetric channel
        once[NEAR] = {"channel": "near"}
    if matrix is not None:
        once[MATRIX] = {"channel": "matrix", "matrix": matrix, "distortion": None}
        measure.plan_for(once[MATRIX], sample.source.alphabet, sample.row)  # refuses a bad one now
    trials = [(method, at) for method in SWEPT for at in sweep.distortions]
    trials += [(method, target) for method in once]
    trials += [trial for trial in _tradeoff_trials(sweep) if trial not in trials]
    with progress(len(trials) + 2) as advance:
        for tool in (measure.ZSTD, measure.XZ):
            shape = sample.symbols, sample.source.alphabet
            points = [measure.lossless(FIGURE, tool, form, *shape) for form in sample.forms]
            sweep.lossless.append(min(points, key=lambda point: point.rate))
            advance(1)
        for method, distortion in trials:
            try:
                options = {
                    "distortion": decimal(distortion),
                    **(SWEPT | once)[method],
                    "seed": seed,
                }
                timed = method in SWEPT or distortion == target
                sweep.lossy[method, distortion] = _trial(sample, method, distortion, options, timed)
            except OptionError as error:
                sweep.refusals[method, distortion] = error.for_command
            advance(1)
    if DEFAULT not in sweep.at_target:
        raise OptionError(sweep.refusals[DEFAULT, target])
    return sweep


def _tradeoff_trials(sweep: Sweep) -> list[tuple[str, Fraction]]:
    """Chosen errors save most at small Ds, so a few go before the sweep's own."""
    least = min(filter(None, sweep.distortions), default=Fraction(0))
    distortions = sorted({*(share * least for share in _SHARES_OF_THE_LEAST), *sweep.distortions})
    return [
        (method, at)
        for method in TRADEOFFS
        for at in distortions
        if at <= sweep.target or method in (DEFAULT, CHOSEN)
    ]


def decimal(distortion: Fraction) -> str:
    """The shorter way to write a fraction exactly.

    >>> decimal(Fraction(1, 10)), decimal(Fraction(1, 6))
    ('0.1', '1/6')
    """
    text = f"{float(distortion):g}"
    return text if Fraction(text) == distortion else str(distortion)


def _trial(
    sample: FileSample, method: str, distortion: Fraction, options: dict[str, Any], timed: bool
) -> Measurement:
    if method == DROPPING:
        options["code"] = _dropping_code(sample, distortion)
    options |= {**sample.reading, "per_row": bool(sample.row)}
    if measure.plan_for(options, sample.source.alphabet, sample.row).pace > _SLOWEST_PACE:
        raise OptionError("it is too slow for a report")
    found = measure.lossy(FIGURE, method, sample.data, options, sample.row, timed)
    point = dataclasses.replace(found.point, asked_distortion=float(distortion))
    return dataclasses.replace(found, point=point)


def _dropping_code(sample: FileSample, distortion: Fraction) -> LinearCode:
    """Keeps the start of each block, and restores the rest as zeros."""
    block, alphabet = min(sample.row or _DROPPING_BLOCK, sample.symbols), sample.source.alphabet
    block = block if block <= MAX_CODE_LENGTH else _DROPPING_BLOCK
    dropped = math.floor(distortion * block)
    parts = [families.complete(block - dropped, alphabet)] if dropped < block else []
    return LinearCode.juxtapose(parts + ([families.trivial(dropped, alphabet)] if dropped else []))
