"""Real data, beside xz, zstd and zpaq."""

import functools
import json
import lzma
import shutil
import statistics
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from tools.benchmarks.measuring import Bench, in_child, table

_SMALLEST = 50_000  # bytes; a smaller file is mostly header, and too quick to time
_SUFFIXES = (".npy", ".fa", ".pbm")
_LEVELS = ("-3", "-9")


def files(folder: Path) -> list[Path]:
    found = [path for path in sorted(folder.iterdir()) if path.suffix in _SUFFIXES]
    return [path for path in found if path.stat().st_size >= _SMALLEST]


def name_of(path: Path) -> str:
    return path.stem.removesuffix("-a")


def options_for(path: Path) -> dict[str, Any]:
    """An array of bytes that uses most of their range holds packed bits."""
    import numpy as np

    if path.suffix != ".npy":
        return {}
    largest = int(np.load(path).max())
    return {"packed": True} if largest > 127 else {"alphabet": max(largest + 1, 2)}


def print_flags(path: str) -> None:
    pairs = options_for(Path(path)).items()
    print(*(f"--{name}" if value is True else f"--{name} {value}" for name, value in pairs))


@functools.cache
def flags_of(path: Path) -> str:
    return in_child("real", "print_flags", str(path))


def zpaq(bench: Bench, path: Path) -> tuple[int, float, float]:
    """The size at its strongest level, and the seconds there and back."""
    with tempfile.TemporaryDirectory(dir=bench.folder) as folder:
        archive = Path(folder, "a.zpaq")
        line = f"zpaq add {archive} {path} -to a -method 5 -threads 2 -noattributes"
        there = bench.run(line, once=True)
        back = bench.run(f"zpaq extract {archive} -to {folder}/back/ -threads 2", once=True)
        return archive.stat().st_size, there.seconds, back.seconds


def _two_runs(bench: Bench, line: str, source: Path, target: Path) -> tuple[float, float]:
    """The seconds of a first run and of a second. With built kernels the cache starts empty."""
    with tempfile.TemporaryDirectory(dir=bench.folder) as cache:
        empty = {"RSSE_CACHE_DIR": cache} if bench.has_built_kernels() else {}
        first, second = (bench.run(line, source, to=target, once=True, **empty) for _ in range(2))
    return first.seconds, second.seconds


def real(bench: Bench) -> None:
    """Whole processes."""
    assert bench.data
    container = bench.folder / "container"

    def size_by(line: str, path: Path) -> int | None:
        if not shutil.which(line.split()[0]) and not line.startswith("rsse"):
            return None
        bench.run(line, path, once=True)
        return bench.output.stat().st_size

    def measure(path: Path) -> tuple[list[object], list[object]]:
        compress = f"rsse-compress -qc -T2 --seed 1 {flags_of(path)}"
        archived, *peer_times = zpaq(bench, path) if shutil.which("zpaq") else (None, 0, 0)
        sizes = [size_by("xz -6 -c", path), size_by("zstd -19 -qc", path), archived]
        sizes.append(size_by(f"{compress} --model none", path))
        methods, pairs = [], []
        for level in _LEVELS:
            pairs.append(_two_runs(bench, f"{compress} {level}", path, container))
            pairs.append(_two_runs(bench, "rsse-decompress -qc -T2", container, bench.output))
            sizes.append(container.stat().st_size)
            bench.run("rsse info --json", container, once=True)
            described = json.loads(bench.output.read_text())
            methods.append(" ".join(described["methods"]))
        rates = [f"{8 * size / described['symbols']:.3f}" if size else "" for size in sizes]
        times = [f"{seconds:.2f}" if seconds else "" for seconds in (*peer_times, *map(min, pairs))]
        worst = max(first / second for first, second in pairs)
        first_run = f"{worst:.2f}" if bench.has_built_kernels() else "no built kernels"
        return [name_of(path), *rates, *methods], [name_of(path), *times, first_run]

    sizes, times = zip(*map(measure, files(bench.data)), strict=True)
    peers = "`xz -6` | `zstd -19` | `zpaq -m5`"
    ours = "`--model none` | default | `-9` | default by | `-9` by"
    table("Real data: bits per symbol", f"data | {peers} | {ours}", sizes)
    columns = "data | `zpaq -m5` | back | default | back | `-9` | back | first run against second"
    table("Real data: seconds", columns, times)


def ladder(bench: Bench) -> None:
    print(in_child("real", "print_ladder", str(bench.data), bench.repeats))


def _seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def print_ladder(folder: str, repeats: int) -> None:
    """Each level against `xz -6`, by the geometric mean over the files. The levels take turns."""
    import rsse_compress as rsse

    warnings.simplefilter("ignore", rsse.RSSEWarning)
    levels = range(1, 10)

    def against_xz(path: Path) -> list[list[float]]:
        data = path.read_bytes()
        compress = functools.partial(rsse.compress, data, threads=2, seed=1, **options_for(path))
        start = time.perf_counter()
        xz_size = len(lzma.compress(data))
        xz_time = time.perf_counter() - start
        jobs = [functools.partial(compress, level=level) for level in levels]
        containers = [job() for job in jobs]
        jobs += [functools.partial(rsse.decompress, each, threads=2) for each in containers]
        turns = [list(map(_seconds, jobs)) for _ in range(max(repeats - 1, 1))]
        speeds = [xz_time / min(times) for times in zip(*turns, strict=True)]
        sizes = [len(each) / xz_size for each in containers]
        return [sizes, speeds[: len(levels)], speeds[len(levels) :]]

    def rows() -> Iterator[list[str]]:
        figures = zip(*map(against_xz, files(Path(folder))), strict=True)
        for name, by_file in zip(("size", "compress", "restore"), figures, strict=True):
            means = map(statistics.geometric_mean, zip(*by_file, strict=True))
            yield [name, *(f"{mean:.3f}" if name == "size" else f"{mean:.1f}" for mean in means)]

    columns = " | ".join(["against `xz -6`", *(f"`-{level}`" for level in levels)])
    table("Levels on real data", columns, rows())
