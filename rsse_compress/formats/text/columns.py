"""Giving each column its role: symbols, a string of symbols, or kept."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text import groups, names, strings
from rsse_compress.formats.text.groups import SMALL, Group
from rsse_compress.formats.text.values import Cells, Mask, Numbering, TokenType, Values
from rsse_compress.kernels.text.vocabulary import KEPT, STRING, SYMBOL

#: Columns are judged from at most so many rows, spread over the sample.
_MOST_ROWS = 1 << 10
_FEWEST_ROWS = 1 << 6
_MOST_CELLS = 1 << 17
#: Where lists are unpacked, a table is cut to so many cells.
_MOST_UNPACKED = 1 << 22
#: So many columns are surely a group.
_LARGE = 4
#: Standard deviations that chance exceeds once in 10,000.
_DEVIATIONS = 3.7


@dataclass(frozen=True)
class Columns:
    cells: Cells  # by row and column
    values: Values
    names: list[bytes] | None
    #: The fields of a row that each column stands for: more than one for a list.
    weights: Ints

    @classmethod
    def of_tokens(
        cls,
        columns: Sequence[Sequence[bytes]],
        names: list[bytes] | None,
        weights: Ints,
        request: ReadingOptions,
    ) -> "Columns":
        """The elements of a list are one column. Shorter columns are filled with missing values."""
        numbering = Numbering()
        height = min(max(map(len, columns)), max(1, _MOST_UNPACKED // len(columns)))
        cells = np.zeros((height, len(columns)), np.int32)
        for at, tokens in enumerate(columns):
            cells[: len(tokens), at] = numbering(tokens[:height])
        return cls(cells, Values.of(numbering.tokens, request.table.missing), names, weights)


def sample_rows(cells: Cells, width: int) -> Cells:
    """Enough rows to judge by."""
    rows = max(_FEWEST_ROWS, min(_MOST_ROWS, _MOST_CELLS // width))
    if len(cells) <= rows:
        return cells
    # Two thirds lie together, so that an index still counts up and no period is sampled alone.
    together = 2 * rows // 3
    later = np.linspace(together, len(cells) - 1, rows - together).astype(int)
    return np.concatenate([cells[:together], cells[later]])


def _strength(group: Group, table: Columns, alphabet: int | None) -> float:
    """The symbols in a row, less for many values. 0 if the group may not be symbols at all."""
    size = float(table.weights[group.columns].sum())
    is_most = 2 * size >= table.weights.sum()
    if group.values.size > SMALL and not is_most:
        return 0
    if size == 1 and not is_most and not 2 <= group.values.size <= len(table.cells) // 2:
        return 0
    if alphabet and (group.values.size == alphabet or _fits(group, alphabet)):
        size *= 2
    return size / (2 if group.values.size > SMALL else 1) - group.values.size / 1024


def _fits(group: Group, alphabet: int) -> bool:
    return group.is_numeric and bool(np.isin(group.values, np.arange(alphabet)).all())


def _members(group: Group, table: Columns, allowed: Mask, alphabet: int | None) -> Mask:
    """The columns of a group, less those whose places or names mark them as labels."""
    cells, values = table.cells, table.values
    chosen = np.zeros(allowed.size, bool)
    chosen[group.columns] = True
    is_missing = values.types[cells] == TokenType.MISSING
    if alphabet and alphabet != group.values.size and group.is_numeric:
        is_inside = np.isin(values.numbers[cells], np.arange(alphabet))
        fits = 2 * is_inside.sum(0) >= (~is_missing).sum(0)
        if _fits(group, alphabet):
            chosen |= allowed & (is_inside | is_missing).all(0) & is_inside.any(0)
        elif alphabet < group.values.size or group.values[-1] > alphabet:
            # If the alphabet leaves out most columns it is a mistake, to be pointed out.
            chosen &= fits | (2 * (chosen & fits).sum() < chosen.sum())
    in_series = names.in_series(table.names) if table.names else np.zeros(allowed.size, bool)
    places = np.arange(allowed.size)
    some_value = cells.max(0, where=~is_missing, initial=0)
    is_constant = chosen & ((cells == some_value) | is_missing).all(0)
    varying = np.flatnonzero(chosen & ~is_constant)
    if varying.size:
        is_inner = (places > varying[0]) & (places < varying[-1])
        # Constants at the edge, as unknown parents are, belong only to a table that is sparse.
        is_sparse = (is_constant & is_inner).any() or is_constant.sum() >= varying.size
        if len(cells) >= 2 * groups.ENOUGH_ROWS and not is_sparse:
            chosen &= ~is_constant | in_series
        chosen |= allowed & is_inner & is_missing.all(0)
    if len(cells) >= 2 * groups.ENOUGH_ROWS:
        chosen &= ~_sorted_edges(cells, chosen & ~is_constant) | in_series
    # Beside a list, a single value or a shorter list is more likely its label.
    longest = table.weights[chosen].max(initial=0)
    if longest >= _LARGE and table.weights[chosen & in_series].sum() < longest:
        chosen &= 4 * table.weights >= 3 * longest
    if table.names:
        members = np.flatnonzero(chosen)
        member_names = [table.names[column] for column in members.tolist()]
        is_outside = names.outside_series(member_names)
        is_longer = table.weights[members] > table.weights[members[~is_outside]].max(initial=0)
        chosen[members[is_outside & ~is_longer]] = False
    return chosen


def _comes_in_runs(column: Cells) -> bool:
    """The runs test of Wald and Wolfowitz, with a binomial variance."""
    column = column[column != 0]
    steps = max(0, column.size - 1)
    chance = 1 - float(((np.bincount(column) / max(1, column.size)) ** 2).sum())
    spread = (steps * chance * (1 - chance)) ** 0.5
    return bool(np.count_nonzero(np.diff(column)) < steps * chance - _DEVIATIONS * spread)


def _sorted_edges(cells: Cells, group: Mask) -> Mask:
    """The outer columns of a group that alone come in runs, as populations and classes do."""
    columns = np.flatnonzero(group).tolist()
    edges = np.zeros(group.size, bool)
    for side in columns[:_LARGE], columns[: -_LARGE - 1 : -1]:
        edges[list(itertools.takewhile(lambda at: _comes_in_runs(cells[:, at]), side))] = True
    inner = [column for column in columns if not edges[column]]
    peers = inner[:: len(inner) // 32 + 1]
    are_alone = 8 * sum(_comes_in_runs(cells[:, column]) for column in peers) < len(peers)
    return edges & (are_alone and len(inner) >= _LARGE)


def _infer(table: Columns, allowed: Mask, alphabet: int | None) -> Bytes:
    cells, values = table.cells, table.values
    roles = np.full(allowed.size, KEPT, np.uint8)
    runs = strings.find_strings(cells, values, allowed, alphabet)
    rest = allowed & ~groups.indexes(values.numbers[cells])
    for each in runs:
        rest[each.columns] = False
    found = [*groups.number_groups(cells, values, rest), *groups.word_groups(cells, values, rest)]

    def run_strength(run: strings.Strings) -> float:
        return (
            float(table.weights[run.columns].sum()) * run.length / (5 if run.may_be_numbers else 1)
        )

    group = max(found, key=lambda group: _strength(group, table, alphabet), default=None)
    strength = _strength(group, table, alphabet) if group else 0
    run = max(runs, key=run_strength, default=None)
    members = _members(group, table, rest, alphabet) if group and strength > 0 else None
    are_alike = False
    if run and group and members is not None and group.is_numeric:
        digits = {character - ord("0") for character in run.characters}
        is_large = members.sum() >= _LARGE and run.length >= 2 * _LARGE and not run.may_be_numbers
        are_alike = is_large and digits == set(group.values.tolist())
    if run and (are_alike or run_strength(run) > strength):
        columns = strings.companions(run, runs)
        roles[columns] = STRING
        last = columns[-1] + 1  # digits in groups may end with a shorter group
        if columns.size > 1 and last == roles.size - 1 and allowed[last] and not table.names:
            characters = np.flatnonzero(strings.characters_in(cells[:, last], values))
            roles[last] = STRING if set(characters.tolist()) <= run.characters else KEPT
    if members is not None and (are_alike or not roles.any()):
        roles[members & (roles == KEPT)] = SYMBOL
    return roles


def kept_by_options(table: Columns, request: ReadingOptions) -> Mask:
    options = request.table
    width = table.weights.size
    kept = np.zeros(width, bool)
    if options.keep_columns:
        kept = names.select("--keep-columns", options.keep_columns, table.names, width)
    if options.columns:
        kept |= ~names.select("--columns", options.columns, table.names, width)
    return kept


def assign_roles(table: Columns, request: ReadingOptions) -> Bytes:
    """The role of each column, by the options or else by the values and names."""
    width = table.weights.size
    table = replace(table, cells=sample_rows(table.cells, width))
    allowed = ~kept_by_options(table, request)
    if request.table.columns:
        roles = np.where(allowed, SYMBOL, KEPT).astype(np.uint8)
        for run in strings.find_strings(table.cells, table.values, allowed, request.alphabet):
            roles[run.columns] = STRING
        return roles
    if not table.names:
        return _infer(table, allowed, request.alphabet)
    words = names.label_words(table.names)
    units = np.array([word in names.UNITS for word in words])
    is_long = table.weights >= _LARGE
    for run in strings.find_strings(table.cells, table.values, units, request.alphabet):
        is_long[run.columns] = run.length >= SMALL and not run.may_be_numbers
    for column in np.flatnonzero(units & is_long).tolist():
        words[column] = None
    roles = _infer(table, allowed & [word is None for word in words], request.alphabet)
    if roles.any() or width > 2:
        return roles
    # A list of labels, with at most their identifiers beside them, has nothing else to offer.
    allowed &= [word not in names.IDENTIFIERS for word in words]
    return _infer(table, allowed, request.alphabet)
