"""Syndromes and shifts: the linear algebra that encoder and decoder share."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Blocks, Cube, Ints, Matrix
from rsse_compress.kernels.entropy.packing import field, xor_field
from rsse_compress.kernels.runtime.generator import NONCE, bytes_at, is_fair, move_window
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import low_mask, multiply_high


class Shifts(NamedTuple):
    """The shifts of one code under one key."""

    stream: Ints
    bits: int  # of a shift, on a tight alphabet; -1 on any other
    alphabet: int
    checks: int
    digits: int  # the symbols that a word gives, on an alphabet that is not tight
    bound: int  # for which that word must be fair
    subtract: Matrix[np.uint8]
    wanted: Blocks  # one row, which `find_wanted` sets


@kernel
def tight_syndromes(blocks: Blocks, tables: Cube[np.int64], out: Blocks) -> None:
    """XOR one table entry for each byte of a block. `tables` is [word, byte, value]."""
    if blocks.shape[1] == 1 and tables.shape[1] == 4:  # fixed, so that the look-ups unroll
        for row in range(len(blocks)):
            block = blocks[row, 0]
            total = 0
            for byte in range(4):
                total ^= tables[0, byte, block >> 8 * byte & 255]
            out[row, 0] = total
        return
    for row in range(len(blocks)):
        for word in range(out.shape[1]):
            total = 0
            for group in range(tables.shape[1] >> 2):
                half = blocks[row, group >> 1] >> 32 * (group & 1)
                for byte in range(4):
                    total ^= tables[word, 4 * group + byte, half >> 8 * byte & 255]
            out[row, word] = total


@kernel
def symbol_syndromes(
    blocks: Matrix[np.uint8],
    parity: Matrix[np.uint8],
    subtract: Matrix[np.uint8],
    times: Matrix[np.uint8],
    out: Matrix[np.uint8],
) -> None:
    """C - M P, on rows seen as bytes: last symbol first, and `parity` reversed to match."""
    k, checks = parity.shape
    for row in range(len(blocks)):
        for check in range(out.shape[1]):
            out[row, check] = blocks[row, check] if check < checks else 0
        for index in range(k):
            symbol = blocks[row, checks + index]
            for check in range(checks):
                out[row, check] = subtract[out[row, check], times[symbol, parity[index, check]]]


@kernel
def modular_syndromes(
    blocks: Matrix[np.uint8],
    negated: Matrix[np.int64],
    checks: int,
    alphabet: int,
    out: Matrix[np.uint8],
) -> None:
    """`symbol_syndromes` for symbols that add modulo q. `out` starts as zeros.

    A word of `negated[group]` holds four columns of -P in 16 bits each, so one product serves four
    checks. Their sums must stay below 2^16.
    """
    reciprocal = (1 << 32) // alphabet + 1
    for row in range(len(blocks)):
        for group in range(len(negated)):
            sums = 0
            for index in range(negated.shape[1]):
                sums += blocks[row, np.uint64(checks + index)] * negated[group, index]
            for check in range(4 * group, min(checks, 4 * group + 4)):
                total = (sums & 0xFFFF) + blocks[row, np.uint64(check)]
                out[row, np.uint64(check)] = total - (total * reciprocal >> 32) * alphabet
                sums >>= 16


@routine
def _redraw(stream: Ints, position: int, bound: int) -> int:
    """The word at this position under the first nonce that makes it fair."""
    while True:
        stream[NONCE] += 1
        move_window(stream, position)
        word = bytes_at(stream, position, 8)
        if is_fair(word, bound):
            stream[NONCE] = 0
            move_window(stream, position)
            return word


@inline
def _fair_word(shifts: Shifts, position: int) -> int:
    word = bytes_at(shifts.stream, position, 8)
    return word if is_fair(word, shifts.bound) else _redraw(shifts.stream, position, shifts.bound)


@inline
def _short_difference(shifts: Shifts, number: int, syndrome: int) -> int:
    """`_symbol_difference` where a shift takes one word of the stream, and fills at most one."""
    word = _fair_word(shifts, 8 * number)
    wanted = 0
    for place in range(shifts.checks - 1, -1, -1):
        digit = np.uint64(multiply_high(word, shifts.alphabet))
        wanted = wanted << 8 | shifts.subtract[digit, np.uint64(syndrome >> 8 * place & 255)]
        word *= shifts.alphabet
    return wanted


@routine
def _symbol_difference(shifts: Shifts, number: int, syndromes: Blocks, row: int) -> None:
    digits = shifts.digits
    for index in range(shifts.wanted.shape[1]):
        shifts.wanted[0, index] = 0
    position = 8 * number * ((shifts.checks + digits - 1) // digits)
    for left in range(shifts.checks, 0, -digits):
        word = _fair_word(shifts, position)
        position += 8
        for place in range(left - 1, max(left - digits, 0) - 1, -1):
            digit = multiply_high(word, shifts.alphabet)
            symbol = shifts.subtract[digit, field(syndromes, row, 8 * place, 8)]
            xor_field(shifts.wanted, 0, 8 * place, 8, symbol)
            word *= shifts.alphabet


@inline
def shift_word(stream: Ints, bits: int, number: int, word: int) -> int:
    """One word of shift `number`, on a tight alphabet."""
    stride = bits + 7 >> 3
    value = bytes_at(stream, number * stride + 8 * word, min(8, stride - 8 * word))
    return value & low_mask(bits - 64 * word)


@inline
def find_wanted(shifts: Shifts, number: int, syndromes: Blocks, row: int) -> None:
    """Set `shifts.wanted` to shift `number` minus a syndrome: what the error must make up."""
    if shifts.bits >= 0:
        for word in range(shifts.wanted.shape[1]):
            shift = shift_word(shifts.stream, shifts.bits, number, word)
            shifts.wanted[0, word] = shift ^ syndromes[row, word]
    elif shifts.checks <= min(8, shifts.digits):
        shifts.wanted[0, 0] = _short_difference(shifts, number, syndromes[row, 0])
    else:
        _symbol_difference(shifts, number, syndromes, row)


@inline
def table_index(shifts: Shifts, width: int, low: int, length: int) -> int:
    """The number spelt by `length` symbols of `shifts.wanted`, above its `low` last ones."""
    if shifts.bits >= 0:
        return field(shifts.wanted, 0, low * width, length * width)
    index = 0
    for place in range(low + length - 1, low - 1, -1):
        symbol = shifts.wanted[0, np.uint64(place >> 3)] >> 8 * (place & 7) & 255
        index = index * shifts.alphabet + symbol
    return index


@kernel
def fill_checks(shifts: Shifts, numbers: Ints, syndromes: Blocks, blocks: Blocks) -> None:
    """Give blocks whose check symbols are zero those that make each syndrome equal its shift."""
    if 0 < shifts.bits <= 64:
        for row in range(len(blocks)):
            shift = shift_word(shifts.stream, shifts.bits, numbers[row], 0)
            blocks[row, 0] |= shift ^ syndromes[row, 0]
        return
    for row in range(len(blocks)):
        find_wanted(shifts, numbers[row], syndromes, row)
        for word in range(shifts.wanted.shape[1]):
            blocks[row, word] |= shifts.wanted[0, word]
