"""An oblivious relay: a noisy link, then a relay that compresses what it heard.

The relay knows nothing of the sender's code. It simulates BSC(beta) on the output of BSC(alpha),
so the receiver sees exactly BSC(alpha (1 - beta) + (1 - alpha) beta), and can use any decoder for
that channel. A covering code at the same mean distortion gives no such channel: its errors depend
on what was sent, and on each other.

    python examples/oblivious_relay.py
"""

from typing import Any

import numpy as np

import rsse_compress as rsse

ALPHA, BLOCK, BLOCKS = 0.05, 23, 200_000


def relay(sent: np.ndarray, **options: Any) -> tuple[np.ndarray, float]:
    """The errors from end to end, and the relay's bits for each bit."""
    heard = sent ^ (np.random.default_rng(1).random(sent.shape) < ALPHA)
    message = rsse.compress(heard, block=BLOCK, seed=2, **options)
    return rsse.decompress(message) ^ sent, 8 * len(message) / sent.size


def main() -> None:
    beta = round(rsse.plan(channel="cover", code="golay23", radius=3).expected_distortion, 4)
    composed = ALPHA * (1 - beta) + (1 - ALPHA) * beta
    print(f"alpha = {ALPHA} and beta = {beta} compose to BSC({composed:.4f})\n")
    print(f"{'relay':<12}{'sent':<8}{'rate':>7}{'errors':>9}{'variance':>10}{'no errors':>11}")
    variance, clean = BLOCK * composed * (1 - composed), (1 - composed) ** BLOCK
    print(f"{'composed':<12}{'any':<8}{'-':>7}{composed:>9.4f}{variance:>10.3f}{clean:>11.4f}")
    inputs = {
        "random": np.random.default_rng(0).random((BLOCKS, BLOCK)) < 0.5,
        "zeros": np.zeros((BLOCKS, BLOCK), bool),
    }
    relays: dict[str, dict[str, Any]] = {
        "simulating": {"channel": "symmetric", "scheme": "rsse", "distortion": beta},
        "covering": {"channel": "cover", "scheme": "cover", "code": "golay23", "radius": 3},
    }
    for name, options in relays.items():
        for kind, sent in inputs.items():
            errors, rate = relay(sent, **options)
            weights = errors.sum(axis=1)
            figures = f"{errors.mean():>9.4f}{weights.var():>10.3f}{np.mean(weights == 0):>11.4f}"
            print(f"{name:<12}{kind:<8}{rate:>7.3f}{figures}")
    print(f"\nThe last two columns are of the number of errors in a block of {BLOCK}.")


if __name__ == "__main__":
    main()
