"""Giving each column its role: symbols, a string of symbols, or kept."""

from dataclasses import replace

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text import groups, labels, names, strings
from rsse_compress.formats.text.columns import LARGE, Columns, kept_by_options, sample_rows
from rsse_compress.formats.text.groups import SMALL, Group
from rsse_compress.formats.text.values import Mask, TokenType
from rsse_compress.kernels.text.vocabulary import KEPT, STRING, SYMBOL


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
    """The columns of a group, fitted to a stated alphabet, with the empty ones among them."""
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
    is_inner = labels.between_ends(chosen & ~labels.constants(table))
    return labels.without_labels(table, chosen | (allowed & is_inner & is_missing.all(0)))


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
        is_large = members.sum() >= LARGE and run.length >= 2 * LARGE and not run.may_be_numbers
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


def assign_roles(table: Columns, options: ReadingOptions) -> Bytes:
    """The role of each column, by the options or else by the values and names."""
    width = table.weights.size
    table = replace(table, cells=sample_rows(table.cells, width))
    allowed = ~kept_by_options(table, options)
    if options.table.columns:
        roles = np.where(allowed, SYMBOL, KEPT).astype(np.uint8)
        for run in strings.find_strings(table.cells, table.values, allowed, options.alphabet):
            roles[run.columns] = STRING
        return roles
    words = labels.label_words(table, options.alphabet)
    roles = _infer(table, allowed & [word is None for word in words], options.alphabet)
    if roles.any() or table.weights.sum() > 2 or not any(words):
        return roles
    # A list of labels, with at most their identifiers beside them, has nothing else to offer.
    allowed &= [word not in names.IDENTIFIERS for word in words]
    return _infer(table, allowed, options.alphabet)
