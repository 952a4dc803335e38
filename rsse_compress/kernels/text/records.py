"""Marking the values of JSON. A value has the role of the last key before it."""

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.text.layout import GAP
from rsse_compress.kernels.text.vocabulary import (
    KEPT,
    STRING,
    Vocabulary,
    find,
    mark_token,
    note_kept,
)

#: What carries over from one text to the next.
ROLE, IN_STRING = range(2)
QUOTE, COLON, BACKSLASH, CLOSING_BRACE = b'":\\}'


@inline
def _is_line_end(letter: int) -> bool:
    return letter == 10 or letter == 13


@inline
def _is_bare(letter: int) -> bool:
    """Whether a character can be part of a number, or of a word such as `true`."""
    is_bracket = letter | 32 == 123 or letter | 32 == 125
    return letter > 34 and letter != 44 and letter != COLON and not is_bracket


@inline
def _string_end(text: Bytes, at: int) -> int:
    while at < text.size and text[at] != QUOTE and not _is_line_end(text[at]):
        at += 1 + (text[at] == BACKSLASH and at + 1 < text.size and not _is_line_end(text[at + 1]))
    return at


@kernel
def mark_records(
    text: Bytes,
    is_whole: bool,
    keys: Vocabulary,
    words: Vocabulary,
    row_symbols: int,
    state: Ints,
    report: Ints,
    kinds: Bytes,
    values: Bytes,
) -> int:
    """Mark whole lines, or else a part of one very long line. Returns where it stopped.

    The value of an entry of `keys` is its role. A line stays if `row_symbols` is not 0, and the
    line has another number of symbols.
    """
    role = state[ROLE]
    at = first = symbols = foreign = 0
    if state[IN_STRING]:  # one that is longer than any line that is judged, and stays
        at = _string_end(text, 0)
        state[IN_STRING] = at == text.size and not is_whole
        at += at < text.size and text[at] == QUOTE
    while at <= text.size:
        letter = text[at] if at < text.size else 10
        if _is_line_end(letter):
            is_short = symbols > 0 and row_symbols not in (0, symbols)
            if is_short:
                kinds[first:at] = GAP
            if is_short or foreign:
                note_kept(report, first)
            first = at + 1
            symbols = foreign = 0
        if letter != QUOTE and not _is_bare(letter):
            role = KEPT if letter == CLOSING_BRACE else role
            at += 1
            continue
        start = stop = at + (letter == QUOTE)
        if letter == QUOTE:
            stop = _string_end(text, start)
            end = stop + (stop < text.size and text[stop] == QUOTE)
        else:
            while stop < text.size and _is_bare(text[stop]):
                stop += 1
            end = stop
        after = end
        while after < text.size and (text[after] == 32 or text[after] == 9):
            after += 1
        if after == text.size and not is_whole:
            state[IN_STRING] = at == 0 and letter == QUOTE and stop == text.size
            state[ROLE] = role if at else KEPT
            return at if at else text.size
        if letter == QUOTE and after < text.size and text[after] == COLON:
            entry = find(keys, text, start, stop)
            role = keys.entries[entry, 1] if entry >= 0 else KEPT
        elif role != KEPT and start < stop and (role != STRING or letter == QUOTE):
            found, others = mark_token(words, role, text, start, stop, kinds, values)
            symbols += found
            foreign += others
        at = end
    state[ROLE] = role
    return text.size
