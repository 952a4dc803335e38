"""Syndromes and shifts: the linear algebra that encoder and decoder share.

A `shape` describes the shifts of a code: (bits, alphabet, checks, digits, bound). On a tight
alphabet a shift is `bits` bits of the stream. On any other `bits` is -1, and a fair word below
`bound` gives `digits` symbols.
"""

from typing import TypeAlias

from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.kernels.entropy.packing import field, xor_field
from rsse_compress.kernels.runtime.generator import NONCE, bytes_at, is_fair, move_window
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import low_mask, multiply_high

Shape: TypeAlias = tuple[int, int, int, int, int]


@kernel
def tight_syndromes(blocks: Blocks, tables: Ints, out: Blocks) -> None:
    """XOR one table entry for each byte of a block. `tables` is [word, byte, value]."""
    if blocks.shape[1] == 1 and tables.shape[1] == 4:  # fixed, so that the look-ups unroll
        for row in range(len(blocks)):
            block, total = blocks[row, 0], 0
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
    blocks: Bytes, parity: Bytes, subtract: Bytes, times: Bytes, out: Bytes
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


@routine
def _symbol_difference(
    stream: Ints,
    shape: Shape,
    number: int,
    syndromes: Blocks,
    row: int,
    subtract: Bytes,
    out: Blocks,
) -> None:
    _, alphabet, checks, digits, bound = shape
    for index in range(out.shape[1]):
        out[0, index] = 0
    position = 8 * number * ((checks + digits - 1) // digits)
    for left in range(checks, 0, -digits):
        word = bytes_at(stream, position, 8)
        if not is_fair(word, bound):
            word = _redraw(stream, position, bound)
        position += 8
        for place in range(left - 1, max(left - digits, 0) - 1, -1):
            symbol = subtract[multiply_high(word, alphabet), field(syndromes, row, 8 * place, 8)]
            xor_field(out, 0, 8 * place, 8, symbol)
            word *= alphabet


@inline
def shift_word(stream: Ints, bits: int, number: int, word: int) -> int:
    """One word of shift `number`, on a tight alphabet."""
    stride = bits + 7 >> 3
    value = bytes_at(stream, number * stride + 8 * word, min(8, stride - 8 * word))
    return value & low_mask(bits - 64 * word)


@inline
def difference(
    stream: Ints,
    shape: Shape,
    number: int,
    syndromes: Blocks,
    row: int,
    subtract: Bytes,
    out: Blocks,
) -> None:
    """Set the one row of `out` to shift `number` minus a syndrome: what the error must make up."""
    if shape[0] < 0:
        _symbol_difference(stream, shape, number, syndromes, row, subtract, out)
        return
    for word in range(out.shape[1]):
        out[0, word] = shift_word(stream, shape[0], number, word) ^ syndromes[row, word]


@inline
def table_index(rows: Blocks, row: int, shape: Shape, width: int, low: int, length: int) -> int:
    """The number spelt by `length` symbols of a row, above its `low` last ones."""
    if shape[0] >= 0:
        return field(rows, row, low * width, length * width)
    index = 0
    for place in range(low + length - 1, low - 1, -1):
        index = index * shape[1] + field(rows, row, 8 * place, 8)
    return index


@kernel
def fill_checks(
    stream: Ints,
    shape: Shape,
    numbers: Ints,
    syndromes: Blocks,
    subtract: Bytes,
    scratch: Blocks,
    blocks: Blocks,
) -> None:
    """Give blocks whose check symbols are zero those that make each syndrome equal its shift."""
    bits = shape[0]
    if 0 < bits <= 64:
        for row in range(len(blocks)):
            blocks[row, 0] |= shift_word(stream, bits, numbers[row], 0) ^ syndromes[row, 0]
        return
    for row in range(len(blocks)):
        difference(stream, shape, numbers[row], syndromes, row, subtract, scratch)
        for word in range(scratch.shape[1]):
            blocks[row, word] |= scratch[0, word]
