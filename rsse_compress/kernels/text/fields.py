"""Marking the fields of a table of small integers, or of strings of digits."""

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.text.marks import NUMBER, line_end, mark_number

#: The classes of characters, as bits.
DIGIT, LETTER, PADDING, DELIMITER, LINE_END, COMMENT = (1 << bit for bit in range(6))
FINE, NOT_A_NUMBER, OUTSIDE = range(3)


@inline
def _skip(text: Bytes, at: int, stop: int, low: int, high: int) -> int:
    while at < stop and low <= text[at] <= high:
        at += 1
    return at


@routine
def _is_zero_fraction(text: Bytes, at: int, stop: int) -> bool:
    """Whether this is the end of a whole number written as a float: `.0`, `.00e+00` or `E+00`."""
    if text[at] == 46 or text[at] == 44:
        at = _skip(text, at + 1, stop, 48, 48)
    if at + 2 < stop and text[at] | 32 == 101 and text[at + 1] == 43:
        at = _skip(text, at + 2, stop, 48, 48)
    return at == stop


@routine
def _is_missing(text: Bytes, start: int, stop: int) -> bool:
    """Whether a field without digits reads NA, N/A, NaN, null or None, in any case."""
    word = 0
    for at in range(start, min(stop, start + 5)):
        word = word << 8 | text[at] | 32
    return word in (0x6E61, 0x6E2F61, 0x6E616E, 0x6E756C6C, 0x6E6F6E65)


@routine
def _starts_like_number(text: Bytes, start: int, stop: int) -> bool:
    """Whether a field with a letter is a float or a spoilt number, rather than words."""
    return 43 <= text[start] <= 57 and _skip(text, start, stop, 33, 255) == stop


@kernel
def mark_fields(
    text: Bytes,
    is_last: bool,
    class_of: Bytes,
    kept: Bytes,
    one_digit: bool,
    alphabet: int,
    state: Ints,
    kinds: Bytes,
    values: Bytes,
) -> tuple[int, int, int]:
    """Mark whole fields. Returns where it stopped, a fault, and the end of the field at fault.

    Fields of the `kept` columns stay, as does a line from a comment or a leading word onwards.
    `state` holds the column, whether the line has had a number, and whether the rest of it stays.
    """
    column, had_number, stays = state[0], state[1], state[2]
    by_spaces = class_of[32] & DELIMITER != 0
    at = 0
    while at < text.size:
        first = class_of[text[at]]
        if first & LINE_END:
            column = had_number = stays = 0
            at += 1
        elif stays or first & COMMENT:
            at, stays = line_end(text, at), 1
        elif first & DELIMITER:
            column += not by_spaces
            at += 1
        else:
            after, seen, quoted = at, 0, False
            while after < text.size:
                here = class_of[text[after]]
                if here & LINE_END or (here & (DELIMITER | COMMENT) and not quoted):
                    break
                quoted ^= text[after] == 34
                seen |= here
                after += 1
            is_cut = after == text.size and not is_last
            if is_cut and at > 0:
                break
            start, stop = at, after
            while start < stop and class_of[text[start]] & PADDING:
                start += 1
            while start < stop and class_of[text[stop - 1]] & PADDING:
                stop -= 1
            digits = _skip(text, start, stop, 48, 57)
            if start == stop or (column < kept.size and kept[column]):
                pass
            elif digits == stop and one_digit:
                for index in range(start, stop):
                    if text[index] - 48 >= alphabet:
                        return index, OUTSIDE, index + 1
                    kinds[index], values[index] = NUMBER, text[index] - 48
                had_number = 1
            elif digits == stop or (
                digits > start and not one_digit and _is_zero_fraction(text, digits, stop)
            ):
                if is_cut or mark_number(text, start, digits, kinds, values) >= alphabet:
                    return start, OUTSIDE, stop
                had_number = 1
            elif seen & DIGIT or (seen & LETTER and not _is_missing(text, start, stop)):
                if had_number or not seen & LETTER or _starts_like_number(text, start, stop):
                    return start, NOT_A_NUMBER, stop
                stays = 1
            column += by_spaces and start < stop and not is_cut
            at = after
    state[0], state[1], state[2] = column, had_number, stays
    return at, FINE, at
