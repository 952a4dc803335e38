"""A categorical prior and posterior, from the user's tables, and the choice of their coding."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container.budget import spend
from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.kernels.sampling import tables
from rsse_compress.messages import coins, rejection
from rsse_compress.messages.code import StepReader, StepWriter
from rsse_compress.messages.codings import Coding, SymbolPlan
from rsse_compress.messages.laws import Laws, slices
from rsse_compress.models.priors.arithmetic import log2
from rsse_compress.schemes.coins.prior import expected_coins

_KEPT_EDGES = 1 << 20
_SAMPLE = 1 << 15  # probabilities from which the sizes are expected
_FEWEST_SAMPLED = 16
_REJECTION_WORK = 21  # enough for 32 bits of 1/4 against 1/2 in one block

# Nanoseconds of reading, for the budget.
_BISECTION_WORK = 25
_SEARCH_WORK = 4
_HASH_WORK = 1.5


class TablePrior:
    """Laws that repeat are rounded once. So are a few that do not; many are rounded at each use.

    So only a broadcast prior lets a message ask for more work than the prior's own size warrants.
    """

    def __init__(self, laws: Laws) -> None:
        self.laws, self.count, self.depth = laws, laws.count, laws.depth
        self.symbols = np.empty(self.count, np.uint8 if laws.alphabet <= 256 else np.uint16)
        self._bisections = (laws.alphabet - 1).bit_length()
        self.coin_work = 10 + _SEARCH_WORK * self._bisections
        self._edges: Matrix[np.int32] | None = None
        distinct = laws.without_repeats()
        if distinct.count < self.count or self.count * laws.alphabet <= _KEPT_EDGES:
            self._edges = np.empty((distinct.count, laws.alphabet + 1), np.int32)
            for part in distinct.slices():
                self._edges[part] = distinct.edges(part)
            numbers = np.arange(distinct.count).reshape(distinct.shape)
            self._rows = np.broadcast_to(numbers, laws.shape).reshape(-1)

    def rows(self, coordinates: Ints) -> tables.PriorRows:
        if self._edges is not None:
            return tables.PriorRows(self._edges, self._rows[coordinates], self.depth)
        edges = self.laws.edges(coordinates)
        return tables.PriorRows(edges, np.arange(len(edges)), self.depth)

    def edges(self, coordinates: Ints) -> Matrix[np.int64]:
        edges, rows, _ = self.rows(coordinates)
        return edges[rows].astype(np.int64)

    def hashed(self) -> Iterator[memoryview]:
        """The bytes that stand for the laws in the prior tag."""
        if self._edges is None:
            yield from (_summaries(self.laws.edges(part)).data for part in self.laws.slices())
            return
        summaries = _summaries(self._edges)
        spend(_HASH_WORK * summaries[:1].nbytes * (self.count - len(summaries)))
        for part in slices(self.count, summaries.shape[1]):
            yield summaries.take(self._rows[part], axis=0).data

    def locate(self, points: Ints) -> None:
        for part, rows, found in self._in_parts(np.arange(self.count)):
            tables.locate(rows, points[part], found)

    def advance(self, coordinates: Ints, nodes: Ints, coins: Bytes) -> None:
        for part, rows, found in self._in_parts(coordinates):
            tables.advance(rows, nodes[part], coins[part], found)

    def read_plain(self, code: StepReader, coordinates: Ints) -> None:
        spend(_BISECTION_WORK * self._bisections * coordinates.size)
        for _, rows, found in self._in_parts(coordinates):
            tables.read_plain(code.numbers, rows, found)

    def _in_parts(self, coordinates: Ints) -> Iterator[tuple[slice, tables.PriorRows, Ints]]:
        """A run of the coordinates, their laws, and an array to fill with their symbols."""
        for part in slices(coordinates.size, self.laws.alphabet if self._edges is None else 2):
            found = np.empty(part.stop - part.start, np.int64)
            yield part, self.rows(coordinates[part]), found
            self.symbols[coordinates[part]] = found


class TablePosterior:
    def __init__(self, laws: Laws, prior: TablePrior) -> None:
        self.laws, self.prior = laws, prior

    def bias(self, coordinates: Ints, nodes: Ints, crossovers: Floats) -> None:
        for part in self.laws.slices(nodes.size):
            rows, chances = self.prior.rows(coordinates[part]), self.laws.chances(coordinates[part])
            tables.bias(rows, nodes[part], chances, crossovers[part])

    def write_plain(self, code: StepWriter, private: Ints, coordinates: Ints) -> None:
        for part in self.laws.slices(coordinates.size):
            which = coordinates[part]
            drawn = np.empty(which.size, np.int64)
            code.make_room((self.prior.depth // 8 + 2) * which.size + 8)
            rows, chances = self.prior.rows(which), self.laws.chances(which)
            tables.write_plain(code.numbers, rows, chances, private, drawn)
            self.prior.symbols[which] = drawn

    def table(self) -> tuple[Matrix[np.int64], Matrix[np.float64]]:
        coordinates = np.arange(self.prior.count)
        return self.prior.edges(coordinates), self.laws.chances(coordinates)


def plans(posterior: TablePosterior) -> Iterator[SymbolPlan]:
    count, alphabet, depth = posterior.prior.count, posterior.laws.alphabet, posterior.prior.depth
    if count == 0:
        yield SymbolPlan(0, Coding.PLAIN, posterior)
        return
    # A prime step would still meet one column only in some shapes; the golden ratio's does not.
    taken = min(count, max(_SAMPLE // alphabet, _FEWEST_SAMPLED))
    spread = (
        np.arange(taken) * 0.6180339887498949 % 1 * count if taken < count else np.arange(count)
    )
    which = spread.astype(np.int64)
    chances, edges = posterior.laws.chances(which), posterior.prior.edges(which)
    plain = _sum(chances * -log2(np.diff(edges) / 2.0**depth)) * count / taken
    yield SymbolPlan(plain, Coding.PLAIN, posterior)
    if count >= coins.FEWEST:
        entropy = _sum(chances * -log2(np.maximum(chances, 1e-30))) * count / taken
        # Edges of 30 digits are seldom round, and a walk then takes two coins beyond the surprise.
        fair = _sum(expected_coins(edges)) / taken if depth == 16 else plain / count + 2
        # A symbol that the prior did not expect takes more coins than a fair walk does.
        coin_bits = coins.expected_bits(count, max(fair, plain / count), plain - entropy)
        yield SymbolPlan(coin_bits, Coding.COINS, posterior)
    if rejection.is_worth_trying(count, alphabet, _REJECTION_WORK):
        yield SymbolPlan.by_rejection(posterior, _REJECTION_WORK)


def _summaries(edges: Matrix[np.int32]) -> NDArray[Any]:
    """A row for each law: its inner edges, or for a large alphabet their fingerprint."""
    if edges.shape[1] <= 257:
        return np.ascontiguousarray(edges[:, 1:-1], "<u2")
    words = np.empty(len(edges), np.int64)
    tables.fingerprint(edges, words)
    return words[:, None]


def _sum(values: NDArray[Any]) -> float:
    """In one order on every machine."""
    return float(values.ravel().cumsum()[-1])
