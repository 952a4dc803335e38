"""What is inferred of a table: the role of each column, and the alphabet."""

import collections
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.errors import OptionError
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text import strings
from rsse_compress.formats.text.alleles import is_zero_missing
from rsse_compress.formats.text.alphabet import Alphabet, find_alphabet
from rsse_compress.formats.text.codes import CUSTOMARY
from rsse_compress.formats.text.columns import Columns, kept_by_options, sample_rows
from rsse_compress.formats.text.values import Cells, Mask, TokenType, Values, shown
from rsse_compress.kernels.text.vocabulary import KEPT, STRING, SYMBOL

#: In a string of letters, these are gaps. So is N among bases or digits.
_GAPS = b"-.?*"
#: If more of a column that `--columns` names would stay, its rare and far values are symbols too.
_MOST_OTHERS = 0.125


@dataclass(frozen=True)
class Schema:
    roles: Bytes
    names: list[bytes] | None
    alphabet: Alphabet
    #: The symbols in a full field or list of each column; 0 where these differ in length.
    lengths: Ints
    #: Missing values that the symbol columns have or `--missing` names, the commonest first.
    missing: tuple[bytes, ...]
    #: The characters that stand for a missing value in a string.
    gaps: bytes
    #: The columns that hold nothing but symbols, and are kept because they may be labels.
    ambiguous: Mask


def _string_lengths(table: Columns, roles: Bytes) -> Ints:
    lengths = (roles == SYMBOL).astype(np.int64)
    cells = sample_rows(table.cells, roles.size)[:, roles == STRING]
    found = np.where(strings.are_runs(table.values)[cells], table.values.lengths[cells], 0)
    counts = (found > 0).sum(0)
    usual = -np.sort(-found, axis=0)[np.maximum(counts - 1, 0) // 2, np.arange(counts.size)]
    is_even = (found == usual).sum(0) >= np.minimum(0.9 * counts, np.maximum(2, counts - 1))
    lengths[roles == STRING] = usual * is_even
    lengths[list(table.uneven)] = 0
    return lengths * table.weights


def _count_characters(
    cells: Cells, values: Values, options: ReadingOptions
) -> tuple[dict[bytes, int], bytes]:
    """How often each symbol occurs in these strings, and their gaps."""
    found = strings.characters_in(cells[strings.are_runs(values)[cells]], values)
    counts = {bytes([code]): int(found[code]) for code in np.flatnonzero(found).tolist()}
    is_n_a_gap = sum(map(bytes.isalpha, counts)) > 3 or any(map(bytes.isdigit, counts))
    gaps = _GAPS + (b"Nn" if is_n_a_gap else b"")
    gaps += b"".join(
        text.encode() for text in options.table.missing if len(text) == 1 and text.isascii()
    )
    symbols = {token: count for token, count in counts.items() if token not in gaps}
    return symbols, bytes(
        code for code in gaps if found[code] or chr(code) in options.table.missing
    )


def _count_tokens(cells: Cells, values: Values) -> tuple[dict[bytes, int], list[bytes]]:
    """How often each value occurs in these cells, and the missing values, the commonest first."""
    found = np.bincount(cells, minlength=len(values.tokens))
    is_missing = values.types == TokenType.MISSING
    present = np.flatnonzero((found > 0) & ~is_missing).tolist()
    missing = sorted(np.flatnonzero((found > 0) & is_missing).tolist(), key=lambda at: -found[at])
    counts = {values.tokens[cell]: int(found[cell]) for cell in present}
    return counts, [values.tokens[cell] for cell in missing if cell]


def _other_shares(table: Columns, alphabet: Alphabet, missing: set[bytes]) -> Floats:
    """For each column, the share of its values that are no symbols. NaN if it has none."""
    values = table.values
    stems = (*alphabet.spellings, *alphabet.aliases)
    known = {stem + ending for stem in stems for ending in alphabet.endings}
    is_present = (values.types != TokenType.MISSING) & ~np.isin(values.numbers, CUSTOMARY)
    is_present &= [token not in missing for token in values.tokens]
    is_other = is_present & [token not in known for token in values.tokens]
    cells = sample_rows(table.cells, table.weights.size)
    present = is_present[cells].sum(0)
    return is_other[cells].sum(0) / np.where(present, present, np.nan)


def make_schema(
    table: Columns,
    roles: Bytes,
    more: Cells,
    options: ReadingOptions,
    can_spell: Callable[[bytes], bool],
) -> Schema | None:
    """None if there are no symbols. `more` are further cells that have the last column's role."""
    if not roles.any():
        return None

    def cells_of(role: int) -> Cells:
        return np.append(table.cells[:, roles == role], more if roles[-1] == role else more[:0])

    tokens, missing = _count_tokens(cells_of(SYMBOL), table.values)
    characters, gaps = _count_characters(cells_of(STRING), table.values, options)
    counts = collections.Counter(tokens) + collections.Counter(characters)
    if is_zero_missing(table, roles, options):
        missing.insert(0, b"0")
        del counts[b"0"]
    alphabet = find_alphabet(counts, options, can_spell, is_asked=False)
    shares = _other_shares(table, alphabet, set(missing)) if alphabet else np.ones(roles.size)
    others = np.where(roles == SYMBOL, np.nan_to_num(shares), 0) if alphabet else shares
    if options.table.columns and others.max() > _MOST_OTHERS:
        alphabet = find_alphabet(counts, options, can_spell, is_asked=True)
    elif others.max() > 1 / 2 and len(table.cells) > 1:
        roles = np.where(others > 1 / 2, KEPT, roles).astype(np.uint8)
        return make_schema(table, roles, more, options, can_spell)
    if alphabet is None:
        return None
    if characters and max(map(len, alphabet.spellings)) > 1:
        raise OptionError(
            "a string has one character for each symbol, so it cannot take the alphabet "
            f"{shown(alphabet.spellings[0])}..{shown(alphabet.spellings[-1])}"
        )
    gaps += b"".join(code for code in alphabet.codes if code in characters)
    lengths = _string_lengths(table, roles)
    ambiguous = (roles == KEPT) & (shares == 0) & ~kept_by_options(table, options)
    codes = (*alphabet.codes, *missing)
    return Schema(roles, table.names, alphabet, lengths, codes, gaps, ambiguous)
