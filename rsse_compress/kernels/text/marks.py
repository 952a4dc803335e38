"""Marking the characters of FASTA and of plain Netpbm images. `kinds` starts as all gaps."""

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import load_word

TAIL, NUMBER = 1, 2
#: What stops the run of a FASTA sequence, in place of a kind.
REMARK, OTHER_ACID, FOREIGN = 253, 254, 255
_EVERY_BYTE = 0x0101010101010101


@inline
def find_byte(word: int, byte: int) -> int:
    """0 if no byte of the word is `byte`; or else the lowest set bit lies in the first that is."""
    differences = word ^ (_EVERY_BYTE * byte)
    return (differences - _EVERY_BYTE) & ~differences & (_EVERY_BYTE << 7)


@inline
def line_end(text: Bytes, at: int) -> int:
    """The first line feed or carriage return from `at` on, or the end of the text."""
    while at + 8 <= text.size:
        word = load_word(text, at)
        if find_byte(word, 10) | find_byte(word, 13):
            break
        at += 8
    while at < text.size and text[at] != 10 and text[at] != 13:
        at += 1
    return at


@inline
def mark_number(text: Bytes, start: int, stop: int, kinds: Bytes, values: Bytes) -> int:
    """Mark decimal digits as one cell, and return their value, or 256 if it is more.

    Leading zeros stay in the gap, so that the cell is the plain spelling of its value.
    """
    while start + 1 < stop and text[start] == 48:
        start += 1
    value = 0
    for at in range(start, stop):
        value = min(256, 10 * value + text[at] - 48)
        kinds[at] = TAIL
    kinds[start], values[start] = NUMBER, value
    return value


@inline
def _mark_letters(text: Bytes, kind_of: Bytes, kinds: Bytes, values: Bytes) -> int:
    for index in range(text.size):
        letter = text[index]
        kind = kind_of[letter]
        if kind >= REMARK:
            return index
        kinds[index] = kind
        values[index] = (letter >> 1 ^ letter >> 2) & 3  # A, C, G, T or U, in either case
    return text.size


@kernel
def mark_bases(
    text: Bytes, kind_of: Matrix[np.uint8], state: Ints, kinds: Bytes, values: Bytes
) -> int:
    """Mark FASTA, and return its length, or the position of a letter that is no nucleotide.

    `state` holds whether a name or comment is open, and the row of `kind_of` in use: DNA or RNA.
    """
    at = 0
    while at < text.size:
        if state[0]:
            at = line_end(text, at)
            if at == text.size:
                break
            state[0] = 0
            # The first T or U of a record decides for the bases before it too.
            for ahead in range(at, text.size):
                kind = kind_of[state[1], text[ahead]]
                if kind >= REMARK or 116 <= text[ahead] | 32 <= 117:
                    state[1] ^= kind == OTHER_ACID
                    break
        at += _mark_letters(text[at:], kind_of[state[1]], kinds[at:], values[at:])
        if at < text.size:
            kind = kind_of[state[1], text[at]]
            if kind == FOREIGN:
                break
            state[0 if kind == REMARK else 1] ^= 1
    return at


@kernel
def mark_digits(
    text: Bytes, kind_of: Bytes, value_of: Bytes, state: Ints, kinds: Bytes, values: Bytes
) -> None:
    """Mark FASTA whose letters are digits. `state` holds whether a name or comment is open."""
    at = 0
    while at < text.size:
        if state[0] or kind_of[text[at]] == REMARK:
            at = line_end(text, at)
            state[0] = at == text.size
        else:
            kinds[at], values[at] = kind_of[text[at]], value_of[text[at]]
        at += 1


@kernel
def mark_samples(
    text: Bytes,
    is_last: bool,
    one_digit: bool,
    alphabet: int,
    state: Ints,
    kinds: Bytes,
    values: Bytes,
) -> tuple[int, bool]:
    """Mark the samples of a plain image. Returns where it stopped, and whether at a bad one.

    `state` holds whether a comment is open, and how many samples are still to come.
    """
    at = 0
    while at < text.size and state[1]:
        if state[0] or text[at] == 35:
            at = line_end(text, at)
            state[0] = at == text.size
        elif text[at] == 32 or 9 <= text[at] <= 13:
            at += 1
        else:
            stop = at
            while stop < text.size and 48 <= text[stop] <= 57 and not (one_digit and stop > at):
                stop += 1
            if stop == text.size and not (is_last or one_digit):
                return at, False
            if stop == at or mark_number(text, at, stop, kinds, values) >= alphabet:
                return at, True
            state[1] -= 1
            at = stop
    return at, False
