"""The speeds that the project aims for, natively and held to AVX2."""

import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tools.benchmarks.measuring import MIB, Bench, table


class Target(NamedTuple):
    """Speeds are multiples of `gzip -1` compressing the same file."""

    options: str
    mebibytes: int
    compress: float
    restore: float
    size: float


_TARGETS = (
    Target("-1", 1024, 15, 18, 0.72),
    Target("", 1024, 12, 16, 0.637),
    Target("--channel symmetric", 1024, 4, 6, 0.66),
    Target("-7", 1024, 2.5, 4, 0.547),
    Target("-9", 256, 0.5, 2, 0.535),
)
_SHARE_ON_AVX2 = 0.75  # of each speed
_TWO_THREADS = 1.8
_START_UP = 1.6

_HASWELL = "64bit avx avx2 bmi bmi2 cmov cx16 f16c fma lzcnt movbe popcnt sse4.2 xsave"
_HELD_TO_AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": ",".join(f"+{feature}" for feature in _HASWELL.split()),
}

#: By a flag of /proc/cpuinfo, widest first.
_VECTORS = {
    "avx512f": "512 bits (AVX-512)",
    "avx2": "256 bits (AVX2)",
    "sse2": "128 bits (SSE)",
    "asimd": "128 bits (NEON)",
}


def targets(bench: Bench) -> None:
    processor = Path("/proc/cpuinfo").read_text()
    flags = set(processor.split())
    name = re.search(r"model name\s*: (.*)", processor)
    width = next((width for flag, width in _VECTORS.items() if flag in flags), "unknown width")
    path = bench.random_file(1024)
    print(f"Processor: {name[1] if name else 'unknown'}, with vectors of {width}.")
    print(f"`gzip -1` takes in {path.stat().st_size / 1e6 / bench.gzip(path).seconds:.0f} MB/s.")
    columns = "options | input | compress | restore | size"
    table("Native", columns, _rows(bench, 1, {}))
    if "avx2" in flags:
        table("Held to AVX2", columns, _rows(bench, _SHARE_ON_AVX2, _HELD_TO_AVX2))
    table("Threads, start-up and the floor", "what | result", _other_rows(bench, path))


def _beside(figure: float, target: float, digits: int, is_most: bool = False) -> str:
    """A figure, then its target; in bold if it misses."""
    misses = figure > target if is_most else figure < target
    shown = f"{figure:.{digits}f}"
    return f"{f'**{shown}**' if misses else shown} ({target:.3g})"


def _rows(bench: Bench, share: float, variables: dict[str, str]) -> Iterator[list[str]]:
    cases = [(target.options, bench.random_file(target.mebibytes), 2) for target in _TARGETS]
    trips = bench.in_turn(cases, **variables)
    for target, (size, there, back) in zip(_TARGETS, trips, strict=True):
        path = bench.random_file(target.mebibytes)
        peer = bench.gzip(path).seconds
        yield [
            f"`{target.options}`" if target.options else "default",
            f"{path.stat().st_size / MIB:.0f} MiB",
            _beside(peer / there.seconds, share * target.compress, 2),
            _beside(peer / back.seconds, share * target.restore, 2),
            _beside(size, target.size, 4, is_most=True),
        ]


def _other_rows(bench: Bench, path: Path) -> Iterator[list[str]]:
    for way, gain in zip(("compress", "restore"), bench.thread_gains("", path), strict=True):
        yield [f"two threads against one, {way}", _beside(gain, _TWO_THREADS, 2)]
    many = dataclasses.replace(bench, repeats=3 * bench.repeats)
    start_up = many.round_trip("", bench.random_file(1000 / MIB))[2].seconds
    ratio = _beside(start_up / many.import_numba().seconds, _START_UP, 2, is_most=True)
    yield ["restoring 1 KB against `import numba`", f"{ratio}; {start_up:.2f} s"]
    floor = start_up + bench.run(f"dd if={path} bs=1M status=none").seconds
    yield [
        "start-up and `dd` of the file, against `gzip -1`",
        f"{bench.gzip(path).seconds / floor:.1f}",
    ]
