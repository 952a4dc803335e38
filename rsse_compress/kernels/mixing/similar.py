"""For each vector of bits, the earlier ones that predict it best. Only the encoder searches.

The choice is forward selection, as in regression: each pick explains the most of the variance
that the picks before it left. It uses only + - * /, which round alike on every processor.
"""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Floats, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import leading_zeros, popcount

_TILE = 32  # candidates of which only the best may enter the shortlist
RIDGE = 0.25  # keeps a vector with no variance left from seeming to explain anything


class Bits(NamedTuple):
    words: Matrix[np.int64]
    ones: Floats  # for each vector
    scales: Floats  # 1 / its variance, which here is a sum of squares
    length: int


class Vectors(NamedTuple):
    whole: Bits  # word w of vector i is at [i, w]
    sketches: Bits  # shorter, and at [w, i], so that one instruction serves several vectors


class Shortlist(NamedTuple):
    shared: Ints  # for each candidate, the ones that it shares with the target
    scores: Floats
    score_bits: Ints  # the same memory: positive floats sort as their bits do
    shortlist: Ints
    covariances: Floats
    variances: Floats
    loadings: Matrix[np.float64]  # of each listed vector, on each pick
    scales: Floats  # 1 / the variance that each pick had left


@inline
def _covariance(vectors: Bits, left: int, right: int) -> float:
    shared = 0
    for word in range(vectors.words.shape[1]):
        shared += popcount(
            vectors.words[np.uint64(left), word] & vectors.words[np.uint64(right), word]
        )
    return shared - vectors.ones[left] * vectors.ones[right] / vectors.length


@routine
def _score(vectors: Bits, target: int, first: int, scratch: Shortlist) -> None:
    """The variance that each of the vectors from `first` up to the target explains alone."""
    count = target - first
    shared = scratch.shared
    for index in range(count):
        shared[index] = 0
    for word in range(0, vectors.words.shape[0], 4):
        a = vectors.words[word, target]
        b = vectors.words[word + 1, target]
        c = vectors.words[word + 2, target]
        d = vectors.words[word + 3, target]
        if a | b | c | d:
            for index in range(count):
                at = np.uint64(first + index)
                shared[index] += (
                    popcount(a & vectors.words[word, at])
                    + popcount(b & vectors.words[word + 1, at])
                    + popcount(c & vectors.words[word + 2, at])
                    + popcount(d & vectors.words[word + 3, at])
                )
    mean = vectors.ones[target] / vectors.length
    for index in range(count):
        at = np.uint64(first + index)
        covariance = shared[index] - mean * vectors.ones[at]
        scratch.scores[index] = covariance * covariance * vectors.scales[at]


@routine
def _list_best(count: int, near: int, scratch: Shortlist) -> int:
    """List the `near` last candidates and the best of the others. Returns how many are listed."""
    shortlist = scratch.shortlist
    near = min(near, count)
    for place in range(near):
        shortlist[place] = count - 1 - place
    size = near
    for start in range(0, count - near, _TILE):
        best = 0
        for index in range(min(_TILE, count - near - start)):
            at = start + index
            best = max(best, scratch.score_bits[np.uint64(at)] & -1 << 24 | at)
        if size < shortlist.size or best > shortlist[size - 1]:
            size = min(size + 1, shortlist.size)
            place = size - 1
            while place > near and shortlist[place - 1] < best:
                shortlist[place] = shortlist[place - 1]
                place -= 1
            shortlist[place] = best
    for place in range(size):
        shortlist[place] &= (1 << 24) - 1
    return size


@kernel
def find_similar(
    vectors: Vectors,
    targets: Ints,
    near: int,
    price: float,
    scratch: Shortlist,
    distances: Matrix[np.int64],
) -> None:
    """Fill a row of `distances` for each target, from as many vectors as `scratch` holds.

    A bit of a distance must explain `price` times the variance that is left.
    """
    shortlist = scratch.shortlist
    whole = vectors.whole
    for number in range(targets.size):
        target = targets[number]
        first = max(0, target - scratch.shared.size)
        _score(vectors.sketches, target, first, scratch)
        size = _list_best(target - first, near, scratch)
        left = 1 / whole.scales[target]
        for place in range(size):
            other = first + shortlist[place]
            scratch.covariances[place] = _covariance(whole, target, other)
            scratch.variances[place] = 1 / whole.scales[other]
        for pick in range(min(size, distances.shape[1])):
            best = 0
            best_gain = -np.inf
            for place in range(size):
                bits = 64 - leading_zeros(target - first - shortlist[place])
                gain = scratch.covariances[place] * scratch.covariances[place]
                gain = gain / scratch.variances[place] - price * bits * left
                if gain > best_gain:
                    best = place
                    best_gain = gain
            distances[number, pick] = target - first - shortlist[best]
            variance = scratch.variances[best]
            slope = scratch.covariances[best] / variance
            left = max(left - slope * slope * variance, RIDGE)
            if pick + 1 == distances.shape[1]:
                break
            for place in range(size):
                loading = _covariance(whole, first + shortlist[place], first + shortlist[best])
                for earlier in range(pick):
                    shared = scratch.loadings[earlier, place] * scratch.loadings[earlier, best]
                    loading -= shared * scratch.scales[earlier]
                scratch.loadings[pick, place] = loading
                scratch.covariances[place] -= slope * loading
                rest = scratch.variances[place] - loading * loading / variance
                scratch.variances[place] = max(rest, RIDGE)
            scratch.scales[pick] = 1 / variance
            scratch.covariances[best] = 0
