"""What chosen errors save, what they cost in time and memory, and whether the result is of use."""

import functools
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tools.benchmarks.measuring import MIB, Bench, in_child, table
from tools.benchmarks.real import files, flags_of, name_of, options_for

_DISTORTIONS = 0, 0.001, 0.002, 0.01, 0.02, 0.03, 0.1
_LEVELS = 3, 9
_SPARSE = 0.05  # the share of ones below which an array of bits is taken for fingerprints
_NEIGHBOURS = 10


def chosen(bench: Bench) -> None:
    for part in ("sizes", "recall"):
        print(in_child("chosen", part, str(bench.data)))
    print(in_child("chosen", "signs"))


def choosing(bench: Bench) -> None:
    """Whole processes: `--channel cover` against `-D 0`, and memory as the input grows."""
    assert bench.data is not None
    paths = files(bench.data)
    columns = "data | compress | restore | `-9` compress | `-9` restore"
    table("Time of chosen errors", columns, (_times(bench, path) for path in paths))
    arrays = [path for path in paths if path.suffix == ".npy" and path.stat().st_size > MIB]
    columns = "data | 4 MiB | 40 MiB | `-9`, 4 MiB | `-9`, 40 MiB"
    table("Memory of chosen errors", columns, (_memory(bench, path) for path in arrays))


def _times(bench: Bench, path: Path) -> list[str]:
    """The greatest ratios over some distortions."""
    given, container = flags_of(path), bench.folder / "container"

    def seconds(options: str) -> tuple[float, float]:
        there = bench.run(f"rsse-compress -qc -T2 {given} {options}", path, to=container)
        return there.seconds, bench.run("rsse-decompress -qc -T2", container).seconds

    row = [name_of(path)]
    for level in _LEVELS:
        exact = seconds(f"-{level} -D 0")
        lossy = [seconds(f"-{level} --channel cover -D {each}") for each in (0.002, 0.02, 0.1)]
        row += [f"{max(times) / base:.2f}" for base, *times in zip(exact, *lossy, strict=True)]
    return row


def _memory(bench: Bench, path: Path) -> list[str]:
    repeated = bench.folder / "repeated.npy"
    peaks: dict[int, list[str]] = {level: [] for level in _LEVELS}
    for size in (4 * MIB, 40 * MIB):
        in_child("memory", "repeat", str(path), str(repeated), size * bench.scale)
        for level, found in peaks.items():
            line = f"rsse-compress -qc -T2 -{level} --channel cover -D 0.02 {flags_of(path)}"
            found.append(f"{bench.run(line, repeated, once=True).megabytes:.0f}")
    return [name_of(path), *peaks[3], *peaks[9]]


def sizes(folder: str) -> None:
    """Bits for each symbol. Then the worst ratios to the size at a lower D, and to `ball`."""
    import rsse_compress as rsse

    warnings.simplefilter("ignore", rsse.RSSEWarning)

    def row(level: int, path: Path) -> list[str]:
        data = path.read_bytes()
        compress = functools.partial(rsse.compress, data, level=level, seed=1, **options_for(path))

        def rate(channel: str, distortion: float) -> float:
            return rsse.info(compress(distortion, channel=channel)).rate

        cover, ball = ([rate(name, each) for each in _DISTORTIONS] for name in ("cover", "ball"))
        rise = max(later / min(cover[:place]) for place, later in enumerate(cover) if place)
        excess = max(ours / theirs for ours, theirs in zip(cover, ball, strict=True))
        return [name_of(path), *(f"{each:.3f}" for each in (*cover, ball[-1], rise, excess))]

    names = ["data", *(f"D = {each}" for each in _DISTORTIONS), "`ball` at 0.1"]
    columns = " | ".join([*names, "worst against a lower D", "worst against `ball`"])
    for level in _LEVELS:
        rows = (row(level, path) for path in files(Path(folder)))
        table(f"`--channel cover -{level}`", columns, rows)


def _tanimoto(queries: Any, rows: Any) -> Any:
    """Each query is row 10 i, which is left out of its own search."""
    import numpy as np

    queries, rows = queries.astype(np.float32), rows.astype(np.float32)
    shared = queries @ rows.T
    similarity = shared / np.maximum(queries.sum(1)[:, None] + rows.sum(1) - shared, 1)
    np.fill_diagonal(similarity[:, ::10], -1)
    return similarity


def _recall(originals: Any, queries: Any, stored: Any) -> float:
    """The share of the rows found that are as similar, in the originals, as the true tenth."""
    import numpy as np

    truth = _tanimoto(originals[::10], originals)
    tenth = np.sort(truth, axis=1)[:, -_NEIGHBOURS, None]
    found = np.argsort(-_tanimoto(queries, stored), axis=1, kind="stable")[:, :_NEIGHBOURS]
    return float(np.mean(np.take_along_axis(truth, found, axis=1) >= tenth))


def recall(folder: str) -> None:
    """Exact queries against restored fingerprints, beside folding them to fewer bits."""
    import numpy as np

    import rsse_compress as rsse

    def rows(bits: Any) -> Iterator[list[object]]:
        exact = len(rsse.compress(bits, 0, level=9))
        for step, share in enumerate((0.9, 0.8, 0.7, 0.6, 0.5), 1):
            limit = 1000 * math.ceil(share * exact / 1000)
            container = rsse.compress(bits, size=limit, level=9)
            folded = bits.reshape(len(bits), 1 << step, -1).any(axis=1)
            yield [
                len(container),
                f"{_recall(bits, bits[::10], rsse.decompress(container)):.3f}",
                folded.shape[1],
                len(rsse.compress(folded, 0, level=9)),
                f"{_recall(bits, folded[::10], folded):.3f}",
            ]

    for path in files(Path(folder)):
        if options_for(path).get("packed"):
            bits = np.unpackbits(np.load(path), axis=1).view(bool)
            if bits.mean() < _SPARSE:
                columns = "chosen errors, bytes | recall | folded to | bytes | recall"
                table(f"Tanimoto recall@{_NEIGHBOURS} on {name_of(path)}", columns, rows(bits))


def signs() -> None:
    """The signs of Gaussian numbers, with and without their sizes as importance."""
    import numpy as np

    import rsse_compress as rsse

    floats = np.random.default_rng(0).standard_normal((4096, 384))

    def row(distortion: float, is_weighted: bool) -> list[object]:
        weights = abs(floats) if is_weighted else None
        container = rsse.compress(floats > 0, distortion, importance=weights, level=9, seed=1)
        restored = np.where(rsse.decompress(container), 1, -1)
        cosines = (restored * floats).mean(axis=1) / np.sqrt((floats**2).mean(axis=1))
        importance = "the sizes" if is_weighted else "none"
        return [importance, distortion, f"{rsse.info(container).rate:.3f}", f"{cosines.mean():.3f}"]

    cases = (0.1, False), (0.13, True), (0.17, True), (0.22, True)
    columns = "importance | D | bits | cosine with the floats"
    table("Signs of 4096 by 384 Gaussian numbers, at `-9`", columns, (row(*case) for case in cases))
