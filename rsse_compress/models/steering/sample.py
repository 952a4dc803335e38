"""The part of a chunk on which prices and laws are worked out."""

from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.kernels.priors.filling import PricedSymbols

_LEAST_SYMBOLS = 1 << 16
_SHARE = 32  # a larger chunk gives one symbol in so many
_LEAST_BLOCKS = 64
_GOLDEN = 0x9E3779B1  # 2^32 over the golden ratio: its multiples fall in step with no period


@dataclass(frozen=True)
class BlockSample:
    """Some blocks of a chunk. Long ones are thinned."""

    symbols: PricedSymbols
    importance: Floats  # 0 where it is infinite
    radii: Ints  # of the whole blocks, as are the lengths
    lengths: Ints
    scale: float  # symbols of the chunk for each of the sample

    @classmethod
    def of(cls, chunk: PricedSymbols, radii: Ints, importance: np.ndarray | None) -> "BlockSample":
        count = chunk.inputs.size
        wanted = max(_LEAST_SYMBOLS, count // _SHARE)
        step = max(min(count // wanted, radii.size // _LEAST_BLOCKS), 1)
        numbers = np.arange(radii.size // step)
        blocks = numbers * step + _scattered(numbers, step)
        starts = np.where(blocks > 0, chunk.ends[blocks - 1], 0)
        lengths = chunk.ends[blocks] - starts
        thinning = max(int(lengths.sum()) // (2 * wanted), 1)
        sizes = -(-lengths // thinning)
        ends = sizes.cumsum()
        numbers = np.arange(ends[-1])
        positions = np.repeat(starts - (ends - sizes) * thinning, sizes) + numbers * thinning
        if thinning > 1:
            positions += _scattered(numbers, thinning)
            positions = np.minimum(positions, np.repeat(starts + lengths - 1, sizes))
        weights = np.ones(positions.size) if importance is None else importance[positions]
        symbols = PricedSymbols(
            chunk.inputs[positions], chunk.laws[positions], chunk.levels[positions], ends
        )
        weights = np.where(np.isfinite(weights), weights, 0).astype(float)
        return cls(symbols, weights, radii[blocks], lengths, count / positions.size)

    @property
    def sizes(self) -> Ints:
        """The symbols that it has of each block."""
        return np.diff(self.symbols.ends, prepend=0)

    @property
    def thinned_radii(self) -> Floats:
        return self.radii * self.sizes / self.lengths


def _scattered(numbers: Ints, bound: int) -> Ints:
    return (numbers * _GOLDEN & 0xFFFFFFFF) * bound >> 32
