"""The tree that turns fair coins into a symbol of a law (Han and Hoshi, 1997).

A law cuts the integers below 2^16 into a run for each symbol, at its *edges*. Each coin halves an
interval of them, until that lies within one run.
"""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Cube, Matrix
from rsse_compress.kernels.runtime.jit import kernel

DEPTH = 16

# Columns of `Trees.spans`.
_LAW, _LOW, _SIZE, _SYMBOL = range(4)


class Trees(NamedTuple):
    """The trees of several laws. Node i is the root of law i, and a child follows its parent."""

    children: Matrix[np.int32]  # for each node and coin: a node, or the complement of a symbol
    spans: Matrix[np.int32]  # each node's law, its interval, and the first symbol that it meets


def new_trees(edges: Matrix[np.int64]) -> Trees:
    """`edges` has a row of q + 1 for each law."""
    most = len(edges) * (edges.shape[1] - 2) * DEPTH  # an edge splits one node at each depth
    trees = Trees(np.empty((most, 2), np.int32), np.empty((most, 4), np.int32))
    count = _grow(edges, trees)
    return Trees(trees.children[:count], trees.spans[:count])


@kernel
def _grow(edges: Matrix[np.int64], trees: Trees) -> int:
    spans = trees.spans
    count = len(edges)
    for law in range(count):
        spans[law, _LAW] = law
        spans[law, _LOW] = spans[law, _SYMBOL] = 0
        spans[law, _SIZE] = 1 << DEPTH
    node = 0
    while node < count:
        law, symbol = spans[node, _LAW], np.int64(spans[node, _SYMBOL])
        half = spans[node, _SIZE] >> 1
        for coin in range(2):
            low = spans[node, _LOW] + coin * half
            while edges[law, symbol + 1] <= low:
                symbol += 1
            if low + half <= edges[law, symbol + 1]:
                trees.children[node, coin] = ~symbol
                continue
            trees.children[node, coin] = count
            spans[count, _LAW] = law
            spans[count, _LOW] = low
            spans[count, _SIZE] = half
            spans[count, _SYMBOL] = symbol
            count += 1
        node += 1
    return count


@kernel
def weigh(
    edges: Matrix[np.int64], trees: Trees, outputs: Matrix[np.float64], masses: Cube[np.float64]
) -> None:
    """The posterior mass under each child, for each of some posteriors.

    `outputs[y, i]` is the chance of y under posterior i, and `masses[node, i, coin]` the result. A
    symbol's chance is spread evenly over its run. Only sums are taken, so no digits cancel.
    """
    for node in range(len(masses) - 1, -1, -1):
        law = trees.spans[node, _LAW]
        for coin in range(2):
            child = trees.children[node, coin]
            if child < 0:
                run = edges[law, ~child + 1] - edges[law, ~child]
                share = (trees.spans[node, _SIZE] >> 1) / run
                for posterior in range(outputs.shape[1]):
                    masses[node, posterior, coin] = share * outputs[~child, posterior]
            else:
                for posterior in range(outputs.shape[1]):
                    below = masses[child, posterior, 0] + masses[child, posterior, 1]
                    masses[node, posterior, coin] = below
