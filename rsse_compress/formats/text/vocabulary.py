"""A table's tokens, as the kernels look them up."""

from collections.abc import Iterable

import numpy as np

from rsse_compress.formats.characters import FIRST_LETTERS, FIXED, GAP, NUMBER, Characters
from rsse_compress.formats.tables import MAX_SPELLING, Style
from rsse_compress.formats.text.schema import Schema
from rsse_compress.formats.text.values import MISSING_WORDS, encodings_of
from rsse_compress.kernels.text import vocabulary

#: With these, a piece stays within its limit of spelling tables.
_MOST_ALIASES = _MOST_FIXED = 16
_MOST_MISSING = 1 << 10
#: The kinds of missing values that are longer than a character.
_FIRST_FIXED_WORD = 128


def can_spell(token: bytes, characters: Characters) -> bool:
    """Whether a spelling table can hold a token. In wide text, 255 is any character above it."""
    size = characters.encoding.size
    return 0 < len(token) * size <= MAX_SPELLING and (size == 1 or 255 not in token)


def _cases(words: Iterable[bytes]) -> list[bytes]:
    cases = (bytes.lower, bytes.upper, bytes.title, bytes.capitalize)
    return [case(word) for word in words for case in cases]


def lookup(entries: dict[bytes, tuple[int, int, int]], gaps: bytes = b"") -> vocabulary.Vocabulary:
    """The kernels' form of each token's kind, value and cell length."""
    tokens = list(entries)
    slots = np.full(1 << (4 * len(tokens)).bit_length(), -1, np.int64)
    for entry, token in enumerate(tokens):
        slot = vocabulary.hash_token.py_func(token, 0, len(token)) % slots.size
        while slots[slot] >= 0:
            slot = (slot + 1) % slots.size
        slots[slot] = entry
    letters = np.zeros((2, 256), np.uint8)
    for token, (kind, value, _) in entries.items():
        if len(token) == 1 and kind < FIXED:
            letters[:, token[0]] = kind, value
    for gap in gaps:
        letters[0, gap] = gap if FIXED <= gap < _FIRST_FIXED_WORD else GAP
    is_number = letters[0] == NUMBER
    first_digit = int(is_number.argmax())
    in_order = is_number[first_digit:] & (letters[1, first_digit:] == np.arange(256 - first_digit))
    return vocabulary.Vocabulary(
        slots,
        np.frombuffer(b"".join(tokens), np.uint8).copy(),
        np.cumsum([0, *map(len, tokens)]),
        np.array(list(entries.values()), np.int64).reshape(-1, 3),
        letters,
        first_digit,
        int(in_order.argmin()),
    )


def vocabulary_of(
    schema: Schema, characters: Characters, named: Iterable[str], totals: Iterable[bytes] = ()
) -> vocabulary.Vocabulary:
    """The lookup of a table's symbols and missing values. Their tables go to `characters`.

    A missing value is a cell of a fixed table, so that its row keeps the layout of the others.
    """
    alphabet = schema.alphabet
    table = characters.encoding.table
    labels = _cases(word + mark for word in sorted(totals) for mark in (b"", b":"))
    entries = dict.fromkeys(labels, (vocabulary.TOTAL, 0, 0))
    given = [token for text in named if text for token in encodings_of(text)]
    missing = list(dict.fromkeys([*schema.missing[:_MOST_MISSING], *given]))
    for token in *_cases(MISSING_WORDS), b"NaN", b"-", b"?", b".", *missing:
        entries[token] = GAP, 0, 0
    fixed = [token for token in missing if can_spell(token, characters)][:_MOST_FIXED]
    for kind, token in enumerate(fixed, _FIRST_FIXED_WORD):
        characters.tables[kind] = table(Style.FIXED, token)
        entries[token] = kind, 0, len(token)
    if alphabet.spellings != tuple(b"%d" % value for value in range(len(alphabet.spellings))):
        characters.tables[NUMBER] = table(Style.LISTED, *alphabet.spellings)
    stems = [(stem, NUMBER, symbol) for symbol, stem in enumerate(alphabet.spellings)]
    aliases = list(alphabet.aliases.items())[:_MOST_ALIASES]
    for kind, (stem, symbol) in enumerate(aliases, FIRST_LETTERS):
        spellings = [*alphabet.spellings[:symbol], stem, *alphabet.spellings[symbol + 1 :]]
        characters.tables[kind] = table(Style.LISTED, *spellings)
        stems.append((stem, kind, symbol))
    for stem, kind, symbol in stems:
        for ending in alphabet.endings:
            entries[stem + ending] = kind, symbol, len(stem)
    return lookup(entries, schema.gaps)
