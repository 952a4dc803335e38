"""Looking up the tokens of a table, and marking them as cells."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline
from rsse_compress.kernels.text.layout import FIXED, GAP, TAIL

#: The roles of a column.
KEPT, SYMBOL, STRING = range(3)
#: In place of a kind: a word that labels a row of totals.
TOTAL = 255
#: What a parser reports: the lines that stay in whole or in part, and where the first of them is.
KEPT_LINES, FIRST_KEPT = range(2)


class Vocabulary(NamedTuple):
    """A hash table with open addressing, and a direct one for single characters."""

    slots: Ints  # an entry, or -1
    text: Bytes  # the tokens in a row
    starts: Ints  # of each token in `text`
    entries: Matrix[np.int64]  # for each: its kind, its value, and how much of it is the cell
    letters: Matrix[np.uint8]  # for strings: each character's kind, then its value
    #: Symbols 0 to `digits` - 1 are spelled by the characters from `first_digit` up.
    first_digit: int
    digits: int


@inline
def hash_token(text: Bytes, start: int, stop: int) -> int:
    code = 0
    for at in range(start, stop):
        code = (code * 131 + text[at]) & 0xFFFFFF
    return code * 40503 >> 12


@inline
def find(words: Vocabulary, text: Bytes, start: int, stop: int) -> int:
    """The entry of a token, or -1."""
    mask = words.slots.size - 1
    slot = hash_token(text, start, stop) & mask
    while words.slots[slot] >= 0:
        entry = words.slots[slot]
        first = words.starts[entry]
        if words.starts[entry + 1] - first == stop - start:
            same = 0
            while same < stop - start and words.text[first + same] == text[start + same]:
                same += 1
            if same == stop - start:
                return entry
        slot = slot + 1 & mask
    return -1


@inline
def _mark_string(
    letters: Matrix[np.uint8], text: Bytes, kinds: Bytes, values: Bytes
) -> tuple[int, int]:
    """A new digit stays. Any other new character may end the string, so the rest stays too."""
    symbols = foreign = 0
    for at in range(text.size):
        kind = letters[0, text[at]]
        if kind == GAP and not 48 <= text[at] <= 57:
            return symbols, foreign + text.size - at
        kinds[at] = kind
        values[at] = letters[1, text[at]]
        symbols += (kind != GAP) & (kind < FIXED)
        foreign += kind == GAP
    return symbols, foreign


@inline
def mark_token(
    words: Vocabulary, role: int, text: Bytes, start: int, stop: int, kinds: Bytes, values: Bytes
) -> tuple[int, int]:
    """Mark a field that is not kept. Returns its symbols, and its values that have no meaning."""
    if role == STRING:
        symbols, foreign = _mark_string(
            words.letters, text[start:stop], kinds[start:], values[start:]
        )
        if 16 * foreign <= stop - start:
            return symbols, foreign
        kinds[start:stop] = GAP
        return 0, foreign if find(words, text, start, stop) < 0 else 0
    entry = find(words, text, start, stop)
    if entry < 0 or words.entries[entry, 0] == TOTAL:
        return 0, 1
    kind = words.entries[entry, 0]
    kinds[start] = kind
    values[start] = words.entries[entry, 1]
    for at in range(start + 1, start + words.entries[entry, 2]):
        kinds[at] = TAIL
    return int(GAP < kind < FIXED), 0


@inline
def note_kept(report: Ints, position: int) -> None:
    if report[FIRST_KEPT] < 0:
        report[FIRST_KEPT] = position
    report[KEPT_LINES] += 1
