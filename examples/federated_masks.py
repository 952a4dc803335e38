"""Federated training of a stochastic binary mask, with each client's sample sent three ways.

A random network is never trained. Clients learn the probability of keeping each weight, and the
server averages one sampled mask from each (Isik and others, "Sparse Random Networks for
Communication-Efficient Federated Learning", 2023). Its last average is the prior of both sides.

    python examples/federated_masks.py        # needs scikit-learn, which brings the digits
"""

from collections.abc import Callable

import numpy as np
from sklearn.datasets import load_digits

import rsse_compress as rsse

Array = np.ndarray

CLIENTS = 8
PIXELS, HIDDEN, DIGITS = 64, 256, 10
CANDIDATE_BITS = 8  # for each block of minimal random coding


def raw(p: Array, prior: Array, seed: int) -> tuple[Array, int]:
    """A bit for each weight."""
    return np.random.default_rng(seed).random(p.size) < p, p.size


def exact(p: Array, prior: Array, seed: int) -> tuple[Array, int]:
    message, _ = rsse.send_bits(p, prior, seed=seed)
    return rsse.receive_bits(message, prior, seed=seed), 8 * len(message)


def minimal_random_coding(p: Array, prior: Array, seed: int) -> tuple[Array, int]:
    """Each block is one of 256 draws from the prior, so its law is only near the posterior."""
    random = np.random.default_rng(seed)
    divergence = np.mean(p * np.log2(p / prior) + (1 - p) * np.log2((1 - p) / (1 - prior)))
    block = int(np.clip((CANDIDATE_BITS - 2) / divergence, 1, 256))
    blocks = -(-p.size // block)
    p_blocks, prior_blocks = (np.resize(each, (blocks, block)) for each in (p, prior))
    draws = random.random((blocks, 2**CANDIDATE_BITS, block), np.float32) < prior_blocks[:, None]
    scores = np.einsum("bci,bi->bc", draws, logit(p_blocks) - logit(prior_blocks))
    chosen = (scores + random.gumbel(size=scores.shape)).argmax(axis=1)
    return draws[np.arange(blocks), chosen].ravel()[: p.size], CANDIDATE_BITS * (blocks + 1)


def logit(p: Array) -> Array:
    return np.log(p / (1 - p))


def layers(flat: Array) -> tuple[Array, Array]:
    return flat[: PIXELS * HIDDEN].reshape(PIXELS, -1), flat[PIXELS * HIDDEN :].reshape(HIDDEN, -1)


def train(
    weights: Array, prior: Array, images: Array, labels: Array, random: np.random.Generator
) -> Array:
    """A few steps on the logits, with the gradient passed straight through each sampled mask."""
    logits = logit(prior)
    for _ in range(3):
        p = 1 / (1 + np.exp(-logits))
        first, second = layers(weights * (random.random(p.size) < p))
        hidden = np.maximum(images @ first, 0)
        odds = np.exp(hidden @ second)
        error = odds / odds.sum(axis=1, keepdims=True) - np.eye(DIGITS)[labels]
        gradients = images.T @ (error @ second.T * (hidden > 0)), hidden.T @ error
        gradient = np.concatenate([each.ravel() for each in gradients]) * weights
        logits -= 0.3 * np.clip(gradient / np.sqrt(np.mean(gradient**2)), -3, 3)
    return 1 / (1 + np.exp(-logits))


def federate(send: Callable[..., tuple[Array, int]], rounds: int) -> tuple[float, float]:
    """The accuracy on images that no client has, and the bits sent for each weight and round."""
    images, labels = load_digits(return_X_y=True)
    images = (images - images.mean(axis=0)) / 8
    random = np.random.default_rng(0)
    order = random.permutation(len(images))
    held_out, shards = order[:400], np.array_split(order[400:], CLIENTS)
    sizes = np.r_[np.full(PIXELS * HIDDEN, 0.25), np.full(HIDDEN * DIGITS, 0.125)]
    weights = sizes * random.choice([-1, 1], sizes.size)
    prior = np.full(weights.size, 0.5)
    bits = 0
    for number in range(rounds):
        masks = []
        for client, shard in enumerate(shards):
            p = train(weights, prior, images[shard], labels[shard], random)
            mask, size = send(p, prior, seed=number * CLIENTS + client)  # a new seed each time
            masks.append(mask)
            bits += size
        prior = np.clip((prior + np.mean(masks, axis=0)) / 2, 0.02, 0.98)
    first, second = layers(weights * prior)
    guesses = (np.maximum(images[held_out] @ first, 0) @ second).argmax(axis=1)
    return np.mean(guesses == labels[held_out]), bits / (rounds * CLIENTS * weights.size)


def main(rounds: int = 20) -> None:
    print(f"{'sample':<24}{'accuracy':>10}{'bits a weight':>16}")
    ways = {"raw": raw, "rsse.send_bits": exact, "minimal random coding": minimal_random_coding}
    for name, send in ways.items():
        accuracy, bits = federate(send, rounds)
        print(f"{name:<24}{accuracy:>10.1%}{bits:>16.3f}")


if __name__ == "__main__":
    main()
