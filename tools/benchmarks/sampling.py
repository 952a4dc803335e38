"""`send` beside minimal random coding (Havasi, Peharz and Hernandez-Lobato, 2019)."""

import math
import resource
import time
from collections.abc import Iterator
from typing import Any

from tools.benchmarks.measuring import Bench, python, table

_CASES = ("bits, 1.5 further", "bits, 0.3 further", "q = 8, Dirichlet(1/2)")
_SLACK = 2  # bits by which a block's candidates exceed its KL divergence


def sampling(bench: Bench) -> None:
    print(python("from tools.benchmarks import sampling; sampling.compare()"))
    rows = (
        python(f"from tools.benchmarks import sampling; sampling.scale({count})").split()
        for count in (1 << 20, 10 << 20)
    )
    table("Ten times the bits", "coordinates | send, s | receive, s | MB beyond the arrays", rows)


def _laws(case: str, count: int) -> tuple[Any, Any]:
    """The posterior and the prior, of shape (count, q)."""
    import numpy as np

    random = np.random.default_rng(0)
    if case.startswith("q"):
        return random.dirichlet([0.5] * 8, count), np.full((count, 8), 1 / 8)
    logits = random.normal(size=count)
    further = logits + float(case.split()[1]) * random.normal(size=count)
    p, prior = (1 / (1 + np.exp(-each)) for each in (further, logits))
    return np.c_[1 - p, p], np.c_[1 - prior, prior]


def minimal_random_coding(posterior: Any, prior: Any, bits: int, block: int) -> Any:
    """For each block, one of 2^bits draws from the prior, picked by its importance weight."""
    import numpy as np

    random = np.random.default_rng(1)
    alphabet = prior.shape[1]
    posterior = posterior.reshape(-1, block, alphabet)
    prior = prior.reshape(-1, block, alphabet)
    edges = prior.cumsum(axis=2)[..., :-1].astype(np.float32)
    # A symbol's log weight is the sum of the steps over the edges that its draw passes.
    steps = np.diff(np.log(np.maximum(posterior, 1e-30) / prior), axis=2).astype(np.float32)
    samples = []
    batch = max(1, (1 << 20) // (block << bits))
    for start in range(0, len(prior), batch):
        part = slice(start, start + batch)
        draws = random.random((len(edges[part]), 1 << bits, block), np.float32)
        weights = random.gumbel(size=draws.shape[:2]).astype(np.float32)
        for edge in range(alphabet - 1):
            passed = (draws >= edges[part, None, :, edge]).astype(np.float32)
            weights += (passed @ steps[part, :, edge, None])[..., 0]
        chosen = draws[np.arange(len(draws)), weights.argmax(axis=1)]
        samples.append((chosen[..., None] >= edges[part]).sum(axis=2).ravel())
    return np.concatenate(samples)


def _bias(posterior: Any, prior: Any, sample: Any) -> str:
    """How far the sample's log likelihood ratio falls short of the KL divergence, as a share."""
    import numpy as np

    ratios = np.log2(np.maximum(posterior, 1e-30) / prior)
    means = (posterior * ratios).sum(axis=1)
    spread = math.sqrt(((posterior * ratios**2).sum(axis=1) - means**2).sum())
    found = ratios[np.arange(sample.size), sample].sum()
    return f"{1 - found / means.sum():.1%} ± {spread / means.sum():.1%}"


def compare() -> None:
    import numpy as np

    import rsse_compress as rsse

    def rows() -> Iterator[list[object]]:
        for case in _CASES:
            posterior, prior = _laws(case, 1 << 20)
            divergence = (posterior * np.log2(np.maximum(posterior, 1e-30) / prior)).sum(1).mean()
            rsse.send(posterior[:9999], prior[:9999], seed=1)
            start = time.perf_counter()
            message, sample = rsse.send(posterior, prior, seed=1)
            pace = (time.perf_counter() - start) / sample.size
            rate = 8 * len(message) / sample.size
            bias = _bias(posterior, prior, sample)
            yield [case, f"{divergence:.4f}", "`send`", f"{rate:.4f}", bias, 1]
            for bits, count in ((8, 1 << 18), (16, 1 << 14)):
                block = round((bits - _SLACK) / divergence)
                laws = [each[: count // block * block] for each in (posterior, prior)]
                start = time.perf_counter()
                sample = minimal_random_coding(*laws, bits, block)
                slower = (time.perf_counter() - start) / sample.size / pace
                method = f"2^{bits} candidates"
                yield ["", "", method, f"{bits / block:.4f}", _bias(*laws, sample), f"{slower:.0f}"]

    table("Samples", "laws | KL | method | bits each | bias | time against ours", rows())


def scale(count: int) -> None:
    import numpy as np

    import rsse_compress as rsse

    random = np.random.default_rng(0)
    p, prior = random.random(count, np.float32), random.random(count, np.float32)
    rsse.receive_bits(rsse.send_bits(p[:9999], p[:9999], seed=1)[0], p[:9999], seed=1)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    start = time.perf_counter()
    message, bits = rsse.send_bits(p, prior, seed=1)
    middle = time.perf_counter()
    received = rsse.receive_bits(message, prior, seed=1)
    end = time.perf_counter()
    grown = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
    beyond = (grown - bits.nbytes - received.nbytes) / 1e6
    print(count, f"{middle - start:.2f}", f"{end - middle:.2f}", f"{beyond:.0f}")
