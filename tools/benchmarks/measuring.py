"""Timing whole processes, making their inputs, and printing tables."""

import functools
import os
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

MIB = 1 << 20

_PEER_BYTES = 32 * MIB  # gzip has one pace throughout a file, so its start will do

# A child starts with its parent's peak memory on record, so this process must stay small:
# it imports neither NumPy nor the package, and leaves such work to children.
_WRITE_FASTA = """
import sys, numpy as np
random, letters = np.random.default_rng(0), np.frombuffer(b"ACGT", np.uint8)
for record in range(int(sys.argv[1])):
    lines = np.full((12946, 81), 10, np.uint8)
    lines[:, :80] = letters[random.integers(0, 4, (12946, 80), dtype=np.uint8)]
    sys.stdout.buffer.write(b">record %d\\n" % record + lines.tobytes())
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # peak resident memory


def _quickest(runs: Sequence[Run]) -> Run:
    return Run(min(run.seconds for run in runs), max(run.megabytes for run in runs))


@dataclass(frozen=True)
class Bench:
    """`scale` multiplies the size of every large input. `data` is a folder of real files."""

    folder: Path
    scale: float
    repeats: int
    data: Path | None = None

    def random_file(self, mebibytes: float) -> Path:
        size = int(mebibytes * MIB * (self.scale if mebibytes > 1 else 1))
        if not (path := self.folder / f"random-{size}").exists():
            with path.open("wb") as file:
                for left in range(size, 0, -MIB):
                    file.write(os.urandom(min(left, MIB)))
        return path

    def fasta_file(self, mebibytes: int) -> Path:
        path, records = self.folder / f"genome-{mebibytes}", max(1, round(mebibytes * self.scale))
        with path.open("wb") as file:
            subprocess.run(
                [sys.executable, "-c", _WRITE_FASTA, str(records)], stdout=file, check=True
            )
        return path

    @property
    def output(self) -> Path:
        return self.folder / "output"

    def run(
        self, line: str, *paths: Path, to: Path | None = None, once: bool = False, **variables: str
    ) -> Run:
        """The quickest of some runs. Standard output goes to the file `to`."""
        program, *arguments = line.split()
        search = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        environment, runs = {**os.environ, "PATH": search, **variables}, []
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        count = 1 if once else self.repeats
        while len(runs) < count and sum(run.seconds for run in runs) < self.repeats:
            # A virtual machine may hand idle memory back to its host, and then takes four times
            # as long to write a file. So each run gets the pages that the last one has just freed.
            (to or self.output).unlink(missing_ok=True)
            with (to or self.output).open("wb") as file:
                start = time.perf_counter()
                child = subprocess.Popen(
                    [program, *arguments, *paths], stdout=file, env=environment
                )
                _, status, usage = os.wait4(child.pid, 0)
                runs.append(Run(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6))
            child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode:
                sys.exit(f"{line} failed with status {child.returncode}")
        return _quickest(runs)

    def gzip_sample(self, path: Path) -> Path:
        sample = self.folder / "gzip-sample"
        with path.open("rb") as source, sample.open("wb") as target:
            os.sendfile(target.fileno(), source.fileno(), 0, _PEER_BYTES)
        return sample

    @functools.cache  # noqa: B019
    def gzip(self, path: Path) -> Run:
        """What `gzip -1` would take for the file."""
        sample = self.gzip_sample(path)
        run = self.run("gzip -1 -c", sample, to=self.folder / "gzip-output")
        return Run(run.seconds * path.stat().st_size / sample.stat().st_size, run.megabytes)

    @functools.cache  # noqa: B019
    def has_built_kernels(self) -> bool:
        """Whether the commands came from a wheel. If not, this fills their cache."""
        self.run("rsse warm -q", once=True)
        cache = self.folder / "no-cache"
        line = "rsse-compress -qc"
        self.run(line, self.random_file(1000 / MIB), once=True, RSSE_CACHE_DIR=str(cache))
        return not cache.exists()

    @functools.cache  # noqa: B019
    def round_trip(self, options: str, path: Path, threads: int = 2) -> tuple[float, Run, Run]:
        """The container's share of the input, and both runs."""
        self.has_built_kernels()
        container = self.folder / "container"
        there = self.run(f"rsse-compress -qc -T{threads} {options}", path, to=container)
        back = self.run(f"rsse-decompress -qc -T{threads}", container)
        return container.stat().st_size / path.stat().st_size, there, back


def python(code: str) -> str:
    """What a child prints."""
    folder = Path(__file__).parents[2]
    return subprocess.check_output([sys.executable, "-c", code], text=True, cwd=folder).strip()


def in_child(module: str, function: str, *arguments: object) -> str:
    """What a function of a benchmark prints, in a process of its own."""
    return python(f"from tools.benchmarks.{module} import {function}; {function}(*{arguments!r})")


def table(title: str, columns: str, rows: Iterable[Iterable[object]]) -> None:
    """Markdown, a row at a time."""
    print(f"\n### {title}\n\n| {columns} |\n|{'---|' * (columns.count('|') + 1)}", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
