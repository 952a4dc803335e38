"""Two ways to keep each block within its radius. Tables are by law, level and input."""

import abc
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Floats, Ints, Matrix
from rsse_compress.kernels.priors import filling
from rsse_compress.kernels.priors.filling import PricedSymbols
from rsse_compress.models.priors.arithmetic import exp2, log2, total
from rsse_compress.models.steering.prices import PriceLevels
from rsse_compress.models.steering.sample import BlockSample
from rsse_compress.schemes.coins.posteriors import LONGEST_STRAND

_ERROR_UNIT = 1 << 24
_LARGEST_CAP = 52  # errors; the weight of more could overflow a double


class ExpectedErrors(NamedTuple):
    """Of a sample."""

    cells: Ints  # each symbol's flat index in a table
    wrong: Floats  # each symbol's chance of an error, before corrections
    saving: float  # the sum over blocks of log2 of their patterns' weight; no error weighs 1
    removed: float = 0  # errors that corrections put right
    correction_bits: float = 0


@dataclass(frozen=True)
class BlockBound(abc.ABC):
    by_block: ClassVar[bool]  # whether a strand is a block

    prices: PriceLevels
    move: int  # the least that any block has

    @abc.abstractmethod
    def expect(self, sample: BlockSample, odds: Cube[np.float64]) -> ExpectedErrors:
        """`odds` are those of an error in a symbol that no bound holds back."""

    @abc.abstractmethod
    def steer(
        self, chunk: PricedSymbols, radii: Ints, odds: Cube[np.float64]
    ) -> tuple[Bytes, Matrix[np.uint8]]:
        """The levels and the tilts of all symbols."""


class CorrectedBlocks(BlockBound):
    """Errors are independent, at a price for each block. Those over its radius are put right."""

    by_block = False

    def expect(self, sample: BlockSample, odds: Cube[np.float64]) -> ExpectedErrors:
        levels, _ = fill(sample.symbols, sample.thinned_radii, odds, self.move)
        errors = independent_errors(sample.symbols, levels, odds)
        sizes, wrong = sample.sizes, errors.wrong
        blocks = np.repeat(np.arange(sizes.size), sizes)
        thinning = sample.lengths / sizes
        means = thinning * np.bincount(blocks, wrong)
        deviations = np.sqrt(thinning * np.bincount(blocks, wrong * (1 - wrong))) + 1e-9
        # The mean excess of a normal number over a threshold, by a fit that is good to a tenth.
        slack = np.clip((sample.radii - means) / deviations, 0, 8)
        removed = 0.4 * deviations * exp2(-slack * (1.75 + 0.52 * slack)) + 1e-12
        # Each needs its place among the proposals and its symbol, and each block their number.
        places = log2(sample.lengths / np.maximum(sample.radii, 1)) + 1.44
        symbol = log2(np.array(odds.shape[2] - 1.0))
        numbers = (1 + removed) * log2(1 + removed) - removed * log2(removed)
        bits = removed * (places + symbol) + numbers
        return errors._replace(
            removed=total(removed / thinning), correction_bits=total(bits / thinning)
        )

    def steer(
        self, chunk: PricedSymbols, radii: Ints, odds: Cube[np.float64]
    ) -> tuple[Bytes, Matrix[np.uint8]]:
        return fill(chunk, radii, odds, self.move)[0], np.zeros((0, 0), np.uint8)


class CappedBlocks(BlockBound):
    """All blocks have one price, and each one's errors are conditioned on keeping its radius."""

    by_block = True

    @staticmethod
    def serves(block: int, radius: int) -> bool:
        return block <= LONGEST_STRAND and radius <= _LARGEST_CAP

    def expect(self, sample: BlockSample, odds: Cube[np.float64]) -> ExpectedErrors:
        symbols = self._priced(sample.symbols)
        wrong = np.empty(symbols.inputs.size)
        saving = filling.expect_capped(symbols, odds, sample.radii, _scratch(sample.radii), wrong)
        return ExpectedErrors(_cells(symbols, symbols.levels, odds), wrong, saving)

    def steer(
        self, chunk: PricedSymbols, radii: Ints, odds: Cube[np.float64]
    ) -> tuple[Bytes, Matrix[np.uint8]]:
        symbols = self._priced(chunk)
        tilts = np.empty((chunk.inputs.size, int(radii.max() - 1).bit_length() + 1), np.uint8)
        filling.tilt_capped(symbols, odds, _scratch(radii), tilts)
        return symbols.levels, tilts

    def _priced(self, symbols: PricedSymbols) -> PricedSymbols:
        return symbols._replace(levels=self.prices.moved(symbols.levels, self.move))


def fill(
    symbols: PricedSymbols, targets: Floats | Ints, odds: Cube[np.float64], least_move: int
) -> tuple[Bytes, int]:
    """The levels at which each block's expected errors meet its target, and the last one's move."""
    chances = np.rint(_ERROR_UNIT * odds / (1 + odds)).astype(np.int32)
    levels = np.empty_like(symbols.levels)
    units = (_ERROR_UNIT * targets).astype(np.int64)
    return levels, filling.fill_blocks(symbols, chances, units, least_move, levels)


def independent_errors(
    symbols: PricedSymbols, levels: Bytes, odds: Cube[np.float64]
) -> ExpectedErrors:
    cells, odds = _cells(symbols, levels, odds), odds.ravel()
    saving = total(np.bincount(cells, minlength=odds.size) * log2(1 + odds))
    return ExpectedErrors(cells, (odds / (1 + odds))[cells], saving)


def _cells(symbols: PricedSymbols, levels: Bytes, odds: Cube[np.float64]) -> Ints:
    _, level_count, alphabet = odds.shape
    return (symbols.laws.astype(np.int64) * level_count + levels) * alphabet + symbols.inputs


def _scratch(radii: Ints) -> Floats:
    return np.empty((LONGEST_STRAND + 2, radii.max() + 1))
