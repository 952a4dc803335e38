"""A diffusion codec in the manner of DiffC, with each step's sample sent two ways.

The sender passes on ever less noisy copies of a signal, and the receiver denoises the last (Theis,
Salimans, Hoffman and Mentzer, "Lossy Compression with Gaussian Diffusion", 2022). Here a signal is
patches from a Gaussian mixture, so the best denoiser has a closed form and nothing is trained.

    python examples/diffusion_codec.py
"""

import itertools

import numpy as np

import rsse_compress as rsse

Array = np.ndarray

CENTRES = np.random.default_rng(0).normal(size=(16, 8))  # of the mixture, over patches of 8 values
SPREAD = 0.3  # of each component
STEPS = list(itertools.pairwise([np.inf, *np.geomspace(3, 0.2, 12)]))  # from one noise to the next
CANDIDATE_BITS, CHUNK_BITS = 16, 14  # minimal random coding: 2^16 candidates for 14 bits of KL


def denoise(noisy: Array, level: float) -> Array:
    """The signal's expected value, given a copy with noise of this deviation."""
    variance = SPREAD**2 + level**2
    logits = -((noisy[:, None] - CENTRES) ** 2).sum(axis=2) / (2 * variance)
    weights = np.exp(logits - logits.max(axis=1, keepdims=True))
    centres = weights @ CENTRES / weights.sum(axis=1, keepdims=True)
    return centres + SPREAD**2 / variance * (noisy - centres)


def next_copy(signal: Array, noisy: Array, before: float, level: float) -> tuple[Array, float]:
    """The mean and deviation of the copy at `level`, given the signal and the copy before."""
    kept = (level / before) ** 2
    return signal + kept * (noisy - signal), level * (1 - kept) ** 0.5


def prior(noisy: Array, before: float, level: float) -> tuple[Array, float]:
    """The same with a guess for the signal, which both ends can make."""
    return next_copy(denoise(noisy, before), noisy, before, level)


def standard_mean(signal: Array, noisy: Array, levels: tuple[float, float]) -> Array:
    """The next copy's mean, in the units of its prior."""
    centre, deviation = prior(noisy, *levels)
    return ((next_copy(signal, noisy, *levels)[0] - centre) / deviation).ravel()


def divergence(mean: Array) -> float:
    return mean @ mean / (2 * np.log(2))


def exact(signal: Array, seed: int) -> tuple[list[Array], int]:
    """The receiver's copies, from a blank one on, and the bits of the message."""
    sender, noisy = rsse.Sender(seed), np.zeros_like(signal)
    for levels in STEPS:
        noisy = sender.normal(*next_copy(signal, noisy, *levels), *prior(noisy, *levels))
    message = sender.finish()

    receiver, copies = rsse.Receiver(message, seed), [np.zeros_like(signal)]
    for levels in STEPS:
        copies.append(receiver.normal(*prior(copies[-1], *levels)))
    return copies, 8 * len(message)


def minimal_random_coding(signal: Array, seed: int) -> tuple[list[Array], int]:
    """Each chunk of a step is one of many draws from the prior. Only their indices are counted."""
    random, copies, bits = np.random.default_rng(seed), [np.zeros_like(signal)], 0
    for levels in STEPS:
        mean = standard_mean(signal, copies[-1], levels)
        chunks = int(np.ceil(divergence(mean) / CHUNK_BITS))
        sample = np.empty(mean.size)
        for chunk in np.array_split(random.permutation(mean.size), chunks):
            draws = random.standard_normal((2**CANDIDATE_BITS, chunk.size), np.float32)
            scores = draws @ mean[chunk].astype(np.float32) + random.gumbel(size=len(draws))
            sample[chunk] = draws[scores.argmax()]
        centre, deviation = prior(copies[-1], *levels)
        copies.append(centre + deviation * sample.reshape(signal.shape))
        bits += CANDIDATE_BITS * chunks
    return copies, bits


def main(patches: int = 128) -> None:
    """A sample that falls short of its mean leaves more noise, and more for later steps to send."""
    random = np.random.default_rng(1)
    signal = random.normal(random.choice(CENTRES, patches), SPREAD)
    level = STEPS[-1][1]
    print(
        f"{'sample':<22}{'KL a value':>12}{'bits a value':>14}{'error':>9}{'noise / intended':>18}"
    )
    ways = {"rsse.Sender": exact, "minimal random coding": minimal_random_coding}
    for name, send in ways.items():
        copies, bits = send(signal, 7)
        means = (standard_mean(signal, *each) for each in zip(copies, STEPS, strict=False))
        least = sum(map(divergence, means)) / signal.size
        error = np.mean((denoise(copies[-1], level) - signal) ** 2)
        noise = np.mean((copies[-1] - signal) ** 2) / level**2
        print(f"{name:<22}{least:>12.3f}{bits / signal.size:>14.3f}{error:>9.4f}{noise:>18.2f}")


if __name__ == "__main__":
    main()
