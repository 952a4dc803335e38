"""Real data beside xz and zstd, and the coins on uniform data. Each table is made in a child."""

import functools
import io
import lzma
import math
import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from tools.benchmarks.measuring import MIB, Bench, python, table

_SMALLEST = 50_000  # bytes; a smaller file is mostly header, and too quick to time
_SUFFIXES = (".npy", ".fa", ".pbm")


def real(bench: Bench) -> None:
    if bench.data is None:
        print("\nThe section `real` needs --data FOLDER.", file=sys.stderr)
        return
    folder = bench.data.resolve()  # the children run elsewhere
    for part in ("sizes", "ladder"):
        call = f"real.{part}({str(folder)!r}, {bench.repeats})"
        print(python(f"from tools.benchmarks import real; {call}"))
    _memory(bench, folder)


def uniform(bench: Bench) -> None:
    print(python(f"from tools.benchmarks import real; real.coins(); real.cost({bench.repeats})"))


def _files(folder: Path) -> list[Path]:
    found = [path for path in sorted(folder.iterdir()) if path.suffix in _SUFFIXES]
    return [path for path in found if path.stat().st_size >= _SMALLEST]


def _options(data: bytes) -> dict[str, Any]:
    """An array of bytes that uses most of their range holds packed bits."""
    import numpy as np

    if not data.startswith(b"\x93NUMPY"):
        return {}
    largest = int(np.load(io.BytesIO(data)).max())
    return {"packed": True} if largest > 127 else {"alphabet": max(largest + 1, 2)}


def _quickest(job: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def sizes(folder: str, repeats: int) -> None:
    """Warm, in this process. Speeds are multiples of `xz -6` compressing the same file."""
    import zstandard

    import rsse_compress as rsse

    warnings.simplefilter("ignore", rsse.RSSEWarning)
    speeds = []

    def row(path: Path) -> list[object]:
        data = path.read_bytes()
        compress = functools.partial(rsse.compress, data, threads=2, seed=1, **_options(data))
        xz_time = _quickest(lambda: lzma.compress(data), repeats)
        containers = [lzma.compress(data), zstandard.compress(data, 19), compress(model="none")]
        methods, ratios = [], []
        for level in (3, 9):
            containers.append(container := compress(level=level))
            methods.append(" ".join(rsse.info(container).methods))
            restore = functools.partial(rsse.decompress, container, threads=2)
            restore()
            for job in (functools.partial(compress, level=level), restore):
                ratios.append(xz_time / _quickest(job, repeats))
        speeds.append(ratios)
        symbols = rsse.info(containers[-1]).symbols
        rates = [f"{8 * len(container) / symbols:.3f}" for container in containers]
        return [path.stem, *rates, *methods, *(f"{ratio:.3g}" for ratio in ratios)]

    def rows() -> Iterator[list[object]]:
        yield from map(row, _files(Path(folder)))
        means = (statistics.geometric_mean(column) for column in zip(*speeds, strict=True))
        yield ["geometric mean", *[""] * 7, *(f"{mean:.3g}" for mean in means)]

    columns = "data | `xz -6` | `zstd -19` | `--model none` | default | `-9` | default by | `-9` by"
    table("Real data", f"{columns} | compress | restore | `-9` compress | `-9` restore", rows())


def ladder(folder: str, repeats: int) -> None:
    """Each level against `xz -6`, by the geometric mean over the files. The levels take turns."""
    import rsse_compress as rsse

    warnings.simplefilter("ignore", rsse.RSSEWarning)
    levels = range(1, 10)

    def against_xz(path: Path) -> list[list[float]]:
        data = path.read_bytes()
        compress = functools.partial(rsse.compress, data, threads=2, seed=1, **_options(data))
        jobs = [functools.partial(lzma.compress, data)]
        jobs += [functools.partial(compress, level=level) for level in levels]
        xz_size, *ours = (len(job()) for job in jobs)
        # Twice each, since the first finds the caches filled by the job before it.
        rounds = [[_quickest(job, 2) for job in jobs] for _ in range(repeats)]
        xz_time, *times = map(min, zip(*rounds, strict=True))
        return [[size / xz_size for size in ours], [xz_time / seconds for seconds in times]]

    def row(name: str, files: tuple[list[float], ...]) -> list[str]:
        means = map(statistics.geometric_mean, zip(*files, strict=True))
        return [name, *(f"{mean:.3f}" if name == "size" else f"{mean:.1f}" for mean in means)]

    figures = zip(*map(against_xz, _files(Path(folder))), strict=True)
    columns = " | ".join(["against `xz -6`", *(f"`-{level}`" for level in levels)])
    table("Levels on real data", columns, map(row, ("size", "compress"), figures))


def _memory(bench: Bench, folder: Path) -> None:
    """Whole processes, on each array repeated to about 4 MB and to ten times that."""

    def rows() -> Iterator[list[object]]:
        repeated = bench.folder / "repeated.npy"
        for path in _files(folder):
            if path.suffix != ".npy" or path.stat().st_size < MIB:
                continue
            peaks = {3: [], 9: []}
            for size in (4 * MIB, 40 * MIB):
                call = f"real.repeat({str(path)!r}, {str(repeated)!r}, {size * bench.scale})"
                flags = python(f"from tools.benchmarks import real; {call}")
                for level, found in peaks.items():
                    line = f"rsse-compress -qc -T2 -{level} {flags}"
                    container = bench.folder / "container"
                    there = bench.run(line, repeated, to=container, once=True)
                    back = bench.run("rsse-decompress -qc -T2", container, once=True)
                    found.append(f"{max(there.megabytes, back.megabytes):.0f}")
            yield [path.stem, *peaks[3], *peaks[9]]

    table("Memory, MB", "data | 4 MB | 40 MB | `-9`, 4 MB | `-9`, 40 MB", rows())


def repeat(source: str, target: str, size: float) -> None:
    """Save the array over and over, and print its flags."""
    import numpy as np

    array = np.load(source)
    np.save(target, np.tile(array, (math.ceil(size / array.nbytes), 1)))
    options = _options(Path(source).read_bytes())
    print("--packed" if "packed" in options else f"--alphabet {options['alphabet']}")


def coins() -> None:
    import numpy as np

    import rsse_compress as rsse

    random = np.random.default_rng(0)

    def rows() -> Iterator[list[object]]:
        for q in (3, 4, 16):
            symbols = random.integers(0, q, 1 << 22, dtype=np.uint8)
            rate = rsse.info(rsse.compress(symbols, alphabet=q, level=9)).rate
            limit = rsse.Symmetric(1, "0.1", q).capacity
            yield [f"`-9 --alphabet {q}`", "2^22 symbols", "symbol", f"{rate:.4f}", f"{limit:.4f}"]
        for radius in (4, 8):
            data = random.bytes(8 * MIB)
            rate = rsse.info(rsse.compress(data, scheme="coins", block=24, radius=radius)).rate
            limit = rsse.Ball(24, radius).capacity
            options = f"`--scheme coins --block 24 --radius {radius}`"
            yield [options, "8 MiB", "block", f"{24 * rate:.2f}", f"{24 * limit:.2f}"]

    table("Coins on uniform data", "options | input | bits for each | container | limit", rows())


def cost(repeats: int) -> None:
    """What looking for structure costs where there is none.

    A few percent is less than times drift, so this is the median of many pairs of runs.
    """
    import numpy as np

    import rsse_compress as rsse

    data = os.urandom(192 * MIB)
    inputs = {
        "bytes": (data, {}),
        "rows of 768 bits": (np.frombuffer(data, np.uint8).reshape(-1, 96), {"packed": True}),
    }

    def row(name: str) -> list[object]:
        given, options = inputs[name]

        def seconds(model: str) -> float:
            return _quickest(lambda: rsse.compress(given, threads=2, model=model, **options), 1)

        ratios = [seconds("auto") / seconds("none") for _ in range(11 * repeats)]
        return [name, f"{statistics.median(ratios):.3f}"]

    table("Random input", "192 MiB as | time against `--model none`", map(row, inputs))
