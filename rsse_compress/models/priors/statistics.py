"""How far a sample of a chunk's symbols is from uniform: in all, by column and by row."""

import math
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.core.symbols import Symbols, frozen
from rsse_compress.kernels.priors import counting
from rsse_compress.models.priors.arithmetic import log2

_COLUMNS = 192
_ROWS = 96
_UNEVEN = 0.01  # for each bit of a symbol; over four deviations of a sample of random symbols
_COUNTS = np.arange(_COLUMNS * _ROWS + 1)
_TIMES_LOG = np.rint(256 * _COUNTS * log2(np.maximum(_COUNTS, 1.0))).astype(np.int64)


@dataclass(frozen=True)
class SymbolStatistics:
    """The gains are in bits of the input's entropy a symbol. Noise leaves less of them."""

    chances: Floats  # of each symbol
    column_gain: float
    row_gain: float
    has_rows: bool
    is_uneven: bool  # by more than chance explains

    @classmethod
    def uniform(cls, alphabet: int) -> "SymbolStatistics":
        """What a sample of random symbols would show."""
        return cls(np.full(alphabet, 1 / alphabet), 0, 0, False, False)


def sample_statistics(symbols: Symbols, period: int | None) -> SymbolStatistics:
    """From a window of columns, in rows that are spread over the chunk."""
    count, alphabet = symbols.count, symbols.alphabet
    has_rows = period is not None and 2 * period <= count
    period = min(period or _COLUMNS, count)
    rows = min(count // period, _ROWS)
    columns = min(period, _COLUMNS)
    by_row = np.zeros((rows, alphabet), np.int64)
    by_column = np.zeros((columns, alphabet), np.int64)
    start = (period - columns) // 2
    stride = count // period // rows * period
    counting.sample(frozen(symbols.data), symbols.width, start, stride, by_row, by_column)
    totals = by_row.sum(axis=0, keepdims=True)
    whole = _entropy(totals)
    return SymbolStatistics(
        chances=totals[0] / (rows * columns),
        column_gain=max(whole - _entropy(by_column), 0),
        row_gain=max(whole - _entropy(by_row), 0),
        has_rows=has_rows,
        is_uneven=_is_uneven(by_row) or _is_uneven(by_column),
    )


def _is_uneven(counts: np.ndarray) -> bool:
    """Whether two symbols of a group agree too often. Unlike an entropy, this has no bias."""
    groups, alphabet = counts.shape
    size = int(counts[0].sum())
    agreeing = int((counts * (counts - 1)).sum())
    allowance = 1 + _UNEVEN * (alphabet - 1).bit_length()
    return agreeing * alphabet > groups * size * (size - 1) * allowance


def _entropy(counts: np.ndarray) -> float:
    """Of a symbol, given its group; each is a row. Miller's term makes up for their small size."""
    size = int(counts[0].sum())
    bits = (len(counts) * _TIMES_LOG[size] - _TIMES_LOG[counts].sum()) / 256
    bits += (np.count_nonzero(counts) - len(counts)) / (2 * math.log(2))
    return float(bits) / (len(counts) * size)
