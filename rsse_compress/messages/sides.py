"""What the codings need of a prior and of a posterior, be they tables or a lattice.

Each coordinate's prior cuts the *points*, the integers below 2^depth, into a run for each symbol.
"""

from typing import Protocol

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.messages.code import StepReader, StepWriter


class PriorSide(Protocol):
    """It also keeps the sample, which each of its methods fills in."""

    count: int
    depth: int

    @property
    def coin_work(self) -> float:
        """Nanoseconds of `advance` for a coin, for the budget."""

    def locate(self, points: Ints) -> None:
        """Give each coordinate the symbol that owns its point."""

    def advance(self, coordinates: Ints, nodes: Ints, coins: Bytes) -> None:
        """Move each node by its coin. One that has found its symbol becomes 0."""

    def read_plain(self, code: StepReader, coordinates: Ints) -> None: ...


class PosteriorSide(Protocol):
    @property
    def prior(self) -> PriorSide: ...

    def bias(self, coordinates: Ints, nodes: Ints, crossovers: Floats) -> None:
        """Fill in the chance of each next coin's less likely side, negative if that is a zero."""

    def write_plain(self, code: StepWriter, private: Ints, coordinates: Ints) -> None:
        """Draw these symbols, and code them under their priors."""

    def table(self) -> tuple[Matrix[np.int64], Matrix[np.float64]]:
        """For each coordinate, the edges and masses of a range of symbols that has all the mass."""
