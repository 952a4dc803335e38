"""Packed blocks, sorted into a pile for each state of a mixture."""

import numpy as np
from numpy.typing import NDArray

from rsse_compress import kernels
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, frozen
from rsse_compress.kernels.entropy import packing
from rsse_compress.kernels.syndrome import states as states_kernels
from rsse_compress.schemes.syndrome.fused import room


class Piles:
    """Block i belongs to the pile `states[i]`. A pile is read and written as symbols."""

    def __init__(self, states: NDArray[np.int32], state_count: int, n: int, alphabet: int) -> None:
        self._states = states
        self._n = n
        self._alphabet = alphabet
        self._bits = n * TIGHT_WIDTHS[alphabet]
        tallies = np.zeros((states_kernels.TALLIES, state_count), np.int64)
        states_kernels.tally(states, tallies)
        counts = tallies.sum(axis=0)
        #: The number of blocks of each state that has any.
        self.sizes = {state: count for state, count in enumerate(counts.tolist()) if count}
        self._lengths = -(-counts * self._bits // 8)
        spans = self._lengths + packing.SLACK
        self._starts = spans.cumsum() - spans
        self._data = np.empty(spans.sum(), np.uint8)

    @staticmethod
    def holds(n: int, alphabet: int) -> bool:
        """Whether the kernels take such blocks."""
        width = TIGHT_WIDTHS.get(alphabet, 0)
        return 0 < n * width <= kernels.STEP

    def deal(self, symbols: Symbols) -> None:
        """Fill the piles from all the blocks."""
        cursors = np.zeros(2 * self._starts.size, np.int64)
        cursors[::2] = 8 * self._starts
        data = frozen(symbols.data)
        states_kernels.deal(data, self._bits, self._states, cursors, self._data)

    def collect(self) -> Symbols:
        """All the blocks, in their order."""
        count = self._states.size * self._n
        out = room(count, self._alphabet)
        positions = 8 * self._starts
        states_kernels.collect(frozen(self._data), self._bits, self._states, positions, out)
        return Symbols(out, count, self._alphabet)

    def __getitem__(self, state: int) -> Symbols:
        return Symbols(self._bytes(state), self.sizes[state] * self._n, self._alphabet)

    def __setitem__(self, state: int, symbols: Symbols) -> None:
        self._bytes(state)[:] = symbols.data

    def _bytes(self, state: int) -> Bytes:
        return self._data[self._starts[state] :][: self._lengths[state]]
