"""Taking the labels of lines out of a layout, column by column, and putting them back."""

from typing import NamedTuple

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import leading_zeros
from rsse_compress.kernels.text.layout import put_number
from rsse_compress.kernels.text.marks import line_end
from rsse_compress.kernels.text.render import read_number

#: No label holds a line feed, so in a column that byte can say that a number follows.
NUMBERED = 10
#: The most digits that a number has, and the most that the encoder takes: those fit 27 bits.
MOST_DIGITS, _TAKEN_DIGITS = 9, 8
_NUMBER_MASK = (1 << 28) - 1
MALFORMED = -1


class Cursors(NamedTuple):
    """For each column, the unread parts of its two strings, and its last number."""

    text: Ints
    text_stop: Ints
    step: Ints
    step_stop: Ints
    number: Ints


@inline
def _copy(source: Bytes, out: Bytes) -> int:
    for index in range(source.size):
        out[index] = source[index]
    return source.size


@kernel
def find_rows(layout: Bytes, delimiter: int, columns: int, starts: Ints) -> int:
    """Find the line feeds that `columns` delimited labels follow, and return how many they are."""
    count = 0
    at = line_end(layout, 0)
    while at < layout.size:
        start = at = at + 1
        left = columns
        while left and at < layout.size and layout[at] != NUMBERED:
            left -= layout[at] == delimiter
            at += 1
        if left == 0:
            starts[count] = start
            count += 1
        at = line_end(layout, at)
    return count


@kernel
def take_column(
    layout: Bytes, places: Ints, delimiter: int, with_numbers: bool, texts: Bytes, steps: Bytes
) -> tuple[int, int, bool]:
    """Take the label at each of `places`, and move those on.

    Returns the sizes of `texts` and `steps`, and whether steps are clearly shorter than numbers.
    """
    text_size = step_size = last = number_bits = step_bits = 0
    for row in range(places.size):
        start = stop = places[row]
        while layout[stop] != delimiter:
            stop += 1
        places[row] = stop + 1
        digits = stop
        if with_numbers:
            while digits > max(start, stop - _TAKEN_DIGITS) and 48 <= layout[digits - 1] <= 57:
                digits -= 1
            while digits + 1 < stop and layout[digits] == 48:
                digits += 1
        text_size += _copy(layout[start:digits], texts[text_size:]) + 1
        texts[text_size - 1] = delimiter if digits == stop else NUMBERED
        if digits < stop:
            number = 0
            for at in range(digits, stop):
                number = 10 * number + layout[at] - 48
            step = (number - last) & _NUMBER_MASK
            step_size = put_number(steps, step_size, step)
            number_bits += 64 - leading_zeros(number)
            step_bits += 64 - leading_zeros(step)
            last = number
    return text_size, step_size, 4 * step_bits < 3 * number_bits


@kernel
def take_rest(
    layout: Bytes, starts: Ints, stops: Ints, gaps: Bytes, rest: Bytes
) -> tuple[int, int]:
    """Take what lies between the rows of labels. Returns the sizes of `gaps` and `rest`."""
    gap_size = rest_size = done = 0
    for row in range(starts.size):
        gap_size = put_number(gaps, gap_size, starts[row] - done)
        rest_size += _copy(layout[done : starts[row]], rest[rest_size:])
        done = stops[row]
    return gap_size, rest_size + _copy(layout[done:], rest[rest_size:])


@inline
def _put_decimal(number: int, out: Bytes, position: int) -> int:
    stop, power = position + 1, 10
    while power <= number:
        stop, power = stop + 1, 10 * power
    for at in range(stop - 1, position - 1, -1):
        out[at] = 48 + number % 10
        number //= 10
    return stop


@kernel
def unfold(
    code: Bytes, cursors: Cursors, delimiter: int, gaps: Bytes, rest: Bytes, out: Bytes
) -> int:
    """Write the plain layout, and return its size or `MALFORMED`.

    `out` has room for the rest, the texts, and `MOST_DIGITS` for each byte of the steps.
    """
    position = gap_at = done = 0
    while gap_at < gaps.size:
        gap, gap_at = read_number(gaps, gap_at)
        if gap < 0 or done + gap > rest.size:
            return MALFORMED
        position += _copy(rest[done : done + gap], out[position:])
        done += gap
        for column in range(cursors.text.size):
            at, stop = cursors.text[column], cursors.text_stop[column]
            while at < stop and code[at] != delimiter and code[at] != NUMBERED:
                out[position] = code[at]
                position += 1
                at += 1
            if at == stop:
                return MALFORMED
            cursors.text[column] = at + 1
            if code[at] == NUMBERED:
                steps = code[: cursors.step_stop[column]]
                step, cursors.step[column] = read_number(steps, cursors.step[column])
                if step < 0:
                    return MALFORMED
                cursors.number[column] = (cursors.number[column] + step) & _NUMBER_MASK
                position = _put_decimal(cursors.number[column], out, position)
            out[position] = delimiter
            position += 1
    return position + _copy(rest[done:], out[position:])
