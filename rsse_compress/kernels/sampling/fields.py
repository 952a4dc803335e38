"""The fields of a message's arithmetic code: numbers, and bits with given chances between them."""

import numpy as np

from rsse_compress.kernels.entropy.binary_coder import CHANCE_BITS, read_bit, write_bit
from rsse_compress.kernels.entropy.numbers import Numbers, is_cut_short, read_number, write_number
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import leading_zeros

# The contexts of numbers. Those below 24 are the rounds'.
FORM, KIND, AXES, SIZE, CODING, REPEAT, SETTING = range(24, 31)
OUTLIERS, OUTLIER_GAP, OUTLIER_OCTAVES, BLOCK_INDEX, PATH_LENGTH, LAST_ATOM = range(31, 37)
SPLITS = 40  # plus the number of digits of a block's length

#: The most digits that a large number has after its leading one, and that one call takes.
MOST_DIGITS = 48

_CERTAIN = 1 << CHANCE_BITS
_WIDEST = 46  # digits of a total that can be scaled to a chance within a word


@inline
def _chance(part: int, total: int) -> int:
    spare = max(64 - leading_zeros(total) - _WIDEST, 0)
    return min(max((part >> spare << CHANCE_BITS) // (total >> spare), 1), _CERTAIN - 1)


@routine
def write_share(numbers: Numbers, bit: int, part: int, total: int) -> None:
    """A bit that is a one in `part` cases of `total`."""
    state = numbers.state
    writer = (state[0], state[1], state[2])
    state[0], state[1], state[2] = write_bit(numbers.data, writer, bit, _chance(part, total))


@routine
def read_share(numbers: Numbers, part: int, total: int) -> int:
    state = numbers.state
    reader = (state[0], state[1], state[2], state[3])
    bit, reader = read_bit(numbers.data, reader, _chance(part, total))
    state[0], state[1], state[2], state[3] = reader
    return bit


@inline
def _write_digits(numbers: Numbers, value: int, digits: int) -> None:
    for left in range(digits, 0, -1):
        write_share(numbers, value >> left - 1 & 1, np.int64(1), np.int64(2))


@inline
def _read_digits(numbers: Numbers, digits: int) -> int:
    value = 0
    for _ in range(digits):
        value = 2 * value + read_share(numbers, np.int64(1), np.int64(2))
    return value


@inline
def read_large(numbers: Numbers, context: int) -> int:
    """Elias's delta code, whose lengths are learnt. Negative if it is too long."""
    digits = read_number(numbers, context)
    return (1 << digits) + _read_digits(numbers, digits) - 1 if digits <= MOST_DIGITS else -1


@kernel
def write_field(numbers: Numbers, context: int, number: int, value: int, digits: int) -> None:
    """A number, unless the context is negative, and then the low digits of `value`."""
    if context >= 0:
        write_number(numbers, context, number)
    _write_digits(numbers, value, digits)


@kernel
def read_field(numbers: Numbers, context: int, digits: int) -> int:
    """A number, or for a negative context that many digits. Negative if the code has ended."""
    value = read_number(numbers, context) if context >= 0 else _read_digits(numbers, digits)
    return -1 if is_cut_short(numbers) else value
