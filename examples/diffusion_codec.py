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
NOISE_LEVELS = [np.inf, *np.geomspace(3, 0.2, 12)]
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


def exact(signal: Array, seed: int) -> tuple[Array, int]:
    """The receiver's last copy, and the bits of the message."""
    sender, noisy = rsse.Sender(seed), np.zeros_like(signal)
    for levels in itertools.pairwise(NOISE_LEVELS):
        noisy = sender.normal(*next_copy(signal, noisy, *levels), *prior(noisy, *levels))
    message = sender.finish()

    receiver, noisy = rsse.Receiver(message, seed), np.zeros_like(signal)
    for levels in itertools.pairwise(NOISE_LEVELS):
        noisy = receiver.normal(*prior(noisy, *levels))
    return noisy, 8 * len(message)


def minimal_random_coding(signal: Array, seed: int) -> tuple[Array, int]:
    """Each chunk of a step is one of many draws from the prior. Only their indices are counted."""
    random, noisy, bits = np.random.default_rng(seed), np.zeros_like(signal), 0
    for levels in itertools.pairwise(NOISE_LEVELS):
        centre, deviation = prior(noisy, *levels)
        mean = ((next_copy(signal, noisy, *levels)[0] - centre) / deviation).ravel()
        chunks = int(np.ceil(mean @ mean / (2 * np.log(2)) / CHUNK_BITS))
        sample = np.empty(mean.size)
        for chunk in np.array_split(random.permutation(mean.size), chunks):
            draws = random.standard_normal((2**CANDIDATE_BITS, chunk.size), np.float32)
            scores = draws @ mean[chunk].astype(np.float32) + random.gumbel(size=len(draws))
            sample[chunk] = draws[scores.argmax()]
        noisy = centre + deviation * sample.reshape(signal.shape)
        bits += CANDIDATE_BITS * chunks
    return noisy, bits


def ideal(signal: Array, seed: int) -> tuple[Array, float]:
    """Draws that are not sent, and the KL divergence of their steps."""
    random, noisy, bits = np.random.default_rng(seed), np.zeros_like(signal), 0.0
    for levels in itertools.pairwise(NOISE_LEVELS):
        mean, deviation = next_copy(signal, noisy, *levels)
        bits += (((mean - prior(noisy, *levels)[0]) / deviation) ** 2).sum() / (2 * np.log(2))
        noisy = random.normal(mean, deviation)
    return noisy, bits


def main(patches: int = 256) -> None:
    random = np.random.default_rng(1)
    signal = random.normal(random.choice(CENTRES, patches), SPREAD)
    level = NOISE_LEVELS[-1]
    print(f"{'sample':<24}{'bits a value':>14}{'squared error':>15}{'noise / intended':>18}")
    ways = {"ideal": ideal, "rsse.Sender": exact, "minimal random coding": minimal_random_coding}
    for name, send in ways.items():
        noisy, bits = send(signal, 7)
        error = np.mean((denoise(noisy, level) - signal) ** 2)
        noise = np.mean((noisy - signal) ** 2) / level**2
        print(f"{name:<24}{bits / signal.size:>14.3f}{error:>15.4f}{noise:>18.2f}")


if __name__ == "__main__":
    main()
