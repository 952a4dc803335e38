"""Single rows of a large array: the bytes read and the time taken, by the size of the chunks."""

import io
import json
import statistics
import time
from pathlib import Path
from typing import Any

from tools.benchmarks.measuring import MIB, Bench, python, table

_ARRAY_BYTES = 1024 * MIB
_ROW_BYTES = 96  # 768 bits, as an embedding has
_CHUNK_SIZES = (None, "256K", "64K", "16K", "4K")
_ROWS_READ = 200
_SMALLEST = 256 << 10  # bytes of an array that has several chunks of each size


class _Counting(io.FileIO):
    count = 0

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self.count += len(data)
        return data


def write_array(path: str, rows: int) -> None:
    import numpy as np

    random = np.random.default_rng(0)
    with open(path, "wb") as file:
        facts = {"descr": "|u1", "fortran_order": False, "shape": (rows, _ROW_BYTES)}
        np.lib.format.write_array_header_1_0(file, facts)
        for left in range(rows * _ROW_BYTES, 0, -MIB):
            file.write(random.bytes(min(left, MIB)))


def read_rows(path: str) -> None:
    """Prints figures for a random row of a newly opened array, and of one that stays open."""
    import numpy as np

    from rsse_compress.api.files.arrays import open_array

    with open_array(path) as array:
        rows = np.random.default_rng(1).integers(len(array), size=_ROWS_READ)
        seconds = []
        for row in rows:
            start = time.perf_counter()
            array[row]
            seconds.append(time.perf_counter() - start)
    fresh_seconds, fresh_bytes = [], []
    for row in rows:
        start = time.perf_counter()
        with _Counting(path) as file, open_array(file) as array:
            array[row]
        fresh_seconds.append(time.perf_counter() - start)
        fresh_bytes.append(file.count)
    medians = map(statistics.median, (seconds, fresh_seconds, fresh_bytes))
    print(json.dumps([*medians, max(fresh_bytes)]))


def _in_child(function: str, *arguments: Any) -> str:
    return python(f"from tools.benchmarks import rows; rows.{function}(*{arguments!r})")


def _compressed(bench: Bench, path: Path, options: str, chunk_size: str | None) -> Path:
    flag = f"--chunk-size {chunk_size}" if chunk_size else ""
    bench.run(f"rsse-compress -qc --seed 1 {options} {flag}", path, once=True)
    return bench.output


def rows(bench: Bench) -> None:
    path = bench.folder / "rows.npy"
    _in_child("write_array", str(path), int(_ARRAY_BYTES * bench.scale) // _ROW_BYTES)

    def lines() -> Any:
        usual = None
        for chunk_size in _CHUNK_SIZES:
            container = _compressed(bench, path, "--packed", chunk_size)
            size = container.stat().st_size
            row, fresh, typical, most = json.loads(_in_child("read_rows", str(container)))
            usual = usual or (size, row, fresh)
            yield (
                chunk_size or "default",
                f"{size / usual[0] - 1:+.1%}",
                f"{1000 * row:.2f} ({usual[1] / row:.0f}x)",
                f"{1000 * fresh:.2f} ({usual[2] / fresh:.0f}x)",
                f"{typical / 1000:.0f}",
                f"{most / 1000:.0f}",
            )

    table(
        f"A random row of {path.stat().st_size / 1e9:.2f} GB of packed bits",
        "--chunk-size | size | row, ms | open and row, ms | KB read by both | at most",
        lines(),
    )
    path.unlink()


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
