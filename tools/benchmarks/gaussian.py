"""Gaussian samples and small steps: sizes against the KL divergence, and times against peers."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from tools.benchmarks.measuring import Bench, python, table

_THREADS = 2
_WIDE, _STEP, _LONG = 1 << 18, 1 << 14, 1 << 20
_CANDIDATES, _CHUNK_BITS = 1 << 16, 14


def sizes(bench: Bench) -> None:
    print(python("from tools.benchmarks import gaussian; gaussian.print_sizes()"))


def speeds(bench: Bench) -> None:
    print(python("from tools.benchmarks import gaussian; gaussian.print_step_speed()"))
    call = "from tools.benchmarks import gaussian; gaussian.print_long({!r})"
    seconds = float(python(call.format("q = 16")).split()[0])
    cases = ("KL 0.001", "KL 0.01", "KL 0.5", "deviations 0.2 to 1", "deviation 0.01")
    results = (python(call.format(case)).split() for case in cases)
    rows = (
        [case, f"{float(there) / seconds:.2f}", f"{float(back) / seconds:.2f}", megabytes]
        for case, (there, back, megabytes) in zip(cases, results, strict=True)
    )
    table("2^20 Gaussian coordinates", "posterior | sending | receiving | peak, MB", rows)


def _posterior(case: str, count: int) -> tuple[Any, Any]:
    """Against N(0, 1): means of that KL at deviation 1, or means that make up the variance."""
    import numpy as np

    random, figure = np.random.default_rng(0), float(case.split()[1])
    if case.startswith("KL"):
        mean = random.normal(size=count)
        return mean * math.sqrt(2 * math.log(2) * figure / np.mean(mean**2)), np.ones(count)
    std = random.uniform(figure, 1, count) if " to " in case else np.full(count, figure)
    return random.normal(0, np.sqrt(1 - std**2)), std


def _timed(job: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The mean seconds, and the last result."""
    start = time.perf_counter()
    results = [job() for _ in range(repeats)]
    return (time.perf_counter() - start) / repeats, results[-1]


def print_sizes() -> None:
    import numpy as np

    import rsse_compress as rsse

    def arrays() -> Iterator[list[object]]:
        cases = [f"KL {bits}" for bits in (0.01, 0.1, 0.5, 2)]
        for case in (*cases, "deviations 0.2 to 1", "deviation 0.25", "deviation 0.01"):
            row: list[object] = [case]
            for count, seeds in ((_WIDE, 1), (1 << 12, 4), (64, 16)):
                mean, std = _posterior(case, count)
                nats = np.mean((mean**2 + std**2 - 1) / 2 - np.log(std))
                size = sum(len(rsse.send_normal(mean, std, 0, 1, seed)[0]) for seed in range(seeds))
                row += [f"{nats / math.log(2):.3f}"] * (count == _WIDE)
                row.append(f"{8 * size / seeds / count - nats / math.log(2):.4f}")
            yield row

    def steps() -> Iterator[list[object]]:
        for bits, count in ((20, 40), (50, 40), (150, 40), (600, 40), (3000, 5)):
            sender, (mean, std) = rsse.Sender(seed=1), _posterior(f"KL {bits / _STEP}", _STEP)
            for _ in range(count):
                sender.normal(mean, std, 0, 1)
            size = 8 * len(sender.finish()) / count
            yield ["16,384 Gaussians", count, bits, f"{size:.1f}", f"{size / bits:.2f}"]
        sender, bits = rsse.Sender(seed=1), 32 * (1 + 0.25 * -2 + 0.75 * math.log2(0.75))
        for p in np.random.default_rng(0).choice([0.25, 0.75], (100, 32)):
            sender.bits(p, 0.5)
        size = 8 * len(sender.finish()) / 100
        yield ["32 bits, 1/4 or 3/4", 100, f"{bits:.0f}", f"{size:.1f}", f"{size / bits:.2f}"]

    table("Gaussian arrays", "posterior | KL | 2^18 coordinates | 4096 | 64", arrays())
    table("Steps", "step | steps | KL | bits | ratio", steps())


def minimal_random_coding(mean: Any) -> Any:
    """As DiffC does it: each chunk of coordinates is one of 2^16 draws, picked by its weight."""
    import numpy as np

    def pick(number: int) -> Any:
        random, best = np.random.default_rng(number), (-np.inf, None)
        draws = np.empty((128, chunks[number].size), np.float32)  # few enough to stay in the cache
        for _ in range(_CANDIDATES // len(draws)):
            random.standard_normal(dtype=np.float32, out=draws)
            scores = np.einsum("ij,j->i", draws, chunks[number]) + random.gumbel(size=len(draws))
            if scores.max() > best[0]:
                best = scores.max(), draws[scores.argmax()].copy()
        return best[1]

    count = math.ceil(mean @ mean / (2 * math.log(2)) / _CHUNK_BITS)
    chunks = np.array_split(mean.astype(np.float32), count)
    with ThreadPoolExecutor(_THREADS) as pool:
        return np.concatenate(list(pool.map(pick, range(count))))


def print_step_speed() -> None:
    import rsse_compress as rsse

    mean, std = _posterior(f"KL {150 / _STEP}", _STEP)
    sender = rsse.Sender(seed=1, threads=_THREADS)
    sender.normal(mean, std, 0, 1)
    there, _ = _timed(lambda: sender.normal(mean, std, 0, 1), 20)
    receiver = rsse.Receiver(sender.finish(), seed=1, threads=_THREADS)
    receiver.normal(0, 1)
    back, _ = _timed(lambda: receiver.normal(0, 1), 20)
    peer, _ = _timed(lambda: minimal_random_coding(mean))
    times = {"sending": there, "receiving": back, "minimal random coding, sending": peer}
    rows = ([name, f"{1000 * each:.0f}", f"{each / there:.1f}"] for name, each in times.items())
    table("A step of 150 bits", "job | ms | against our sending", rows)


def print_long(case: str) -> None:
    """The seconds to send and to receive, and the process's peak megabytes."""
    import resource

    import numpy as np

    import rsse_compress as rsse

    if case == "q = 16":
        laws = np.random.default_rng(0).dirichlet([0.5] * 16, _LONG)
        rsse.send(laws[:9999], np.full(16, 1 / 16), seed=1)
        print(_timed(lambda: rsse.send(laws, np.full(16, 1 / 16), seed=1))[0])
        return
    mean, std = _posterior(case, _LONG)
    rsse.receive_normal(rsse.send_normal(mean[:9999], std[:9999], 0, 1, seed=1)[0], 0, 1, seed=1)
    there, (message, _) = _timed(lambda: rsse.send_normal(mean, std, 0, 1, 1, threads=_THREADS))
    back, _ = _timed(lambda: rsse.receive_normal(message, 0, 1, 1, threads=_THREADS))
    print(there, back, f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6:.0f}")
