"""Groups of columns that share a set of numbers, or of words."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.formats.text import bands
from rsse_compress.formats.text.codes import CUSTOMARY, are_codes
from rsse_compress.formats.text.values import BOOLEANS, Cells, Mask, TokenType, Values, is_plain

#: A set of up to so many values is small, and a set of words or fractions may be twice that.
SMALL = 16
#: So many rows show what a column holds.
ENOUGH_ROWS = 8


@dataclass(frozen=True)
class Group:
    columns: Ints
    #: The distinct values: numbers, or else the cells' own numbers.
    values: Floats
    is_numeric: bool = True


def _distinct(keys: Floats) -> Ints:
    """The number of values in each column."""
    ordered = np.sort(keys, axis=0)
    return (ordered[1:] > ordered[:-1]).sum(0) + ~np.isnan(ordered[0])


def indexes(numbers: Floats) -> Mask:
    """Columns that number the rows: they rise throughout, with or without gaps."""
    steps = np.diff(numbers, axis=0)
    rises: Mask = np.asarray((steps > 0).all(0) | (steps < 0).all(0))
    if len(numbers) < ENOUGH_ROWS:
        # Few rows rise by chance, so only a first column that counts past all the rest is one.
        rises[1:] = False
        counts = len(numbers) >= 3 and (steps[:, 0] == 1).all()
        rises[0] = counts and not (numbers[:, 1:] >= numbers[-1, 0]).any()
    return rises & (2 * rises.sum() <= np.count_nonzero(~np.isnan(numbers).all(0)))


def _without_codes(numbers: Floats) -> Floats:
    """Blank what may be codes, which would make columns of different kinds reach equally far."""
    common = numbers[-bands.rarity(numbers) >= max(2, numbers.shape[1] / 4)]
    distinct, counts = np.unique(common, return_counts=True)
    customary = [code for code in CUSTOMARY if not np.isin([code - 1, code + 1], distinct).any()]
    is_code = np.isin(numbers, [*customary, *distinct[are_codes(distinct, counts)]])
    # Where they are all of a column, they are its values.
    is_code &= is_code.sum(0) < (~np.isnan(numbers)).sum(0)
    return np.where(is_code, np.nan, numbers)


def _are_fractions(numbers: Floats) -> Floats:
    return np.sign(numbers % 1)


def _set_of(keys: Floats) -> Floats:
    return np.unique(keys[~np.isnan(keys)])


def _is_shared_set(numbers: Floats) -> bool:
    """Whole numbers from 0 to 255 always can be symbols. Others must be few, and recur."""
    present = numbers[~np.isnan(numbers)]
    if 10 * np.count_nonzero(is_plain(present) & (present >= 0)) >= 9 * present.size:
        return True
    distinct = np.unique(present)
    most = 256 if is_plain(distinct).all() else 2 * SMALL
    return distinct.size <= most and present.size >= 2 * distinct.size


def number_groups(cells: Cells, values: Values, allowed: Mask) -> Iterator[Group]:
    numbers = values.numbers[cells]
    counts = (~np.isnan(numbers)).sum(0)
    present = (values.types[cells] != TokenType.MISSING).sum(0)
    is_small = 2 * is_plain(numbers).sum(0) > counts
    recurs = _distinct(numbers) <= np.minimum(2 * SMALL, counts // 2)
    columns = np.flatnonzero(allowed & (2 * counts > present) & (is_small | recurs))
    if not columns.size:
        return
    numbers = _without_codes(numbers[:, columns])
    # A constant column says nothing of its kind: it joins any group that has its value.
    varies = _distinct(numbers) > 1
    constants = columns[~varies]
    constant_values = np.fmax.reduce(numbers[:, ~varies], axis=0)
    columns, numbers = columns[varies], numbers[:, varies]
    for band in bands.divide(numbers, (np.positive, np.negative, _are_fractions, bands.rarity)):
        if not _is_shared_set(numbers[:, band]):
            continue
        # Few rows divide no columns, but one that holds only far values is still no member.
        distinct, counts = np.unique(numbers[:, band], return_counts=True)
        is_known = ~np.isnan(distinct)
        shared = distinct[is_known][~are_codes(distinct[is_known], counts[is_known])]
        members = columns[band[np.isin(numbers[:, band], shared).any(0)]]
        joins = np.isin(constant_values, shared)
        if len(cells) < ENOUGH_ROWS or shared.size > SMALL:
            joins = (constant_values >= shared[0] - 1) & (constant_values <= shared[-1] + 1)
        elif band.size <= 2 < shared.size:
            joins[:] = False
        yield Group(np.union1d(members, constants[joins]), shared)
    # Rows that are all alike, or one row.
    is_symbol = is_plain(constant_values) | (len(cells) == 1)
    if is_symbol.any() and _is_shared_set(alike := constant_values[is_symbol]):
        distinct, counts = np.unique(alike, return_counts=True)
        if alike.size >= 2 * distinct.size or not columns.size:
            yield Group(constants[is_symbol], distinct[~are_codes(distinct, counts)])


def word_groups(cells: Cells, values: Values, allowed: Mask) -> Iterator[Group]:
    types = values.types[cells]
    keys = np.where(types != TokenType.MISSING, cells, np.nan)
    is_wordy = 2 * (types == TokenType.WORD).sum(0) >= np.maximum(
        1, (types != TokenType.MISSING).sum(0)
    )
    columns = np.flatnonzero(allowed & is_wordy & (_distinct(keys) <= 2 * SMALL))
    keys = keys[:, columns]
    for _ in range(SMALL):
        if not columns.size:
            return
        # The word that most columns have, and the words that go with it in more than one.
        anchor = keys.flat[np.nanargmin(bands.rarity(keys))]
        has_anchor = (keys == anchor).any(0)
        near = keys[:, has_anchor]
        shared = _set_of(near[-bands.rarity(near) >= min(2, near.shape[1])])
        fits = 10 * np.isin(keys, shared).sum(0) >= 9 * (~np.isnan(keys)).sum(0)
        varies = fits & (_distinct(keys) > 1)
        is_boolean = all(values.tokens[int(key)].lower() in BOOLEANS for key in shared)
        recurs = np.isin(keys, shared).sum() >= (2 if is_boolean else 4) * shared.size
        if recurs and 2 <= shared.size <= 2 * SMALL:
            for band in bands.divide(keys[:, varies], [bands.rarity]):
                members = np.union1d(columns[varies][band], columns[fits & ~varies])
                if band.size > 1 or is_boolean:
                    yield Group(members, shared, is_numeric=False)
        columns, keys = columns[~fits & ~has_anchor], keys[:, ~fits & ~has_anchor]
