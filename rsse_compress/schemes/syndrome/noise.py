"""Noise drawn straight from its law, and the coder that sends the noisy block whole."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress import kernels
from rsse_compress.channels.base import Channel, NoiseTable
from rsse_compress.channels.standard import Cover
from rsse_compress.codes.families import complete
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import (
    TIGHT_WIDTHS,
    Symbols,
    add_blocks,
    frozen,
    symbol_width,
    word_count,
)
from rsse_compress.entropy.index_codes import IndexCode
from rsse_compress.kernels.syndrome import noise as noise_kernels
from rsse_compress.schemes.base import Cost
from rsse_compress.schemes.syndrome.coder import Stage, SyndromeCoder, SyndromeDecoder, nanoseconds
from rsse_compress.schemes.syndrome.fused import room

_OUTCOMES, _PATTERNS = range(2)  # children of the key


@dataclass(frozen=True, eq=False)
class Noise:
    """Error patterns that follow `table`. As a search, it serves the complete code."""

    table: NoiseTable
    block: int
    alphabet: int

    @classmethod
    def of(cls, channel: Channel) -> "Noise":
        """The channel's noise. `cover` promises no law, so it gets none."""
        lossless = Cover(channel.block, 0, channel.alphabet)
        table = (channel if channel.has_law else lossless).table
        return cls(table, channel.block, channel.alphabet)

    @property
    def is_silent(self) -> bool:
        return not self.table.outcomes.any()

    def draw(self, count: int, key: Key) -> Blocks:
        errors = np.zeros((count, word_count(self.block, self.alphabet)), np.int64)
        if not self.is_silent:
            noise_kernels.draw(*self._draws(count, key), errors)
        return errors

    def add(self, symbols: Symbols, count: int, key: Key) -> Symbols:
        """The first `count` blocks of `symbols`, plus the patterns that `draw` gives."""
        n, q = self.block, self.alphabet
        is_short = q in TIGHT_WIDTHS and n * symbols.width <= kernels.STEP
        if not is_short or self.table.outcomes.shape[1] > 1:
            noisy = add_blocks(symbols.blocks(n, count), self.draw(count, key), q)
            return Symbols.from_blocks(noisy, n, q)
        out = room(count * n, q)
        noise_kernels.add_packed(*self._draws(count, key), frozen(symbols.data), out)
        return Symbols(out, count * n, q)

    def _draws(self, count: int, key: Key) -> tuple[Ints, noise_kernels.Law, NDArray[np.int32]]:
        """The stream of the patterns, the law, and each block's outcome."""
        width = symbol_width(self.alphabet)
        law = noise_kernels.Law(self.block, self.alphabet, width, self.table.outcomes)
        choices = key.child(_OUTCOMES).choices(self.table.thresholds, count)
        return key.child(_PATTERNS).stream(), law, choices

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        return np.ones(len(syndromes), np.int64), self.draw(len(syndromes), coins)


def verbatim_decoder(channel: Channel) -> SyndromeDecoder:
    return SyndromeDecoder((Stage(complete(channel.block, channel.alphabet)),), IndexCode())


def verbatim(channel: Channel) -> SyndromeCoder:
    """Simulates any channel on a short block, and saves nothing."""
    n = channel.block
    q = channel.alphabet
    noise = Noise.of(channel)
    errors = float(noise.table.probabilities @ noise.table.weights)
    time = nanoseconds(n, n, q)
    if not noise.is_silent:
        time += timing.nanoseconds("noise", block=1, error=errors)
    cost = Cost(n * math.log2(q), 1.0, time, errors)
    return SyndromeCoder(verbatim_decoder(channel), (noise,), cost)
