"""Timing whole processes, making their inputs, and printing tables."""

import functools
import os
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

MIB = 1 << 20

# A virtual machine may hand idle memory back to its host, and then takes four times as long to
# write a file. Only a run that follows its like at once finds the pages that the last one freed.
_TURN_SECONDS = 5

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
    least_seconds: float = 0  # a job is repeated until it has taken this long in all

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
        count, least = (1, 0) if once else (self.repeats, self.least_seconds)
        while len(runs) < count or sum(run.seconds for run in runs) < least:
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

    @functools.cache  # noqa: B019
    def gzip(self, path: Path) -> Run:
        return self.run("gzip -1 -c", path)

    def import_numba(self) -> Run:
        script = self.folder / "import_numba.py"
        script.write_text("import numba")
        return self.run(sys.executable, script)

    def round_trip(
        self, options: str, path: Path, threads: int = 2, **variables: str
    ) -> tuple[float, Run, Run]:
        """The container's share of the input, and both runs. A small run first fills the cache."""
        container, sample = self.folder / "container", self.folder / "sample"
        with path.open("rb") as file:
            sample.write_bytes(file.read(MIB + 999))
        for source, once in ((sample, True), (path, False)):
            line = f"rsse-compress -qc -T{threads} {options}"
            there = self.run(line, source, to=container, once=once, **variables)
            back = self.run(f"rsse-decompress -qc -T{threads}", container, once=once, **variables)
        return container.stat().st_size / path.stat().st_size, there, back

    def in_turn(
        self, cases: Sequence[tuple[str, Path, int]], **variables: str
    ) -> list[tuple[float, Run, Run]]:
        """`round_trip` of each case. They take turns, so a busy spell cannot single one out."""
        single = replace(self, repeats=1, least_seconds=_TURN_SECONDS)
        rounds = [
            [single.round_trip(*case, **variables) for case in cases] for _ in range(self.repeats)
        ]
        results = []
        for trips in zip(*rounds, strict=True):
            sizes, there, back = zip(*trips, strict=True)
            results.append((max(sizes), _quickest(there), _quickest(back)))
        return results

    def thread_gains(self, options: str, path: Path) -> list[float]:
        """The speed on two threads over that on one, in compressing and in restoring."""
        one, two = (trip[1:] for trip in self.in_turn([(options, path, 1), (options, path, 2)]))
        return [slow.seconds / quick.seconds for slow, quick in zip(one, two, strict=True)]


def python(code: str) -> str:
    """What a child prints."""
    folder = Path(__file__).parents[2]
    return subprocess.check_output([sys.executable, "-c", code], text=True, cwd=folder).strip()


def table(title: str, columns: str, rows: Iterable[Iterable[object]]) -> None:
    """Markdown, a row at a time."""
    print(f"\n### {title}\n\n| {columns} |\n|{'---|' * (columns.count('|') + 1)}", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
