"""The commands as whole processes, beside their peers."""

import dataclasses
import math
import shutil
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tools.benchmarks.measuring import MIB, Bench, Run, python, table

_COLUMNS = "input | size | compress | restore | memory, MB"
_LEVEL_MEBIBYTES = {1: 1024, 2: 1024, 3: 1024, 4: 256, 5: 64, 6: 256, 7: 256, 8: 64, 9: 64}
_THREAD_MEBIBYTES = {"-3": 2560, "-7": 512, "--scheme bch --block 63 --radius 6": 64}
_PEERS = {"gzip -1": 256, "zstd -3": 256, "xz -6": 16}


def _row(bench: Bench, path: Path, size: float, there: Run, back: Run) -> list[str]:
    """Speeds are multiples of `gzip -1` compressing the same file."""
    speeds = (f"{bench.gzip(path).seconds / run.seconds:.2f}" for run in (there, back))
    memory = max(there.megabytes, back.megabytes)
    return [f"{path.stat().st_size / MIB:.0f} MiB", f"{size:.4f}", *speeds, f"{memory:.0f}"]


def _rows(bench: Bench, mebibytes: dict[str, int]) -> Iterator[tuple[str, list[str]]]:
    """Each set of options, with its figures on a random file of that size."""
    cases = [(options, bench.random_file(size), 2) for options, size in mebibytes.items()]
    for (options, path, _), trip in zip(cases, bench.in_turn(cases), strict=True):
        yield options, _row(bench, path, *trip)


def levels(bench: Bench) -> None:
    def rows() -> Iterator[list[str]]:
        cases = {f"-{level}": size for level, size in _LEVEL_MEBIBYTES.items()}
        for level, (options, figures) in zip(_LEVEL_MEBIBYTES, _rows(bench, cases), strict=True):
            block = python(f"import rsse_compress as r; print(r.plan(level={level}).block)")
            yield [f"`{options}`", block, *figures]
        for peer, size in _PEERS.items():
            if shutil.which(peer.split()[0]):
                path, stored = bench.random_file(size), bench.folder / "container"
                there = bench.run(f"{peer} -c", path, to=stored)
                back = bench.run(f"{peer.split()[0]} -dc", stored)
                speeds = (f"{bench.gzip(path).seconds / run.seconds:.2f}" for run in (there, back))
                share, memory = stored.stat().st_size / path.stat().st_size, there.megabytes
                shown = f"{path.stat().st_size / MIB:.0f} MiB", f"{share:.4f}", *speeds
                yield [f"`{peer}`", "", *shown, f"{memory:.0f}"]

    table("Levels and peers", f"level | block | {_COLUMNS}", rows())
    path = bench.random_file(1024)
    print(f"\n`gzip -1` took in {path.stat().st_size / 1e6 / bench.gzip(path).seconds:.0f} MB/s.")


def schemes(bench: Bench) -> None:
    cases = {
        "-D 0.1": 256,
        "--alphabet 4": 256,
        "--channel symmetric": 64,
        "--channel cover": 256,
        "--scheme grsse --block 24 --radius 4": 256,
        "--scheme grsse --block 24 --radius 8": 64,
        "--scheme bch --block 63 --radius 6": 16,
        "--scheme walk --block 65536 -D 0.11": 1024,
    }
    rows = ([f"`{options}`", *figures] for options, figures in _rows(bench, cases))
    table("Other options", f"options | {_COLUMNS}", rows)


def limit(bench: Bench) -> None:
    def excess(options: str, distortion: float) -> str:
        line, path = f"rsse-compress -qc {options} -D {distortion}", bench.random_file(8)
        bench.run(line, path, once=True)
        entropy = -sum(share * math.log2(share) for share in (distortion, 1 - distortion))
        return f"{bench.output.stat().st_size / path.stat().st_size - 1 + entropy:.4f}"

    def rows() -> Iterator[list[str]]:
        walk = "--scheme walk --channel symmetric --block"
        for options in ("-3", "-9", "-9 --channel symmetric", f"{walk} 4096", f"{walk} 65536"):
            yield [f"`{options}`", *(excess(options, share) for share in (0.02, 0.11, 0.25))]
        for block in (4096, 65536):
            code = f"from tools.benchmarks.inside import polarsim; polarsim({block})"
            yield [f"PolarSim, n = {block}", *python(code).split()]

    table("Bits per symbol above 1 - h(D)", "options | D = 0.02 | D = 0.11 | D = 0.25", rows())


def scaling(bench: Bench) -> None:
    def rows() -> Iterator[list[str]]:
        for name, make, sizes in (
            ("random", bench.random_file, (256, 2560)),
            ("FASTA", bench.fasta_file, (191, 1910)),
        ):
            for size in sizes:
                share, there, back = bench.round_trip("", path := make(size))
                peer = f"{bench.gzip(path).seconds / there.seconds:.2f}" if size == sizes[0] else ""
                figures = there.seconds, back.seconds, there.megabytes, back.megabytes
                shown = f"{name}, {path.stat().st_size / 1e6:.0f} MB", f"{share:.4f}", peer
                yield [*shown, *(f"{figure:.1f}" for figure in figures)]
            path.unlink()

    columns = "input | size | compress | seconds | seconds back | MB | MB back"
    table("Ten times the input", columns, rows())


def threads(bench: Bench) -> None:
    single = dataclasses.replace(bench, repeats=1)

    def peer(path: Path, count: int) -> float:
        def run(index: int) -> float:
            return single.run("gzip -1 -c", path, to=bench.folder / f"gzip-{index}").seconds

        with ThreadPoolExecutor(count) as pool:
            return max(pool.map(run, range(count))) / count

    def rows() -> Iterator[list[str]]:
        for options, size in _THREAD_MEBIBYTES.items():
            path = bench.random_file(size)
            gains = (f"{gain:.2f}" for gain in bench.thread_gains(options, path))
            yield [f"`{options}`", f"{path.stat().st_size / MIB:.0f} MiB", *gains]
        path = bench.random_file(256)
        rounds = [(peer(path, 1), peer(path, 2)) for _ in range(bench.repeats)]
        one, two = map(min, zip(*rounds, strict=True))
        shown = f"{path.stat().st_size / MIB:.0f} MiB"
        yield ["two `gzip -1` at once", shown, f"{one / two:.2f}", ""]

    table("Two threads against one", "options | input | compress | restore", rows())


def startup(bench: Bench) -> None:
    def rows() -> Iterator[list[str]]:
        path, container = bench.random_file(1000 / MIB), bench.folder / "container"
        peer = bench.import_numba().seconds
        with tempfile.TemporaryDirectory(dir=bench.folder) as cache:
            for name, line, paths, once in (
                ("first run, 1 KB", "rsse-compress -qc", [path], True),
                ("compress 1 KB", "rsse-compress -qc", [path], False),
                ("first restore", "rsse-decompress -qc", [container], True),
                ("restore 1 KB", "rsse-decompress -qc", [container], False),
                ("`--help`", "rsse-compress --help", [], False),
            ):
                to = container if path in paths else None
                seconds = bench.run(line, *paths, to=to, once=once, RSSE_CACHE_DIR=cache).seconds
                yield [name, f"{seconds:.2f}", f"{seconds / peer:.1f}"]
        for block in (24, 96):
            line = f"rsse plan -q --scheme grsse --channel symmetric -D 0.11 --block {block}"
            bench.run(line, once=True)
            seconds = bench.run(line).seconds
            yield [f"plan mixed GRSSE, n = {block}", f"{seconds:.2f}", f"{seconds / peer:.1f}"]

    table("Start-up", "job | seconds | times `import numba`", rows())


def library(bench: Bench) -> None:
    size = max(16, int(1024 * bench.scale))
    container = bench.folder / "container"
    bench.run("rsse-compress -qc", bench.random_file(1024), to=container, once=True)
    calls = [
        "bch()",
        "probe()",
        f"seek({str(container)!r})",
        f"cluster({str(bench.folder)!r}, {size})",
    ]
    lines = (python(f"from tools.benchmarks import inside; inside.{call}") for call in calls)
    table("In Python", "what | result", ([line] for text in lines for line in text.splitlines()))
