"""Symbols whose prior and posterior are rows of tables.

A *node* is a one, followed by the coins that its coordinate has tossed. Element i of
`PriorRows.rows`, and row i of `posteriors`, belong to node, point or symbol i.
"""

import math
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.kernels.entropy.numbers import Numbers
from rsse_compress.kernels.runtime.generator import next_word
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import leading_zeros, shift_down
from rsse_compress.kernels.sampling.fields import read_share, write_share

_FINGERPRINT_FACTOR = 6364136223846793005


class PriorRows(NamedTuple):
    """A law's edges cut the integers below 2^depth into a run for each symbol."""

    edges: Matrix[np.int32]
    rows: Ints
    depth: int


@kernel
def round_priors(weights: Matrix[np.int64], depth: int, edges: Matrix[np.int32]) -> None:
    """Each edge is the nearest to its share of the weights that leaves every symbol a run."""
    alphabet = weights.shape[1]
    whole = 1 << depth
    for row in range(len(weights)):
        total = 0
        for symbol in range(alphabet):
            total += weights[row, symbol]
        below = 0
        edge = 0
        edges[row, 0] = 0
        for symbol in range(1, alphabet):
            below += weights[row, symbol - 1]
            nearest = np.uint64(2 * whole * below + total) // np.uint64(2 * total)
            edge = min(max(int(np.int64(nearest)), edge + 1), whole - alphabet + symbol)
            edges[row, symbol] = edge
        edges[row, alphabet] = whole


@kernel
def fingerprint(edges: Matrix[np.int32], words: Ints) -> None:
    """A word for each law, which a change to any one edge changes."""
    for row in range(words.size):
        word = 0
        for symbol in range(1, edges.shape[1] - 1):
            word = word * _FINGERPRINT_FACTOR + edges[row, symbol]
        words[row] = word


@inline
def interval_of(node: int, depth: int) -> tuple[int, int]:
    """Its start and its size."""
    tossed = 63 - leading_zeros(node)
    return node - (1 << tossed) << depth - tossed, 1 << depth - tossed


@inline
def _owner(edges: Matrix[np.int32], row: int, point: int) -> int:
    symbol, left = 0, edges.shape[1] - 1
    while left > 1:
        half = left >> 1
        symbol += half * (edges[np.uint64(row), np.uint64(symbol + half)] <= point)
        left -= half
    return symbol


@kernel
def locate(prior: PriorRows, points: Ints, symbols: Ints) -> None:
    for at in range(points.size):
        symbols[at] = _owner(prior.edges, prior.rows[at], points[at])


@kernel
def bias(prior: PriorRows, nodes: Ints, posteriors: Matrix[np.float64], crossovers: Floats) -> None:
    """The chance of each next coin's less likely side, negative if that is a zero."""
    edges = prior.edges
    for at in range(nodes.size):
        row = np.uint64(prior.rows[at])
        low, size = interval_of(nodes[at], prior.depth)
        middle = low + (size >> 1)
        zero = one = 0.0
        symbol = _owner(edges, prior.rows[at], low)
        start = np.int64(edges[row, np.uint64(symbol)])
        while start < low + size:
            end = np.int64(edges[row, np.uint64(symbol + 1)])
            density = posteriors[at, np.uint64(symbol)] / (end - start)
            zero += density * max(min(end, middle) - max(start, low), 0)
            one += density * max(min(end, low + size) - max(start, middle), 0)
            symbol, start = symbol + 1, end
        crossovers[at] = math.copysign(min(zero, one) / (zero + one), zero - one)


@kernel
def advance(prior: PriorRows, nodes: Ints, coins: Bytes, symbols: Ints) -> None:
    """Move each node by its coin. One that lies within a symbol's run becomes 0."""
    for at in range(nodes.size):
        node, row = 2 * nodes[at] + (coins[at] >> 7), prior.rows[at]
        low, size = interval_of(node, prior.depth)
        symbols[at] = symbol = _owner(prior.edges, row, low)
        nodes[at] = node * (low + size > prior.edges[np.uint64(row), np.uint64(symbol + 1)])


@inline
def _draw(private: Ints, masses: Floats) -> int:
    total = 0.0
    for symbol in range(masses.size):
        total += masses[symbol]
    target = shift_down(next_word(private), 11) / 2.0**53 * total
    below, drawn = 0.0, 0
    for symbol in range(masses.size):
        if masses[symbol] > 0 and below <= target:
            drawn = symbol
        below += masses[symbol]
    return drawn


@kernel
def write_plain(
    numbers: Numbers, prior: PriorRows, posteriors: Matrix[np.float64], private: Ints, symbols: Ints
) -> None:
    """Draw each symbol, and code it under its prior, by bisection."""
    edges = prior.edges
    for at in range(symbols.size):
        symbols[at] = _draw(private, posteriors[at])
        row, low, high = prior.rows[at], 0, edges.shape[1] - 1
        while high - low > 1:
            middle, end = low + high >> 1, np.int64(edges[row, high])
            upper = np.int64(symbols[at] >= middle)
            write_share(numbers, upper, end - edges[row, middle], end - edges[row, low])
            low, high = (middle, high) if upper else (low, middle)


@kernel
def read_plain(numbers: Numbers, prior: PriorRows, symbols: Ints) -> None:
    edges = prior.edges
    for at in range(symbols.size):
        row, low, high = prior.rows[at], 0, edges.shape[1] - 1
        while high - low > 1:
            middle, end = low + high >> 1, np.int64(edges[row, high])
            upper = read_share(numbers, end - edges[row, middle], end - edges[row, low])
            low, high = (middle, high) if upper else (low, middle)
        symbols[at] = low
