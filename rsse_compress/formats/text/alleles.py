"""Telling whether 0 is a missing value, as it is among the numbered alleles of STRUCTURE."""

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text.columns import Columns, sample_rows
from rsse_compress.formats.text.values import Cells, Mask
from rsse_compress.kernels.text.vocabulary import KEPT, SYMBOL

#: The most cells that 0 may fill: by its rarity alone, and in a table that has alleles in pairs.
_RARE, _RARE_IN_PAIRS = 0.1, 0.2
#: More values than this are amounts, and 0 is one of them.
_MOST_ALLELES = 32


def _come_in_pairs(zeros: Mask) -> bool:
    """Whether the zeros fill both of two rows, as the alleles of a failed call do."""
    end = len(zeros) // 2 * 2
    first, second = zeros[:end:2], zeros[1:end:2]
    both, either = np.count_nonzero(first & second), np.count_nonzero(first | second)
    return bool(both >= 3 and both >= 0.9 * either)


def _names_pairs(names: Cells) -> bool:
    """Whether each name stands twice, one after the other."""
    end = names.size // 2 * 2
    is_doubled = (names[:end:2] == names[1:end:2]).all()
    return bool(end >= 4 and is_doubled and 2 * np.unique(names[:end]).size == end)


def is_zero_missing(table: Columns, roles: Bytes, options: ReadingOptions) -> bool:
    """Whether the symbols count from 1, and a 0 among them is a code.

    It is if zeros come in pairs, or are few where samples have two rows or markers two columns, or
    are far rarer than any other value.
    """
    if "none" in map(str.lower, options.table.missing):
        return False
    # The first two thirds of these rows are adjacent.
    rows = sample_rows(table.cells, roles.size)
    rows = rows if len(rows) == len(table.cells) else rows[: len(rows) // 2]
    numbers = table.values.numbers[rows[:, roles == SYMBOL]]
    zeros = numbers == 0
    alleles, counts = np.unique(numbers[numbers > 0], return_counts=True)
    is_from_one = 2 <= alleles.size <= _MOST_ALLELES and alleles[0] == 1 and not (alleles % 1).any()
    is_signed = ((numbers < 0) & (numbers > -9)).any()
    if (
        not is_from_one
        or is_signed
        or not zeros.any()
        or options.alphabet not in (None, alleles.size)
    ):
        return False
    share = zeros.sum() / (zeros.sum() + counts.sum())
    if share < 1 / 2 and (_come_in_pairs(zeros) or _come_in_pairs(zeros.T)):
        return True
    names = np.unique(np.array(table.names or [b""] * roles.size, object), return_inverse=True)[1]
    labels = [*rows[:, roles == KEPT].T[:4], names[roles == SYMBOL]]
    if share < _RARE_IN_PAIRS and any(map(_names_pairs, labels)):
        return True
    # Counts of the commoner allele have few zeros too, but then more twos than ones.
    are_counts = alleles.size == 2 and 4 * counts[1] > 5 * counts[0]
    return bool(share < _RARE and 3 * zeros.sum() < counts.min() and not are_counts)
