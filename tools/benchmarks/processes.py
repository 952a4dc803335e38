"""The commands as whole processes on made-up input, beside their peers."""

import json
import platform
import re
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tools.benchmarks.measuring import MIB, Bench, Run, in_child, python, table

_COLUMNS = "input | size | compress | restore | memory, MB"

# The size of the input in MiB. Each is large enough that start-up is a small part of the time.
_LEVELS = {1: 1024, 2: 1024, 3: 1024, 4: 256, 5: 256, 6: 512, 7: 512, 8: 256, 9: 256}
_PEERS = {"gzip -1": 32, "zstd -3": 256, "xz -6": 8}
_OPTIONS = {
    "--channel symmetric": 1024,
    "--alphabet 4": 256,
    "--channel cover": 256,
    "--scheme grsse --block 24 --radius 4": 128,
    "--scheme grsse --block 24 --radius 8": 32,
    "--scheme bch --block 63 --radius 6": 8,
}
_THREADS = {"-3": 1024, "-7": 512, "-9": 256}
_MIXED_MEBIBYTES = 128


def _shown(path: Path) -> str:
    return f"{path.stat().st_size / MIB:.0f} MiB"


def _row(bench: Bench, path: Path, size: float, there: Run, back: Run) -> list[str]:
    """Speeds are multiples of `gzip -1` compressing the same file."""
    speeds = (f"{bench.gzip(path).seconds / run.seconds:.2f}" for run in (there, back))
    return [_shown(path), f"{size:.4f}", *speeds, f"{max(there.megabytes, back.megabytes):.0f}"]


def _machine(bench: Bench) -> None:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    variant = "from rsse_compress.kernels.runtime.processors import *; print(best_variant().name)"
    path = bench.random_file(1024)
    row = [
        name[1] if name else platform.machine(),
        python(variant) + (", built in" if bench.has_built_kernels() else ", from the cache"),
        platform.python_version(),
        f"{path.stat().st_size / 1e6 / bench.gzip(path).seconds:.0f} MB/s",
    ]
    table("Machine", "processor | kernels | Python | `gzip -1` on random bytes", [row])


def levels(bench: Bench) -> None:
    def rows() -> Iterator[list[object]]:
        code = "import rsse_compress as r; print([r.plan(level=n).block for n in range(1, 10)])"
        for (level, size), block in zip(_LEVELS.items(), json.loads(python(code)), strict=True):
            path = bench.random_file(size)
            yield [f"`-{level}`", block, *_row(bench, path, *bench.round_trip(f"-{level}", path))]
        for peer, size in _PEERS.items():
            if shutil.which(program := peer.split()[0]):
                path, stored = bench.random_file(size), bench.folder / "container"
                runs = bench.run(f"{peer} -c", path, to=stored), bench.run(f"{program} -dc", stored)
                share = stored.stat().st_size / path.stat().st_size
                yield [f"`{peer}`", "", *_row(bench, path, share, *runs)]

    _machine(bench)
    table("Levels and peers", f"level | block | {_COLUMNS}", rows())


def options(bench: Bench) -> None:
    def rows() -> Iterator[list[str]]:
        for flags, size in _OPTIONS.items():
            path = bench.random_file(size)
            yield [f"`{flags}`", *_row(bench, path, *bench.round_trip(flags, path))]

    table("Other options", f"options | {_COLUMNS}", rows())


def write_genotypes(path: str, size: int) -> None:
    """An array that the mixer takes: each row is a recent one, with a few symbols changed."""
    import numpy as np

    random = np.random.default_rng(0)
    rows = random.binomial(2, 0.2, (16384, 512)).astype(np.uint8)  # more than a chunk
    for row in range(8, len(rows)):
        kept = random.random(rows.shape[1]) < 0.9
        rows[row, kept] = rows[row - random.integers(1, 9), kept]
    np.save(path, np.tile(rows, (max(1, size // rows.size), 1)))


def threads(bench: Bench) -> None:
    def gzip_seconds(path: Path, count: int) -> float:
        def run(index: int) -> float:
            return bench.run("gzip -1 -c", path, to=bench.folder / f"gzip-{index}").seconds

        with ThreadPoolExecutor(count) as pool:
            return max(pool.map(run, range(count)))

    def rows() -> Iterator[list[str]]:
        mixed = bench.folder / "genotypes.npy"
        size = int(_MIXED_MEBIBYTES * MIB * bench.scale)
        in_child("processes", "write_genotypes", str(mixed), size)
        cases = {flags: bench.random_file(size) for flags, size in _THREADS.items()}
        for flags, path in {**cases, "--alphabet 3 -D 0": mixed}.items():
            one, two = (bench.round_trip(flags, path, count)[1:] for count in (1, 2))
            gains = (slow.seconds / quick.seconds for slow, quick in zip(one, two, strict=True))
            yield [f"`{flags}`", _shown(path), *(f"{gain:.2f}" for gain in gains)]
        path = bench.random_file(32)
        gain = 2 * gzip_seconds(path, 1) / gzip_seconds(path, 2)
        yield ["two `gzip -1` at once", _shown(path), f"{gain:.2f}", ""]

    table("Two threads against one", "options | input | compress | restore", rows())


def startup(bench: Bench) -> None:
    """The jobs take turns, so that a busy spell cannot single one out."""
    path, container = bench.random_file(1000 / MIB), bench.folder / "small.rsse"
    script = bench.folder / "import_numpy.py"
    script.write_text("import numpy")
    bench.has_built_kernels()
    bench.run("rsse-compress -qc", path, to=container, once=True)
    plan = "rsse plan -q --scheme grsse --channel symmetric -D 0.11 --block"
    jobs = {
        '`python -c "import numpy"`': (sys.executable, script),
        "compress 1 KB": ("rsse-compress -qc", path),
        "restore 1 KB": ("rsse-decompress -qc", container),
        "`--help`": ("rsse-compress --help",),
    }
    turns = [[bench.run(*job).seconds for job in jobs.values()] for _ in range(bench.repeats)]
    times = dict(zip(jobs, map(min, zip(*turns, strict=True)), strict=True))
    for block in (24, 96):
        times[f"plan mixed GRSSE, n = {block}"] = bench.run(f"{plan} {block}").seconds
    peer = next(iter(times.values()))
    rows = ([name, f"{seconds:.2f}", f"{seconds / peer:.1f}"] for name, seconds in times.items())
    table("Start-up", "job | seconds | times `import numpy`", rows)
