"""Columns in which a field is a string of symbols, such as 0110."""

import collections
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.formats.text.groups import ENOUGH_ROWS
from rsse_compress.formats.text.values import Cells, Mask, TokenType, Values

#: No number has so many digits.
_LONG = 20
#: A string this long joins longer ones with the same characters.
_JOINS = 8


@dataclass(frozen=True)
class Strings:
    """Columns of strings with one usual length."""

    columns: Ints
    length: int
    #: All but the rare ones.
    characters: frozenset[int]
    #: Whether they may as well be numbers, such as identifiers or dates.
    may_be_numbers: bool


def characters_in(cells: Cells, values: Values) -> Ints:
    """How often each character occurs."""
    text = b"".join(map(values.tokens.__getitem__, cells.ravel().tolist()))
    parts = (
        np.frombuffer(text, np.uint8)[at : at + (1 << 20)] for at in range(0, len(text), 1 << 20)
    )
    return sum((np.bincount(part, minlength=256) for part in parts), np.zeros(256, np.int64))


def are_runs(values: Values) -> Mask:
    return values.is_digits | (values.types == TokenType.LETTERS)


def _common(counts: Ints) -> frozenset[int]:
    """The characters that are not rare. A 9 may be a code however often it occurs."""
    return frozenset(np.flatnonzero(50 * counts > counts.sum()).tolist()) - {ord("9")}


def _alike(cells: Cells, values: Values) -> Mask:
    """The columns that mostly have no characters but those that most of the others have too."""
    if len(cells) < 4 or not 1 < cells.shape[1] <= 64:
        return np.ones(cells.shape[1], bool)
    counts = np.array([characters_in(column, values) for column in cells.T])
    is_shared = 2 * (counts > 0).sum(0) > len(counts)
    return 4 * counts[:, ~is_shared].sum(1) <= counts.sum(1)


def _are_strings(tokens: list[bytes], length: int, digits: frozenset[int], told: int) -> bool:
    """Whether fields of digits such as 0110 are four symbols, not one."""
    zero_led = sum(token.startswith(b"0") and len(token) > 1 for token in tokens)
    is_even = 10 * sum(len(token) == length for token in tokens) >= 9 * len(tokens) - 10
    largest = max(digits, default=ord("9")) - ord("0")
    if length > 3:
        is_narrow = largest <= 3 or 0 < told <= 10 or (length >= _JOINS and len(digits) <= 7)
        are_bits = largest <= 1 and len(set(tokens)) > 4  # more than 0 and 1000 could be
        return zero_led > 0 or length >= _LONG or are_bits or (is_even and is_narrow)
    are_padded_numbers = zero_led == len(tokens) >= ENOUGH_ROWS
    if told > 10 or are_padded_numbers or b"9" in b"".join(tokens):
        return False
    return (zero_led > 0 and largest <= 3) or (largest == 1 and {*map(len, tokens)} == {length})


def find_strings(
    cells: Cells, values: Values, allowed: Mask, alphabet: int | None
) -> list[Strings]:
    is_run = are_runs(values)[cells]
    counts = is_run.sum(0)
    present = (values.types[cells] != TokenType.MISSING).sum(0)
    ordered = -np.sort(-np.where(is_run, values.lengths[cells], 0), axis=0)
    lengths = ordered[np.maximum(counts - 1, 0) // 2, np.arange(counts.size)]
    steps = np.diff(values.numbers[cells], axis=0)
    counts_up = (len(cells) >= 3) & (4 * (steps == 1).sum(0) > 3 * len(steps)) & (counts.size > 1)
    is_candidate = allowed & (4 * counts >= 3 * present) & (lengths > 1) & ~counts_up
    is_short = allowed & (counts > 0) & (lengths <= 3) & ~counts_up
    found = []
    for length in np.unique(lengths[is_candidate]).tolist():
        columns = np.flatnonzero(is_candidate & (lengths == length))
        columns = columns[_alike(cells[:, columns], values)]
        runs = cells[:, columns][is_run[:, columns]][: 1 << 14]
        # Among numbers of other lengths, 10 and 101 are numbers too.
        if not runs.size or (length <= 3 and 2 * columns.size <= np.count_nonzero(is_short)):
            continue
        tokens = [values.tokens[cell] for cell in runs.tolist()]
        characters = _common(characters_in(runs, values))
        digits = frozenset(filter(lambda character: chr(character).isdigit(), characters))
        is_digits = 2 * len(digits) >= len(characters)
        if is_digits and _are_strings(tokens, length, digits, alphabet or 0):
            is_sure = digits <= set(b"01") or length >= _LONG or b"0" in (t[:1] for t in tokens)
            found.append(Strings(columns, length, characters, len(digits) > 5 or not is_sure))
        elif not is_digits and min(cells.shape) > 1 and _are_sequences(tokens, characters):
            found.append(Strings(columns, length, characters, False))
    return found


def _are_sequences(tokens: list[bytes], characters: frozenset[int]) -> bool:
    """Whether strings of letters are symbols: bases, or any few letters in one length."""
    (_, even), *_ = collections.Counter(map(len, tokens)).most_common(1)
    is_even = 10 * even >= 9 * len(tokens) and len(characters) <= 5
    letters = bytes(characters).translate(None, b"-.?*")
    is_bases = set(letters.upper()) <= set(b"ACGTUN")
    return letters.isalpha() and len(letters) > 1 and len(set(tokens)) > 1 and (is_even or is_bases)


def companions(chosen: Strings, found: list[Strings]) -> Ints:
    """The columns of `chosen`, and of other long strings with the same characters."""
    alike = (
        other.columns
        for other in found
        if other is chosen
        or (
            other.length >= _JOINS
            and other.characters == chosen.characters
            and not other.may_be_numbers
        )
    )
    return np.sort(np.concatenate(list(alike)))
