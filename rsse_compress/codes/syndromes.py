"""A code's syndromes and shifts, on rows of words."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.budget import is_capped, spend
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, symbol_width, to_blocks, word_count
from rsse_compress.kernels.syndrome import shifts as shifts_kernels

#: Draws that share a random word have at most this many joint values.
LARGEST_BATCH = 1 << 56

# Bytes of one code's tables. Only GF(256) could have more than the large size, up to 16 MiB.
_SMALL_TABLES = 1 << 18
_LARGE_TABLES = 1 << 22

# Nanoseconds, for the budget.
_CALL_WORK = 120_000  # a decoder's fixed work for each stage that has blocks
_TABLES_WORK = 400_000
_JUMP_WORK = 600  # making a new window of the stream
_NEAR_BYTES = 128  # a shorter step through the stream is paid for with the symbols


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

    def shifts(self, key: Key) -> Any:
        """The code's shifts under a key, as the kernels take them."""
        q = self.code.alphabet
        return shifts_kernels.Shifts(
            stream=key.stream(),
            bits=self.code.checks * self.width if self.tight else -1,
            alphabet=q,
            checks=self.code.checks,
            digits=self._digits,
            bound=q**self._digits,
            subtract=self.subtract,
            wanted=self.empty(1),
        )

    @functools.cached_property
    def _digits(self) -> int:
        """The symbols of a shift that share a random word."""
        return max(count for count in range(1, 57) if self.code.alphabet**count <= LARGEST_BATCH)

    @property
    def table_bytes(self) -> int:
        """The size of the tables that give syndromes a byte at a time, on a tight alphabet."""
        block_bytes = -(-self.code.n * self.width // 32) * 4
        return word_count(self.code.checks, self.code.alphabet) * block_bytes * 256 * 8

    def empty(self, count: int) -> Blocks:
        """Room for `count` syndromes."""
        return np.empty((count, word_count(self.code.checks, self.code.alphabet)), np.int64)

    def syndromes(self, blocks: Blocks) -> Blocks:
        out = self.empty(len(blocks))
        if self.code.checks == 0:
            out[:] = 0
        elif self.tight and self.table_bytes <= _LARGE_TABLES:
            # Look-ups in large tables miss the processor's cache.
            look_ups = len(blocks) * self.table_bytes // (256 * 8)
            spend(look_ups * (2 if self.table_bytes <= _SMALL_TABLES else 8))
            shifts_kernels.tight_syndromes(blocks, self._byte_tables, out)
        else:
            spend(2 * (len(blocks) + 1) * self.code.k * self.code.checks)
            self._by_symbols(blocks.view(np.uint8), out.view(np.uint8))
        return out

    def _by_symbols(self, blocks: Bytes, out: Bytes) -> None:
        q, k, checks = self.code.alphabet, self.code.k, self.code.checks
        parity = self.code.parity[::-1, ::-1].copy()
        if arithmetic(q).base != q or k * (q - 1) ** 2 >= 1 << 16:
            shifts_kernels.symbol_syndromes(
                blocks, parity, self.subtract, arithmetic(q).multiply, out
            )
            return
        negated = np.zeros((k, -(-checks // 4) * 4), np.uint16)
        negated[:, :checks] = self.subtract[0, parity]
        out[:] = 0
        shifts_kernels.modular_syndromes(blocks, negated.view(np.int64).T.copy(), checks, q, out)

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
        spend(_CALL_WORK + 1000 * len(self.code.parts))
        if self.code.checks == 0:
            return
        if self.code.is_erasure:
            syndromes = np.zeros_like(self.empty(len(blocks)))
        else:
            syndromes = self.syndromes(blocks)
        if key is not None:
            if is_capped():
                near = _NEAR_BYTES // (8 * syndromes.shape[1] + 1) + 1
                spend(_JUMP_WORK * int(np.count_nonzero(np.abs(np.diff(numbers)) > near)))
            shifts_kernels.fill_checks(self.shifts(key), numbers, syndromes, blocks)
            return
        if not self.tight:
            syndromes = self.subtract[0, syndromes.view(np.uint8)].view(np.int64)
        blocks[:, : syndromes.shape[1]] |= syndromes

    @functools.cached_property
    def _byte_tables(self) -> Ints:
        spend(_TABLES_WORK + 3 * self.table_bytes)
        code = self.code
        width = self.width
        times = arithmetic(code.alphabet).multiply
        # The syndrome of each single bit, from the block's lowest bit up.
        singles = times[code.parity_check.T[::-1, None, :], (1 << np.arange(width))[:, None]]
        columns = to_blocks(singles.reshape(code.n * width, code.checks), code.alphabet)
        columns = np.pad(columns, ((0, -len(columns) % 32), (0, 0))).T
        tables = np.zeros((len(columns), columns.shape[1] // 8, 256), np.int64)
        for bit in range(8):
            tables[..., 1 << bit : 2 << bit] = tables[..., : 1 << bit] ^ columns[:, bit::8, None]
        return tables


_small_maps = functools.lru_cache(maxsize=128)(SyndromeMap)
_large_maps = functools.lru_cache(maxsize=8)(SyndromeMap)


def syndrome_map(code: LinearCode) -> SyndromeMap:
    """Maps are kept with their tables, 64 MiB of those at most."""
    fresh = SyndromeMap(code)
    is_large = fresh.tight and _SMALL_TABLES < fresh.table_bytes <= _LARGE_TABLES
    return _large_maps(code) if is_large else _small_maps(code)
