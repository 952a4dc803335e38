"""A code's syndromes and shifts, on rows of words."""

import functools
from dataclasses import dataclass

import numpy as np

from rsse_compress import kernels
from rsse_compress.algebra.field import arithmetic
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, symbol_width, to_blocks, word_count

#: Draws that share a random word have at most this many joint values.
LARGEST_BATCH = 1 << 56


@dataclass(frozen=True)
class SyndromeMap:
    """The tables that apply one code to many blocks."""

    code: LinearCode

    @property
    def tight(self) -> bool:
        return self.code.alphabet in TIGHT_WIDTHS

    @property
    def width(self) -> int:
        return symbol_width(self.code.alphabet)

    @property
    def subtract(self) -> Bytes:
        return arithmetic(self.code.alphabet).subtract

    @functools.cached_property
    def shape(self) -> tuple[int, int, int, int, int]:
        """How shifts are drawn; see `kernels.syndrome.shifts`."""
        q, checks = self.code.alphabet, self.code.checks
        digits = max(count for count in range(1, 57) if q**count <= LARGEST_BATCH)
        return checks * self.width if self.tight else -1, q, checks, digits, q**digits

    def empty(self, count: int) -> Blocks:
        """Room for `count` syndromes."""
        return np.empty((count, word_count(self.code.checks, self.code.alphabet)), np.int64)

    def syndromes(self, blocks: Blocks) -> Blocks:
        out = self.empty(len(blocks))
        if self.code.checks == 0:
            out[:] = 0
        elif self.tight:
            kernels.syndrome.shifts.tight_syndromes(blocks, self._byte_tables, out)
        else:
            parity = self.code.parity[::-1, ::-1].copy()
            times = arithmetic(self.code.alphabet).multiply
            rows, checks = blocks.view(np.uint8), out.view(np.uint8)
            kernels.syndrome.shifts.symbol_syndromes(rows, parity, self.subtract, times, checks)
        return out

    def numbers(self, syndromes: Blocks) -> Ints:
        """Short syndromes as the numbers that their symbols spell."""
        if self.tight:
            return syndromes[:, 0]
        places = self.code.alphabet ** np.arange(self.code.checks)
        return syndromes.view(np.uint8)[:, : self.code.checks] @ places

    def fill_checks(self, blocks: Blocks, key: Key | None, numbers: Ints) -> None:
        """Complete messages, in place, to the words whose syndromes are the shifts `numbers`.

        With no key the shifts are zero, and the words are codewords.
        """
        if self.code.checks == 0:
            return
        syndromes = self.syndromes(blocks)
        if key is not None:
            kernels.syndrome.shifts.fill_checks(
                key.stream(), self.shape, numbers, syndromes, self.subtract, self.empty(1), blocks
            )
            return
        if not self.tight:
            syndromes = self.subtract[0, syndromes.view(np.uint8)].view(np.int64)
        blocks[:, : syndromes.shape[1]] |= syndromes

    @functools.cached_property
    def _byte_tables(self) -> Ints:
        code, width = self.code, self.width
        times = arithmetic(code.alphabet).multiply
        # The syndrome of each single bit, from the block's lowest bit up.
        singles = times[code.parity_check.T[::-1, None, :], (1 << np.arange(width))[:, None]]
        columns = to_blocks(singles.reshape(code.n * width, code.checks), code.alphabet)
        columns = np.pad(columns, ((0, -len(columns) % 32), (0, 0))).T
        tables = np.zeros((len(columns), columns.shape[1] // 8, 256), np.int64)
        for bit in range(8):
            tables[..., 1 << bit : 2 << bit] = tables[..., : 1 << bit] ^ columns[:, bit::8, None]
        return tables


@functools.lru_cache(maxsize=128)
def syndrome_map(code: LinearCode) -> SyndromeMap:
    return SyndromeMap(code)
