"""Choosing the index code for a known law of L, with its exact mean length."""

import math

import numpy as np
from bitarray.util import canonical_huffman

from rsse_compress.core.arrays import Floats
from rsse_compress.entropy.index_codes import MAX_MODULUS, Elias, Golomb, Huffman, IndexCode

INDEX_CODES = ("auto", "golomb", "huffman", "elias")

_SMALLEST_WEIGHT = 2.0**-36  # keeps every Huffman length within the format's limit
_LONGEST_GEOMETRIC_TABLE = 1 << 15


def for_geometric(accept_probability: float, name: str = "auto") -> tuple[IndexCode, float]:
    """The code for an L whose iterations each succeed with this probability, and its mean length.

    >>> for_geometric(0.5)
    (Golomb(modulus=1), 2.0)
    """
    if accept_probability >= 1:
        return IndexCode(), 0.0
    log_miss = math.log1p(-accept_probability)
    modulus = math.ceil(-math.log(2 - accept_probability) / log_miss)
    modulus = min(max(modulus, 1), MAX_MODULUS)
    if name == "elias":
        return Elias(), 1 + 2 * sum(math.exp(log_miss * (2**digits - 1)) for digits in range(1, 64))
    if name == "huffman":
        # L has no memory, so one table and an escape serve every L.
        span = min(8 * modulus, _LONGEST_GEOMETRIC_TABLE)
        escape = math.exp(log_miss * span)
        weights = np.r_[escape, accept_probability * np.exp(log_miss * np.arange(span))]
        code = _huffman(weights)
        return code, float(weights @ code.lengths) / (1 - escape)
    bits = (modulus - 1).bit_length()
    within = -math.expm1(log_miss * modulus)
    short = -math.expm1(log_miss * (2**bits - modulus)) / within
    return Golomb(modulus), 1 / within + bits - short


def geometric_bits(accept_probability: float, name: str) -> float:
    """The mean length, quickly. A Huffman table is slow to build, and as good as Golomb's code."""
    return for_geometric(accept_probability, "golomb" if name == "huffman" else name)[1]


def for_table(probabilities: Floats, name: str = "auto") -> tuple[IndexCode, float]:
    """The code for an L that is i + 1 with `probabilities[i]`, and its mean length."""
    if probabilities.size == 1:
        return IndexCode(), 0.0
    skipped = np.arange(probabilities.size)
    if name == "elias":
        return Elias(), float(probabilities @ (2 * np.frexp(skipped + 1)[1] - 1))
    if name == "golomb":
        moduli = np.unique(np.geomspace(1, probabilities.size, 200).astype(int)).tolist()
        costs = [float(probabilities @ _golomb_lengths(skipped, modulus)) for modulus in moduli]
        return Golomb(moduli[int(np.argmin(costs))]), min(costs)
    code = _huffman(np.r_[0.0, np.maximum(probabilities, _SMALLEST_WEIGHT)])
    return code, float(probabilities @ code.lengths[1:])


def _golomb_lengths(skipped: np.ndarray, modulus: int) -> np.ndarray:
    bits = (modulus - 1).bit_length()
    return skipped // modulus + bits + (skipped % modulus >= 2**bits - modulus)


def _huffman(weights: Floats) -> Huffman:
    used = np.flatnonzero(weights)
    floored = np.maximum(weights[used], _SMALLEST_WEIGHT)
    _, counts, _ = canonical_huffman(dict(enumerate(floored.tolist())))
    # Dealing the lengths out by rank keeps equal weights in long runs, and so the header short.
    lengths = np.zeros(weights.size, np.int64)
    lengths[used[np.argsort(-floored, kind="stable")]] = np.repeat(range(len(counts)), counts)
    return Huffman(tuple(lengths.tolist()))
