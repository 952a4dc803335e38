"""The signs of atoms as a path through a random binary tree, and a beam search for a good one.

A node's *label* is a hash of the path to it, and its low bits are the signs of one segment of
atoms. A one is a minus. The search sees the atoms' projections alone, and changes only the size.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import shift_down

#: The first bits of a path have no segment, and as many segments follow its last bit.
DELAY = 8

# Of SplitMix64 (Steele, Lea and Flood, 2014), as signed words.
_GAMMA = 0x9E3779B97F4A7C15 - (1 << 64)
_FIRST_FACTOR = 0xBF58476D1CE4E5B9 - (1 << 64)
_SECOND_FACTOR = 0x94D049BB133111EB - (1 << 64)

_NO_BIT = 2
_BINS = 1024


class Beam(NamedTuple):
    """The best paths so far, and the memory to extend them. A score is a path's signed sum."""

    labels: Ints
    scores: Floats
    child_labels: Ints
    child_scores: Floats
    sums: Matrix[np.float64]  # of a segment: for each byte of a label, by its value
    counts: NDArray[np.int32]


def new_beam(width: int, segment: int) -> Beam:
    """At the root, which is its one path."""
    labels, scores = np.zeros(width + 1, np.int64), np.zeros(width + 1)
    children = np.empty(2 * width, np.int64), np.empty(2 * width)
    sums = np.empty((-(-segment // 8), 256))
    return Beam(labels, scores, *children, sums, np.empty(_BINS, np.int32))


@inline
def _child(label: int, branch: int) -> int:
    mixed = label + (branch + 1) * _GAMMA
    mixed = (mixed ^ shift_down(mixed, 30)) * _FIRST_FACTOR
    mixed = (mixed ^ shift_down(mixed, 27)) * _SECOND_FACTOR
    return mixed ^ shift_down(mixed, 31)


@kernel
def expand(path: Bytes, signs: Matrix[np.int32]) -> None:
    """A row of signs for each segment. There are as many as the path has bits."""
    label = 0
    for depth in range(path.size + DELAY):
        label = _child(label, path[depth] if depth < path.size else _NO_BIT)
        for atom in range(signs.shape[1] if depth >= DELAY else 0):
            signs[depth - DELAY, atom] = 1 - 2 * (label >> atom & 1)


@routine
def _score_children(beam: Beam, count: int, projections: Floats) -> None:
    """Add to each child's score what its label makes of a segment."""
    for byte in range(-(-projections.size // 8)):
        sums = beam.sums[byte]
        sums[0] = 0
        for bit in range(8):
            atom = 8 * byte + bit
            projection = projections[atom] if atom < projections.size else 0.0
            for value in range(1 << bit):
                sums[value + (1 << bit)] = sums[value] - projection
                sums[value] += projection
        for child in range(count):
            beam.child_scores[child] += sums[beam.child_labels[child] >> 8 * byte & 255]


@kernel
def grow(beam: Beam, paths: int, projections: Floats, origins: NDArray[np.int32]) -> int:
    """Add a bit to each path, and keep the best. Returns their number.

    `origins` gets twice each kept path's parent, plus its new bit. A histogram finds the cut, so
    the order within the last bin is left to chance.
    """
    width, children = beam.labels.size - 1, 2 * paths
    for child in range(children):
        beam.child_labels[child] = _child(beam.labels[child >> 1], child & 1)
        beam.child_scores[child] = beam.scores[child >> 1]
    _score_children(beam, children, projections)
    scores = beam.child_scores
    best = worst = scores[0]
    for child in range(children):
        best, worst = max(best, scores[child]), min(worst, scores[child])
    scale = (_BINS - 1) / (best - worst + 1e-9)
    for number in range(_BINS):
        beam.counts[number] = 0
    for child in range(children):
        beam.counts[np.uint64(int((best - scores[child]) * scale))] += 1
    last, room = 0, width
    while last < _BINS - 1 and beam.counts[last] < room:
        room -= beam.counts[last]
        last += 1
    kept = np.uint64(0)
    for child in range(children):
        beam.labels[kept], beam.scores[kept] = beam.child_labels[child], scores[child]
        origins[kept] = child
        number = int((best - scores[child]) * scale)
        room -= number == last
        kept += np.uint64((number < last) | (number == last) & (room >= 0))
    return int(kept)


@kernel
def end_paths(beam: Beam, paths: int, projections: Matrix[np.float64]) -> None:
    """Put in `child_scores` what each path would score if it ended here, with these segments.

    A path that is shorter than the delay has fewer segments, the last of those that follow it.
    """
    for path in range(paths):
        beam.child_labels[path], beam.child_scores[path] = beam.labels[path], beam.scores[path]
    for segment in range(len(projections) - DELAY, len(projections)):
        for path in range(paths):
            beam.child_labels[path] = _child(beam.child_labels[path], _NO_BIT)
        if segment >= 0:
            _score_children(beam, paths, projections[segment])
