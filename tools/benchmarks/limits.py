"""Sizes on uniform data, beside the limits that no coder can beat."""

import math
from collections.abc import Iterator

from tools.benchmarks.measuring import MIB, Bench, in_child, table

_DISTORTIONS = (0.02, 0.11, 0.25)


def limit(bench: Bench) -> None:
    def excess(options: str, distortion: float) -> str:
        line, path = f"rsse-compress -qc {options} -D {distortion}", bench.random_file(4)
        bench.run(line, path, once=True)
        entropy = -sum(share * math.log2(share) for share in (distortion, 1 - distortion))
        return f"{bench.output.stat().st_size / path.stat().st_size - 1 + entropy:.4f}"

    def rows() -> Iterator[list[str]]:
        walk = "--scheme walk --channel symmetric --block"
        for options in ("-3", "-9", "-9 --channel symmetric", f"{walk} 4096", f"{walk} 65536"):
            yield [f"`{options}`", *(excess(options, share) for share in _DISTORTIONS)]
        for block in (4096, 65536):
            yield [f"PolarSim, n = {block}", *in_child("limits", "polarsim", block).split()]

    columns = " | ".join(["options", *(f"D = {share}" for share in _DISTORTIONS)])
    table("Distance from the limit", columns, rows())


def polarsim(block: int) -> None:
    import rsse_compress as rsse
    from rsse_compress.reports.polarsim import polarsim_rate

    for share in _DISTORTIONS:
        rate = polarsim_rate(block, share, 200, 0)
        print(f"{rate - rsse.Symmetric(1, share).capacity:.4f}")


def uniform(bench: Bench) -> None:
    print(in_child("limits", "coins"))


def coins() -> None:
    import numpy as np

    import rsse_compress as rsse

    random = np.random.default_rng(0)

    def rows() -> Iterator[list[object]]:
        for q in (3, 4, 16):
            symbols = random.integers(0, q, 1 << 21, dtype=np.uint8)
            rate = rsse.info(rsse.compress(symbols, alphabet=q, level=9)).rate
            limit = rsse.Symmetric(1, "0.1", q).capacity
            yield [f"`-9 --alphabet {q}`", "2^21 symbols", "symbol", f"{rate:.4f}", f"{limit:.4f}"]
        for radius in (4, 8):
            data = random.bytes(2 * MIB)
            rate = rsse.info(rsse.compress(data, scheme="coins", block=24, radius=radius)).rate
            limit = rsse.Ball(24, radius).capacity
            options = f"`--scheme coins --block 24 --radius {radius}`"
            yield [options, "2 MiB", "block", f"{24 * rate:.2f}", f"{24 * limit:.2f}"]

    table("Coins on uniform data", "options | input | bits for each | container | limit", rows())
