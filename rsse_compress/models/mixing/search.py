"""The encoder's search for similar rows and columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.mixing import similar
from rsse_compress.models.mixing.presets import Effort

_PRICE = 4.0  # of a bit of distance, against a gain in the fit
_GROUP = 32  # bytes that the kernel takes at once
_FEW_ROWS = 512  # which are quick to compare in full


@dataclass(frozen=True)
class Reach:
    window: int  # earlier vectors to compare with
    near: int  # the last so many are always on the shortlist, being cheap to name
    others: int
    words: int  # of the sketch by which the others are picked; a multiple of 4

    @classmethod
    def of(cls, bits: int, effort: Effort) -> "Reach":
        """Short vectors get a short window, which keeps the search's time for each bit level."""
        if effort == Effort.QUICK:
            return cls(min(12 * bits + 256, 1 << 13), 4, 8, 12)
        return cls(min(64 * bits + 1024, 1 << 15), 16, 32, 64)


def _planes(matrix: Bytes, alphabet: int) -> Iterator[NDArray[Any]]:
    """Bits for each cell, such that rows which agree in more cells share more ones."""
    if alphabet == 2:
        yield matrix
    elif alphabet == 3:
        # Counts, such as genotypes, whose order may be reversed from one row to the next.
        heavy = matrix.sum(axis=1, dtype=np.int32, keepdims=True) > matrix.shape[1]
        lowest = heavy.astype(np.uint8) * 2
        yield matrix != lowest
        yield matrix == 2 - lowest
    else:
        # Two bits and their sum set any four values in a row equally far apart.
        low = matrix & 1 != 0
        high = matrix & 2 != 0
        yield from (low, high, low ^ high)


def _packed(plane: NDArray[Any]) -> Bytes:
    """`np.packbits` along the rows, which for a transposed view is ten times slower than this."""
    if plane.strides[1] == 1:
        return np.packbits(plane, axis=1)
    columns = plane.T.view(np.uint8)
    packed = np.zeros((-(-len(columns) // 8), len(plane)), np.uint8)
    for bit in range(8):
        part = columns[bit::8]
        packed[: len(part)] += part * np.uint8(128 >> bit)
    return packed.T


def as_vectors(matrix: Bytes, alphabet: int, reach: Reach) -> similar.Vectors:
    """Each row as a vector of bits."""
    planes = [_packed(plane) for plane in _planes(matrix, alphabet)]
    packed = np.hstack(planes)
    length = matrix.shape[1] * len(planes)
    rows = np.zeros((len(matrix), -(-packed.shape[1] // _GROUP) * _GROUP), np.uint8)
    rows[:, : packed.shape[1]] = packed
    words = rows.view(np.int64)
    sketches = words
    if words.shape[1] > reach.words and len(words) > _FEW_ROWS:
        # Folding keeps the distance between rows that are near each other.
        sketches = np.zeros((len(words), reach.words), np.int64)
        for start in range(0, words.shape[1], reach.words):
            piece = words[:, start : start + reach.words]
            sketches[:, : piece.shape[1]] ^= piece
    sketched = min(length, 64 * sketches.shape[1])
    return similar.Vectors(
        _measured(words, words, length), _measured(sketches.T.copy(), sketches, sketched)
    )


def _measured(stored: Ints, rows: Ints, length: int) -> similar.Bits:
    ones = np.bitwise_count(rows.view(np.uint64)).sum(axis=1).astype(np.float64)
    variances = ones - ones * ones / length + similar.RIDGE
    return similar.Bits(stored, ones, 1 / variances, length)


def find_similar(
    vectors: similar.Vectors, targets: Ints, picks: int, cells: int, reach: Reach
) -> Ints:
    """For each target, how far back its `picks` best predictors are."""
    listed = reach.near + reach.others
    scores = np.zeros(reach.window)
    scratch = similar.Shortlist(
        np.zeros(reach.window, np.int64),
        scores,
        scores.view(np.int64),
        np.zeros(listed, np.int64),
        np.zeros(listed),
        np.zeros(listed),
        np.zeros((picks, listed)),
        np.zeros(picks),
    )
    distances = np.ones((targets.size, picks), np.int64)
    if picks:
        price = _PRICE / cells
        similar.find_similar(vectors, targets, reach.near, price, scratch, distances)
    return distances
