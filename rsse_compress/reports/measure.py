"""Really compressing and restoring data, and what came of it."""

import io
import lzma
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import zstandard

from rsse_compress.api import functions as api
from rsse_compress.api.objects import job_for
from rsse_compress.errors import RSSEError
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import Plan
from rsse_compress.reports.model import Point
from rsse_compress.reports.text import shell_quoted

ZSTD, XZ = "zstd -19", "xz -6"

_LOSSLESS: dict[str, tuple[Callable[[bytes], bytes], Callable[[bytes], bytes]]] = {
    ZSTD: (lambda data: zstandard.compress(data, 19), zstandard.decompress),
    XZ: (lzma.compress, lzma.decompress),
}

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Measurement:
    """`weight_counts` maps a number of errors to the whole blocks that have it."""

    point: Point
    plan: Plan
    weight_counts: dict[int, int]
    law_p_value: float | None
    stored_losslessly: bool
    warning: str | None = None
    changes: dict[str, dict[str, int]] = field(default_factory=dict)  # as `verify` gives them


def flags(options: dict[str, Any]) -> str:
    """Keywords of `compress`, as the flags of `rsse-compress`.

    >>> flags({"distortion": "1/8", "per_row": True, "packed": False, "level": None})
    '--distortion 1/8 --per-row'
    >>> print(flags({"columns": "q 1,7-", "missing": ["-9", "NA"]}))
    --columns 'q 1,7-' --missing -9 --missing NA
    """
    return " ".join(
        f"--{name.replace('_', '-')}" + ("" if value is True else f" {shell_quoted(str(value))}")
        for name, given in options.items()
        for value in (given if isinstance(given, list | tuple) else [given])
        if value is not None and value is not False
    )


def plan_for(options: dict[str, Any], alphabet: int, row: int | None) -> Plan:
    """What `compress` chooses once it has found this alphabet and row in its input."""
    known: dict[str, Any] = {**options, "alphabet": alphabet}
    return api.plan(row_length=row, **known)


def _compressed(data: bytes, options: dict[str, Any]) -> tuple[bytes, str | None]:
    """The container, and what `compress` would warn of once it has seen all the data."""
    job = job_for(data, Options.of(**options))
    job.plan.check_time(len(data), 1)
    out = io.BytesIO()
    job.run(out.write, 1)
    return out.getvalue(), job.source.late_warning


def lossy(
    figure: str,
    method: str,
    data: bytes,
    options: dict[str, Any],
    row: int | None = None,
    timed: bool = False,
) -> Measurement:
    """Make a container, decode it, and compare. `row` is the length of a row under `per_row`."""

    def compress() -> bytes:
        return _compressed(data, options)[0]

    container, warning = _compressed(data, options)  # compiles the kernels before any timing
    found = api.verify(data, container, threads=1)
    if not found.ok:
        raise RSSEError(f"{method} did not keep its promise: {'; '.join(found.problems)}")
    plan = plan_for(options, found.alphabet, row)
    block = min(plan.block, found.symbols)
    point = Point(
        figure=figure,
        method=method,
        alphabet=plan.alphabet,
        block=plan.block,
        distortion=plan.law.nominal_distortion,
        rate=found.rate,
        kind="measured",
        channel=plan.channel,
        scheme=plan.scheme,
        radius=plan.radius,
        mean_distortion=found.distortion,
        worst_distortion=found.max_block_errors / block if plan.block > 1 else None,
        expected_rate=plan.expected_rate,
        lower_bound=plan.lower_bound,
        expected_iterations=plan.expected_iterations,
        symbols=found.symbols,
        size=len(container),
        compress_speed=_timed(compress, data)[1] if timed else None,
        decompress_speed=(
            _timed(lambda: api.decompress(container, threads=1), data)[1] if timed else None
        ),
        options=flags(options) if isinstance(options.get("code", ""), str) else "",
    )
    stored_losslessly = found.lossless_chunks > 0 and plan.law.has_law
    return Measurement(
        point,
        plan,
        found.weight_counts,
        found.law_p_value,
        stored_losslessly,
        warning,
        found.changes,
    )


def lossless(figure: str, method: str, data: bytes, symbols: int, alphabet: int) -> Point:
    """zstd or xz on `data`, which holds this many symbols."""
    compress, decompress = _LOSSLESS[method]
    stored, compress_speed = _timed(lambda: compress(data), data)
    restored, decompress_speed = _timed(lambda: decompress(stored), data)
    if restored != data:
        raise RSSEError(f"{method} did not restore its input")
    return Point(
        figure=figure,
        method=method,
        alphabet=alphabet,
        block=None,
        distortion=0.0,
        rate=8 * len(stored) / symbols,
        kind="measured",
        mean_distortion=0.0,
        worst_distortion=0.0,
        symbols=symbols,
        size=len(stored),
        compress_speed=compress_speed,
        decompress_speed=decompress_speed,
    )


def _timed(work: Callable[[], _Result], data: bytes) -> tuple[_Result, float | None]:
    """The result, and the MB of `data` for each second of CPU time if the clock moved."""
    start = time.process_time()
    result = work()
    seconds = time.process_time() - start
    return result, len(data) / seconds / 1e6 if seconds else None
