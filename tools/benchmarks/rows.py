"""Single rows of a large array: the bytes read and the time taken, by the size of the chunks."""

import io
import json
import statistics
import time
from pathlib import Path
from typing import Any

from tools.benchmarks.measuring import MIB, Bench, python, table

_ARRAY_BYTES = 1024 * MIB
_ROW_BITS = 768  # as an embedding has
_CHUNK_SIZES = (None, "256K", "64K", "16K")
_TURNS, _ROWS_IN_TURN = 10, 50
_SMALLEST = 256 << 10  # bytes of an array that has several chunks of each size


class _Counting(io.FileIO):
    count = 0

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self.count += len(data)
        return data


def write_array(path: str, size: int, is_packed: bool) -> None:
    import numpy as np

    random = np.random.default_rng(0)
    kind, columns, values = ("|u1", _ROW_BITS // 8, 256) if is_packed else ("|b1", _ROW_BITS, 2)
    with open(path, "wb") as file:
        facts = {"descr": kind, "fortran_order": False, "shape": (size // columns, columns)}
        np.lib.format.write_array_header_1_0(file, facts)
        for left in range(size - size % columns, 0, -MIB):
            file.write(random.integers(values, size=min(left, MIB), dtype=np.uint8).data)


def read_rows(*paths: str) -> None:
    """Prints figures for each container. They take turns, so a busy spell cannot single one out."""
    import numpy as np

    import rsse_compress as rsse

    def from_open_array(path: str, row: int) -> float:
        start = time.perf_counter()
        arrays[path][row]
        return time.perf_counter() - start

    def bytes_with_opening(path: str, row: int) -> int:
        with _Counting(path) as file, rsse.open_array(file) as array:
            array[row]
        return file.count

    for path in paths:  # so that the system has them in memory
        with open(path, "rb") as file:
            while file.read(MIB):
                pass
    arrays = {path: rsse.open_array(path) for path in paths}
    turns = np.random.default_rng(1).integers(len(arrays[paths[0]]), size=(_TURNS, _ROWS_IN_TURN))
    seconds: dict[str, list[float]] = {path: [] for path in paths}
    for rows in turns:
        for path in paths:
            seconds[path] += [from_open_array(path, row) for row in rows]
    figures = []
    for path in paths:
        counts = [bytes_with_opening(path, row) for row in turns.flat]
        figures.append([statistics.median(seconds[path]), statistics.median(counts), max(counts)])
    print(json.dumps(figures))


def _in_child(function: str, *arguments: Any) -> str:
    return python(f"from tools.benchmarks import rows; rows.{function}(*{arguments!r})")


def _compressed(bench: Bench, path: Path, options: str, chunk_size: str | None) -> Path:
    flag = f"--chunk-size {chunk_size}" if chunk_size else ""
    container = bench.folder / f"rows-{chunk_size}.rsse"
    bench.run(f"rsse-compress -qc --seed 1 {options} {flag}", path, to=container, once=True)
    return container


def rows(bench: Bench) -> None:
    for is_packed in (False, True):
        _rows_of(bench, is_packed)


def _rows_of(bench: Bench, is_packed: bool) -> None:
    path = bench.folder / "rows.npy"
    _in_child("write_array", str(path), int(_ARRAY_BYTES * bench.scale), is_packed)
    options, what = ("--packed", "packed bits") if is_packed else ("", "bools")
    usual = _compressed(bench, path, options, None)

    def line(chunk_size: str | None) -> list[str]:
        container = _compressed(bench, path, options, chunk_size) if chunk_size else usual
        paths = dict.fromkeys([str(usual), str(container)])
        figures = json.loads(_in_child("read_rows", *paths))
        seconds, typical, most = figures[-1]
        growth = container.stat().st_size / usual.stat().st_size - 1
        if chunk_size:
            container.unlink()
        times = [f"{1000 * seconds:.2f}", f"{figures[0][0] / seconds:.1f}"]
        reads = [f"{typical / 1000:.0f}", f"{most / 1000:.0f}"]
        return [chunk_size or "default", f"{growth:+.1%}", *times, *reads]

    table(
        f"A random row of {what}",
        "--chunk-size | size | ms | times as fast | KB read to open and read it | at most",
        map(line, _CHUNK_SIZES),
    )
    path.unlink()
    usual.unlink()


def chunk_sizes(bench: Bench) -> None:
    """What small chunks cost on the arrays of `--data`, which a model would learn from."""

    def line(path: Path) -> list[str]:
        is_packed = python(
            f"import numpy; a = numpy.load({str(path)!r}); print(a.dtype == 'u1' and a.max() > 127)"
        )
        options = "--packed" if is_packed == "True" else ""
        usual, *others = (
            _compressed(bench, path, options, each).stat().st_size for each in _CHUNK_SIZES
        )
        return [path.stem, f"{usual / 1000:.0f}", *(f"{each / usual - 1:+.0%}" for each in others)]

    found = sorted(bench.data.resolve().glob("*.npy")) if bench.data else []
    paths = [path for path in found if path.stat().st_size >= _SMALLEST]
    columns = " | ".join(["array", "default, KB", *filter(None, _CHUNK_SIZES)])
    table("Size by --chunk-size", columns, map(line, paths))
