"""Measurements within one process. Each runs in a child, and prints its rows."""

import io
import logging
import os
import statistics
import time
import timeit
from collections.abc import Callable
from typing import Any

from tools.benchmarks.measuring import MIB, Bench, in_child, table


def library(bench: Bench) -> None:
    mebibytes = max(16, int(256 * bench.scale))
    container = bench.folder / "container"
    bench.run("rsse-compress -qc", bench.random_file(256), to=container, once=True)
    calls = [
        ("bch",),
        ("probe",),
        ("seek", str(container)),
        ("cluster", str(bench.folder), mebibytes),
    ]
    lines = (line for call in calls for line in in_child("inside", *call).splitlines())
    table("In Python", "what | result", ([line] for line in lines))


def _best(work: Callable[[], object]) -> float:
    work()
    return min(timeit.repeat(work, number=1, repeat=3))


def bch() -> None:
    """Both are given uniform words, nearly all of them beyond the radius."""
    import bchlib

    import rsse_compress as rsse

    options: dict[str, Any] = {"scheme": "bch", "block": 63, "radius": 6}
    data, peer = os.urandom(MIB), bchlib.BCH(6, m=6)
    candidates = 8 * MIB / 63 * rsse.plan(**options).expected_iterations
    ours = _best(lambda: rsse.compress(data, threads=1, **options)) / candidates
    words = [(os.urandom(3), os.urandom(peer.ecc_bytes)) for _ in range(100_000)]
    theirs = _best(lambda: [peer.decode(*word) for word in words]) / len(words)
    print(
        f"BCH(63, 30) candidates against `bchlib` decodes, one thread | {theirs / ours:.0f} times "
        f"as fast: {ours * 1e9:.0f} ns and {theirs * 1e9:.0f} ns"
    )


def probe() -> None:
    """What the search for structure costs where there is none.

    A few percent is less than times drift, so this is the median of many pairs of runs.
    """
    import numpy as np

    import rsse_compress as rsse

    def share(data: Any, options: dict[str, Any], without: dict[str, Any]) -> float:
        def seconds(**more: Any) -> float:
            return timeit.timeit(lambda: rsse.compress(data, **options, **more), number=1)

        return statistics.median(seconds() / seconds(**without) - 1 for _ in range(15))

    data, plan = os.urandom(48 * MIB), rsse.plan()
    rows = np.frombuffer(data, np.uint8).reshape(-1, 96)
    named = {"scheme": plan.scheme, "block": plan.block, "radius": plan.radius}  # tries no zstd
    for what, more in (
        ("Trying zstd and the models on random bytes", share(data, {}, named)),
        (
            "Trying the models on random rows of 768 bits",
            share(rows, {"packed": True}, {"model": "none"}),
        ),
    ):
        print(f"{what} | {more:.0%} more time")


def seek(path: str) -> None:
    import rsse_compress as rsse

    class Counted(io.FileIO):
        count = 0

        def read(self, size: int | None = -1) -> bytes:
            self.count += len(data := super().read(size))
            return data

    with Counted(path) as source, rsse.open(source) as file:
        size = file.seek(0, io.SEEK_END)
        file.seek(size // 2)
        file.read(4096)
    share = source.count / os.path.getsize(path)
    print(f"Reading 4 KB from the middle of {size // MIB} MiB | {share:.2%} of the container")


def cluster(folder: str, mebibytes: int) -> None:
    """A packed array with rows of 768 bits, each within its bound."""
    import dask.array as da
    import numpy as np
    from distributed import Client, LocalCluster, wait

    from rsse_compress.zarr_codec import RSSECodec

    shape, chunks = (mebibytes * MIB // 96, 96), (1 << 16, 96)
    array = da.random.default_rng(0).integers(0, 256, shape, dtype=np.uint8, chunks=chunks)
    store = {"serializer": RSSECodec(packed=True, per_row=True), "compressors": None}
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}

    def worst_row(path: str) -> int:
        return int((da.from_zarr(path) ^ array).map_blocks(np.bitwise_count).sum(axis=1).max())

    seconds = []
    for count in (1, 2):
        with (
            LocalCluster(n_workers=count, threads_per_worker=1, **settings) as workers,
            Client(workers) as client,
        ):
            da.to_zarr(array[: 4 * chunks[0]], f"{folder}/warm-{count}", **store)
            start = time.perf_counter()
            da.to_zarr(array, f"{folder}/store-{count}", **store)
            seconds.append(time.perf_counter() - start)
            if count == 1:
                continue
            worst = worst_row(f"{folder}/store-2")
            writing = client.compute(da.to_zarr(array, f"{folder}/killed", compute=False, **store))
            victim = next(iter(client.run(os.getpid).values()))
            time.sleep(seconds[-1] / 2)
            midway = not writing.done()
            os.kill(victim, 9)
            wait(writing)
            after = worst_row(f"{folder}/killed")
    gain = seconds[0] / seconds[1]
    print(f"Dask, {mebibytes} MiB to Zarr: two workers against one | {gain:.2f} times as fast")
    print(f"The worst row of that store, of 76 errors allowed | {worst}")
    print(
        f"The same, with a worker killed {'midway' if midway else 'too late to matter'} | {after}"
    )
