"""Marking the fields of a delimited table, a line at a time."""

from typing import NamedTuple

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import load_word, low_mask, store_word, trailing_zeros
from rsse_compress.kernels.text.layout import EVERY_PAIR, GAP
from rsse_compress.kernels.text.marks import NUMBER, line_end
from rsse_compress.kernels.text.vocabulary import (
    KEPT,
    STRING,
    SYMBOL,
    TOTAL,
    Vocabulary,
    find,
    mark_token,
    note_kept,
)

#: The classes of characters, as bits.
PADDING, DELIMITER, LINE_END, HASH, QUOTE, OPENING, CLOSING = (1 << bit for bit in range(7))
#: Added to the role of a column whose fields are lists. Each element has that role.
LIST = 4
#: What carries over within a line that comes in parts.
COLUMN, STAYS = range(2)


class FieldRules(NamedTuple):
    """The arrays by column have one more entry, which serves for all further columns."""

    class_of: Bytes  # by character
    roles: Bytes
    lengths: Ints  # that a string must have, or 0
    run_ends: Ints  # the next column that has another role
    fewest_fields: int
    most_fields: int  # beyond which all must be empty
    row_symbols: int  # that a row must have, or 0
    comments_from: int  # the column from which any `#` starts a comment
    has_comment_lines: bool
    spans_lines: bool  # whether a quoted field may hold a line end


@inline
def _mark_digits(
    words: Vocabulary, delimiter: int, text: Bytes, at: int, most: int, kinds: Bytes, values: Bytes
) -> int:
    """Mark up to `most` fields of one digit, as nearly all are, four at a time."""
    lowest = EVERY_PAIR * words.first_digit
    spare = EVERY_PAIR * (256 - words.digits)
    fields = 0
    while fields < most and at + 8 <= text.size:
        word = load_word(text, at)
        # In each pair of bytes, bit 8 says that the digit is not too low, and bit 9 too high.
        digits = (word & EVERY_PAIR * 255 | EVERY_PAIR << 8) - lowest
        faults = ~digits & EVERY_PAIR << 8 | digits + spare & EVERY_PAIR << 9
        faults |= word & EVERY_PAIR * 255 << 8 ^ EVERY_PAIR * delimiter << 8
        store_word(values, at, digits)
        if faults or fields + 4 > most:
            sound = min(trailing_zeros(faults) >> 4, most - fields)
            store_word(kinds, at, EVERY_PAIR * NUMBER & low_mask(16 * sound))
            return fields + sound
        store_word(kinds, at, EVERY_PAIR * NUMBER)
        fields += 4
        at += 8
    return fields


@inline
def _closing(text: Bytes, at: int, class_of: Bytes) -> int:
    """Where the bracket at `at` closes, if no other opens first; or else `at`."""
    stop = at + 1
    while stop < text.size and not class_of[text[stop]] & (OPENING | CLOSING | LINE_END):
        stop += 1
    return stop if stop < text.size and class_of[text[stop]] & CLOSING else at


@inline
def _field(text: Bytes, at: int, rules: FieldRules, column: int, role: int) -> tuple[int, int, int]:
    """Where the field at `at` starts and stops without its padding, and where it ends."""
    class_of = rules.class_of
    first = at
    quoted = False
    while at < text.size and class_of[text[at]] & ~CLOSING == PADDING:
        at += 1
    start = at
    has_quotes = at < text.size and class_of[text[at]] & QUOTE != 0
    while at < text.size:
        here = class_of[text[at]]
        if here > PADDING:
            if here & (LINE_END | DELIMITER) and not quoted:
                break
            if here & LINE_END and not rules.spans_lines:
                break
            if here & OPENING and not quoted:
                at = _closing(text, at, class_of)
            if here & HASH and not quoted:
                is_spaced = at + 1 == text.size or text[at + 1] <= 32
                if column >= rules.comments_from or (is_spaced and role != KEPT):
                    break
            quoted ^= has_quotes and here & QUOTE != 0
        at += 1
    stop = at
    while start < stop and class_of[text[start]] & PADDING:
        start += 1
    while start < stop and class_of[text[stop - 1]] & PADDING:
        stop -= 1
    if first < start < stop < at and text[start - 1] == 40 and text[stop] == 41:
        return start - 1, stop + 1, at  # (1) is -1
    return start, stop, at


@inline
def _mark_list(
    words: Vocabulary,
    role: int,
    class_of: Bytes,
    text: Bytes,
    at: int,
    stop: int,
    kinds: Bytes,
    values: Bytes,
) -> tuple[int, int]:
    """As `mark_token`, for each element of the list between `at` and `stop`."""
    symbols = foreign = 0
    while at < stop:
        start = at
        while at < stop and not class_of[text[at]] & (PADDING | LINE_END):
            at += 1
        if start < at:
            found, others = mark_token(words, role, text, start, at, kinds, values)
            symbols += found
            foreign += others
        at += 1
    return symbols, foreign


@inline
def _has_digit_after_quote(text: Bytes, at: int) -> bool:
    """A spreadsheet saves a comment in quotes. With digits after them, it is a label."""
    is_closed = False
    for place in range(at, line_end(text, at)):
        is_closed |= text[place] == 34
        if is_closed and 48 <= text[place] <= 57:
            return True
    return False


@inline
def _is_comment(text: Bytes, at: int, class_of: Bytes, words: Vocabulary) -> bool:
    """Whether a line starts with `#`, other than in a spreadsheet's error such as `#N/A`."""
    quoted = False
    while at < text.size and (text[at] == 32 or text[at] == 9 or text[at] == 34):
        quoted |= text[at] == 34
        at += 1
    if at == text.size or text[at] != 35 or (quoted and _has_digit_after_quote(text, at)):
        return False
    stop = at + 1
    while stop < text.size and not class_of[text[stop]]:
        stop += 1
    return stop == at + 1 or find(words, text, at, stop) < 0


@inline
def _mark_line(
    text: Bytes,
    at: int,
    is_whole: bool,
    rules: FieldRules,
    words: Vocabulary,
    state: Ints,
    report: Ints,
    kinds: Bytes,
    values: Bytes,
) -> int:
    """Mark one line, or unmark it if it is no row of the table. Returns where it stopped."""
    first = at
    column = filled = state[COLUMN]
    last = rules.roles.size - 1
    by_spaces = rules.class_of[32] & DELIMITER != 0
    symbols = foreign = numbers = 0
    is_row = True
    delimiter = -1
    while True:
        role = rules.roles[min(column, last)]
        if role == SYMBOL and delimiter >= 0:
            most = rules.run_ends[min(column, last)] - column
            fields = _mark_digits(words, delimiter, text, at, most, kinds, values)
            if fields:
                at += 2 * fields
                column = filled = column + fields
                symbols += fields
                role = rules.roles[min(column, last)]
        start, stop, end = _field(text, at, rules, column, role)
        if end == text.size and first > 0 and rules.class_of[text[end - 1]] & LINE_END:
            kinds[first:] = GAP  # a quoted field goes on in the next text
            return first
        is_cut = end == text.size and not is_whole
        if is_cut and role != STRING:
            if at == 0:  # a field longer than any line that is seen whole
                state[STAYS] = 1
                at = end
            break
        if start < stop:
            if filled == 0 and role == KEPT and stop - start < 16:
                entry = find(words, text, start, stop)
                is_row = entry < 0 or words.entries[entry, 0] != TOTAL
            length = rules.lengths[min(column, last)]
            if role != KEPT:
                if role & LIST:
                    found, others = _mark_list(
                        words, role - LIST, rules.class_of, text, start, stop, kinds, values
                    )
                else:
                    found, others = mark_token(words, role, text, start, stop, kinds, values)
                if found and length and stop - start != length:
                    found, others = 0, stop - start
                is_number = 43 <= text[start] <= 57
                is_row &= filled > 0 or found > 0 or others == 0 or is_number
                symbols += found
                foreign += others
                numbers += others * is_number
            filled = column + 1
        at = end
        if is_cut:
            break
        column += start < stop or not by_spaces
        if at == text.size or not rules.class_of[text[at]] & DELIMITER:
            break
        delimiter = text[at]
        at += 1
    is_data = is_row and symbols + numbers > 0 and 2 * (symbols + numbers) >= symbols + foreign
    is_row &= 16 * foreign <= symbols + foreign and filled <= rules.most_fields
    is_row &= column >= rules.fewest_fields and rules.row_symbols in (0, symbols)
    if not is_row:
        kinds[first:at] = GAP
    if is_data and (foreign or not is_row):
        note_kept(report, first)
    state[COLUMN] = column
    state[STAYS] |= not is_row or not is_cut
    return at


@kernel
def mark_fields(
    text: Bytes,
    is_whole: bool,
    rules: FieldRules,
    words: Vocabulary,
    state: Ints,
    report: Ints,
    kinds: Bytes,
    values: Bytes,
) -> int:
    """Mark whole lines, or else a part of one very long line. Returns where it stopped."""
    at = 0
    while at < text.size:
        if rules.class_of[text[at]] & LINE_END:
            state[COLUMN] = state[STAYS] = 0
            at += 1
            continue
        may_be_comment = rules.has_comment_lines and state[COLUMN] == 0
        if state[STAYS] or (may_be_comment and _is_comment(text, at, rules.class_of, words)):
            at = line_end(text, at)
            state[STAYS] = 1
        else:
            at = _mark_line(text, at, is_whole, rules, words, state, report, kinds, values)
            if not state[STAYS]:
                break
    return at
