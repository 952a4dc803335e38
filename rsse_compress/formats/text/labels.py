"""Columns that hold the symbols' own values, but that their size, place or name marks as labels.

Each rule takes the columns that are still thought to be symbols, and returns those to keep.
"""

import itertools
import re

import numpy as np

from rsse_compress.formats.text import names, strings
from rsse_compress.formats.text.columns import LARGE, Columns
from rsse_compress.formats.text.groups import ENOUGH_ROWS, SMALL
from rsse_compress.formats.text.values import Cells, Mask, TokenType

#: Standard deviations that chance exceeds once in 10,000.
_DEVIATIONS = 3.7
_ANSWER = re.compile(rb"(?i)(?:y|out|outputs?|answers?)(?![a-z0-9])")


def label_words(table: Columns, alphabet: int | None) -> list[bytes | None]:
    """For each column, the word in its name that marks it as a label."""
    if not table.names:
        return [None] * table.weights.size
    words = names.label_words(table.names)
    units = np.array([word in names.UNITS for word in words])
    is_long = table.weights >= LARGE
    for run in strings.find_strings(table.cells, table.values, units, alphabet):
        is_long[run.columns] = run.length >= SMALL and not run.may_be_numbers
    return [None if is_data else word for word, is_data in zip(words, units & is_long, strict=True)]


def constants(table: Columns) -> Mask:
    is_missing = table.values.types[table.cells] == TokenType.MISSING
    some_value = table.cells.max(0, where=~is_missing, initial=0)
    return np.asarray(((table.cells == some_value) | is_missing).all(0))


def between_ends(columns: Mask) -> Mask:
    return np.logical_or.accumulate(columns) & np.logical_or.accumulate(columns[::-1])[::-1]


def _constant_edges(table: Columns, group: Mask) -> Mask:
    """Constants at the edge, as unknown parents are, belong only to a table that is sparse."""
    is_constant = group & constants(table)
    varies = group & ~is_constant
    is_sparse = (is_constant & between_ends(varies)).any() or is_constant.sum() >= varies.sum()
    return is_constant & (not is_sparse)


def _comes_in_runs(column: Cells) -> bool:
    """The runs test of Wald and Wolfowitz, with a binomial variance."""
    column = column[column != 0]
    steps = max(0, column.size - 1)
    chance = 1 - float(((np.bincount(column) / max(1, column.size)) ** 2).sum())
    spread = (steps * chance * (1 - chance)) ** 0.5
    return bool(np.count_nonzero(np.diff(column)) < steps * chance - _DEVIATIONS * spread)


def _sorted_edges(table: Columns, group: Mask) -> Mask:
    """The outer columns of a group that alone come in runs, as populations and classes do."""
    cells = table.cells
    columns = np.flatnonzero(group & ~constants(table)).tolist()
    edges = np.zeros(group.size, bool)
    for side in columns[:LARGE], columns[: -LARGE - 1 : -1]:
        edges[list(itertools.takewhile(lambda at: _comes_in_runs(cells[:, at]), side))] = True
    inner = [column for column in columns if not edges[column]]
    peers = inner[:: len(inner) // 32 + 1]
    are_alone = 8 * sum(_comes_in_runs(cells[:, column]) for column in peers) < len(peers)
    return edges & (are_alone and len(inner) >= LARGE)


def _shorter(table: Columns, group: Mask, in_series: Mask) -> Mask:
    """Beside a list, a single value, a shorter list or one named `y` is more likely its label."""
    # Even a list that is kept, as one of fractions is, makes labels of a few values.
    longest = table.weights[group | (table.weights[group].sum() < LARGE)].max(initial=0)
    is_main = longest >= LARGE and table.weights[group & in_series].sum() < longest
    is_shorter = 4 * table.weights < 3 * longest
    if table.names and is_main:
        is_answer = np.array([bool(_ANSWER.match(name)) for name in table.names])
        is_shorter |= is_answer & (group & ~is_shorter & ~is_answer).any()
    return is_shorter & is_main


def _outside_series(table: Columns, group: Mask) -> Mask:
    """As `p53` is beside `bit1` to `bit24`. A list that is longer than those is no label."""
    members = np.flatnonzero(group).tolist()
    is_outside = np.zeros(group.size, bool)
    if table.names:
        is_outside[members] = names.outside_series([table.names[column] for column in members])
    return is_outside & (table.weights <= table.weights[group & ~is_outside].max(initial=0))


def without_labels(table: Columns, group: Mask) -> Mask:
    in_series = names.in_series(table.names) if table.names else np.zeros(group.size, bool)
    if len(table.cells) >= 2 * ENOUGH_ROWS:
        at_edge = _constant_edges(table, group) | _sorted_edges(table, group)
        group = group & (~at_edge | in_series)
    group = group & ~_shorter(table, group, in_series)
    return group & ~_outside_series(table, group)
