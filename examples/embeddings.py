"""Binary embeddings: is it better to compress each row, or to keep fewer dimensions?

The embeddings are the signs of random projections of scikit-learn's 1,797 handwritten digits.
Recall@10 is the share of each digit's ten nearest others, by cosine, that a search by Hamming
distance finds. The query is exact, and the stored rows are lossy or cut short.

    python examples/embeddings.py        # needs scikit-learn
"""

import numpy as np
from sklearn.datasets import load_digits

import rsse_compress as rsse

DIMENSIONS, NEIGHBOURS = 1024, 10


def nearest(similarity: np.ndarray) -> np.ndarray:
    """For each row, whether each other row is among its nearest."""
    np.fill_diagonal(similarity, -np.inf)
    last = np.argpartition(similarity, -NEIGHBOURS, axis=1)[:, -NEIGHBOURS:]
    found = np.zeros(similarity.shape, bool)
    np.put_along_axis(found, last, True, axis=1)
    return found


def recall(truth: np.ndarray, queries: np.ndarray, stored: np.ndarray) -> float:
    left, right = (2 * bits.astype(np.float32) - 1 for bits in (queries, stored))
    return float((nearest(left @ right.T) & truth).sum() / truth.sum())


def main() -> None:
    digits = load_digits().data
    digits -= digits.mean(axis=0)
    digits /= np.linalg.norm(digits, axis=1, keepdims=True)
    truth = nearest(digits @ digits.T)
    bits = digits @ np.random.default_rng(0).standard_normal((digits.shape[1], DIMENSIONS)) > 0

    print(f"recall@{NEIGHBOURS} with all {DIMENSIONS} bits: {recall(truth, bits, bits):.3f}\n")
    print(f"{'scheme':<8}{'D':>5}{'bits a row':>12}{'compressed':>12}{'cut short':>11}{'gain':>8}")
    for scheme in ("rsse", "walk"):
        for distortion in (0.02, 0.05, 0.1, 0.2, 0.3):
            blob = rsse.compress(bits, distortion, per_row=True, scheme=scheme, seed=1)
            size = round(8 * len(blob) / len(bits))
            lossy = recall(truth, bits, rsse.decompress(blob))
            short = recall(truth, bits[:, :size], bits[:, :size])
            figures = f"{lossy:>12.3f}{short:>11.3f}{lossy - short:>+8.3f}"
            print(f"{scheme:<8}{distortion:>5}{size:>12}{figures}")


if __name__ == "__main__":
    main()
