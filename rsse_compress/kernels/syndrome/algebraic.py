"""Berlekamp-Massey, the root search and Forney's formula, for q-ary BCH and Reed-Solomon codes.

Elements of the locator field are held as logarithms, with -1 for zero. Sums go through Zech's
logarithms, so one routine serves every characteristic.
"""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Blocks, Ints, Matrix
from rsse_compress.kernels.entropy.packing import field, xor_field
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.syndrome.shifts import Shifts, find_wanted

ZERO = -1


class FieldTables(NamedTuple):
    """What the search knows of the code."""

    n: int
    width: int
    first_root: int
    minus_one: int
    zech: Ints  # the logarithm of 1 + x^i
    symbol_logs: Ints
    symbols: Ints  # by logarithm; 0 for an element outside the alphabet
    allowed: Matrix[np.int64]  # an outcome a row


@inline
def _times(left: int, right: int, order: int) -> int:
    if left < 0 or right < 0:
        return ZERO
    return left + right - (order if left + right >= order else 0)


@inline
def _plus(left: int, right: int, zech: Ints) -> int:
    if left < 0 or right < 0:
        return max(left, right)
    return _times(left, zech[right - left + (zech.size if right < left else 0)], zech.size)


@routine
def _evaluate(work: Ints, row: int, terms: int, point: int, zech: Ints) -> int:
    total = ZERO
    for index in range(terms - 1, -1, -1):
        total = _plus(_times(total, point, zech.size), work[row, index], zech)
    return total


# Rows of the work space.
_INPUT, _SUMS, _LOCATOR, _HELPER, _SAVED, _PLACES, _TALLY = range(7)
WORK_ROWS = 7


@routine
def _find_locator(work: Ints, t: int, tables: FieldTables) -> int:
    """Returns the locator's length, which is over t if no pattern fits."""
    zech = tables.zech
    order = tables.zech.size
    for index in range(t + 1):
        work[_LOCATOR, index] = work[_HELPER, index] = ZERO if index else 0
    length = 0
    gap = 1  # steps since the length last changed
    last = 0  # the discrepancy then
    for step in range(2 * t):
        discrepancy = ZERO
        for index in range(length + 1):
            term = _times(work[_LOCATOR, index], work[_SUMS, step - index], order)
            discrepancy = _plus(discrepancy, term, zech)
        if discrepancy < 0:
            gap += 1
            continue
        scale = (discrepancy - last + tables.minus_one + order) % order
        for index in range(t + 1):
            work[_SAVED, index] = work[_LOCATOR, index]
            if index >= gap:
                term = _times(scale, work[_HELPER, index - gap], order)
                work[_LOCATOR, index] = _plus(work[_LOCATOR, index], term, zech)
        gap += 1
        if 2 * length <= step:
            length = step + 1 - length
            gap = 1
            last = discrepancy
            if length > t:
                break
            for index in range(t + 1):
                work[_HELPER, index] = work[_SAVED, index]
    return length


@routine
def _find_pattern(work: Ints, length: int, tables: FieldTables, errors: Blocks, row: int) -> bool:
    """Write the pattern that the locator stands for, if there is one over the alphabet."""
    zech = tables.zech
    order = tables.zech.size
    found = 0
    for place in range(tables.n):
        if found == length or tables.n - place < length - found:
            break
        if _evaluate(work, _LOCATOR, length + 1, order - place if place else 0, zech) < 0:
            work[_PLACES, found] = place
            found += 1
    if found < length:
        return False
    for index in range(length):  # the evaluator: sums times locator
        term = ZERO
        for j in range(index + 1):
            term = _plus(term, _times(work[_LOCATOR, j], work[_SUMS, index - j], order), zech)
        work[_SAVED, index] = term
    for word in range(errors.shape[1]):
        errors[row, word] = 0
    for index in range(length):
        place = work[_PLACES, index]
        value = _evaluate(work, _SAVED, length, (order - place) % order, zech)
        divisor = place * tables.first_root
        for other in range(length):
            if other != index:
                divisor += zech[(work[_PLACES, other] - place + tables.minus_one) % order]
        symbol = tables.symbols[(value - divisor) % order]
        if value < 0 or symbol == 0:
            return False
        xor_field(errors, row, place * tables.width, tables.width, symbol)
    return True


@routine
def _is_allowed(work: Ints, length: int, tables: FieldTables, errors: Blocks, row: int) -> bool:
    parts = tables.allowed.shape[1]
    for part in range(parts):
        work[_TALLY, part] = 0
    for index in range(length):
        symbol = field(errors, row, work[_PLACES, index] * tables.width, tables.width)
        work[_TALLY, min(symbol, parts) - 1] += 1
    for outcome in range(len(tables.allowed)):
        misses = 0
        for part in range(parts):
            misses += work[_TALLY, part] != tables.allowed[outcome, part]
        if misses == 0:
            return True
    return False


@kernel
def search(
    shifts: Shifts,
    syndromes: Blocks,
    tables: FieldTables,
    t: int,
    work: Matrix[np.int64],
    steps: Ints,
    errors: Blocks,
) -> None:
    """For each block, the first shift whose coset holds an allowed pattern of weight up to t."""
    checks = shifts.checks
    number = 0
    for row in range(len(syndromes)):
        first = number
        while True:
            find_wanted(shifts, number, syndromes, row)
            number += 1
            for place in range(checks):
                symbol = field(shifts.wanted, 0, place * tables.width, tables.width)
                work[_INPUT, place] = tables.symbol_logs[symbol]
            for index in range(2 * t):
                root = (tables.first_root + index) % tables.zech.size
                work[_SUMS, index] = _evaluate(work, _INPUT, checks, root, tables.zech)
            length = _find_locator(work, t, tables)
            if (
                length <= t
                and _find_pattern(work, length, tables, errors, row)
                and _is_allowed(work, length, tables, errors, row)
            ):
                break
        steps[row] = number - first


Tables = FieldTables  # the name that pickled plans of earlier releases hold
