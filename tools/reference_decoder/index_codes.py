"""Section 7 of the specification: index codes."""

import functools
from collections.abc import Callable

from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Bits, Fields

#: Reads L for so many blocks.
IndexCode = Callable[[Fields, int], list[int]]


def golomb(m: int, bits: Bits) -> int:
    quotient, b = bits.zeros(), (m - 1).bit_length()
    spare, rest = 2**b - m, bits.read(max(b - 1, 0))
    if b and rest >= spare:
        rest = 2 * rest + bits.read(1) - spare
    return quotient * m + rest + 1


def elias(bits: Bits) -> int:
    zeros = bits.zeros()
    return 2**zeros + bits.read(zeros)


def read_huffman(fields: Fields) -> Callable[[Bits], int]:
    lengths: list[int] = []
    for _ in range(fields.varint(1, 2**16)):
        lengths += [fields.varint(0, 56)] * fields.varint(1, 2**16 - len(lengths))
    symbols, share = {}, 0
    for length, symbol in sorted((length, at) for at, length in enumerate(lengths) if length):
        symbols[length, share >> 56 - length] = symbol
        share += 2 ** (56 - length)
    require(share <= 2**56 and any(lengths[1:]), "the Huffman lengths are no prefix code")

    def huffman(bits: Bits) -> int:
        skipped = 0
        while True:
            length = word = 0
            while (length, word) not in symbols:
                require(length < 56, "no Huffman word fits")
                length, word = length + 1, 2 * word + bits.read(1)
            if symbols[length, word]:
                return skipped + symbols[length, word]
            skipped += len(lengths) - 1

    return huffman


def read_index_code(fields: Fields) -> IndexCode:
    kind = fields.choice("index code", range(4))
    if kind == 0:
        return lambda payload, count: [1] * count
    if kind == 1:
        read_one = functools.partial(golomb, fields.varint(1, 2**28))
    else:
        read_one = read_huffman(fields) if kind == 2 else elias

    def read(payload: Fields, count: int) -> list[int]:
        bits = Bits(payload)
        indices = [read_one(bits) for _ in range(count)]
        bits.end()
        require(max(indices) <= 2**32, "an iteration number is too large")
        return indices

    return read
