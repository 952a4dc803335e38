"""The peak memory of whole processes, on an input and on ten times that."""

import math
from collections.abc import Iterator
from pathlib import Path

from tools.benchmarks.measuring import MIB, Bench, in_child, table
from tools.benchmarks.real import files, flags_of, name_of


def repeat(source: str, target: str, size: float) -> None:
    """Save the array over and over."""
    import numpy as np

    array = np.load(source)
    np.save(target, np.tile(array, (math.ceil(size / array.nbytes), 1)))


def memory(bench: Bench) -> None:
    def peaks(flags: str, path: Path) -> str:
        container = bench.folder / "container"
        there = bench.run(f"rsse-compress -qc -T2 {flags}", path, to=container, once=True)
        back = bench.run("rsse-decompress -qc -T2", container, once=True)
        return f"{there.megabytes:.0f} and {back.megabytes:.0f}"

    def repeated(path: Path, mebibytes: int) -> Path:
        target = bench.folder / "repeated.npy"
        in_child("memory", "repeat", str(path), str(target), mebibytes * MIB * bench.scale)
        return target

    def rows() -> Iterator[list[object]]:
        yield ["random bytes", 102, *(peaks("", bench.random_file(size)) for size in (102, 1024))]
        yield ["random FASTA", 25, *(peaks("", bench.fasta_file(size)) for size in (25, 250))]
        arrays = [path for path in files(bench.data) if path.suffix == ".npy"] if bench.data else []
        # Packed bits put the most symbols into a chunk, and so take the most memory.
        for path in [path for path in arrays if "--packed" in flags_of(path)][-1:]:
            for level in ("-3", "-9"):
                flags = f"{level} {flags_of(path)}"
                found = (peaks(flags, repeated(path, size)) for size in (4, 40))
                yield [f"{name_of(path)} repeated, `{level}`", 4, *found]

    bench.has_built_kernels()
    table("Memory", "input | MiB | MB to compress and to restore | on ten times the input", rows())
