"""Golomb, Elias and Huffman codes for iteration numbers, which start at 1.

A writer returns the bits written. A reader returns the bits read, or -1 on invalid input.
"""

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.kernels.entropy.packing import STEP, append, append_zeros, peek, read_bits
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import leading_zeros, multiply_high, shift_down


@inline
def _skip_zeros(data: Bytes, position: int) -> int:
    """The position of the next 1, or one past the end."""
    while position < 8 * data.size:
        zeros = leading_zeros(peek(data, position))
        if zeros < STEP:
            return position + zeros
        position += STEP
    return position


@inline
def _write_rice(indices: Ints, bits: int, out: Bytes) -> tuple[int, int, int]:
    """A modulus of 2^bits needs no division, and four codes nearly always fit one word.

    Returns the codes written, the position and the last bits.
    """
    position = recent = 0
    for first in range(0, indices.size - 3, 4):
        value = size = 0
        for at in range(4):
            skipped = indices[np.uint64(first + at)] - 1
            length = (skipped >> bits) + bits + 1
            value = value << (length & 63) | 1 << bits | skipped & (1 << bits) - 1
            size += length
        if size <= STEP:
            position, recent = append(out, position, recent, value, size)
            continue
        for at in range(4):
            skipped = indices[np.uint64(first + at)] - 1
            position, recent = append_zeros(out, position, recent, skipped >> bits)
            value = 1 << bits | skipped & (1 << bits) - 1
            position, recent = append(out, position, recent, value, bits + 1)
    return indices.size & -4, position, recent


@kernel
def write_golomb(indices: Ints, modulus: int, out: Bytes) -> int:
    """The quotient as zeros and a one, then the remainder in truncated binary."""
    bits = 64 - leading_zeros(modulus - 1)
    spare = (1 << bits) - modulus
    reciprocal = (1 << 62) // modulus + 1  # divides exactly while index * modulus < 2^62
    done, position, recent = (0, 0, 0) if spare else _write_rice(indices, bits, out)
    for index in indices[done:]:
        quotient = multiply_high(index - 1 << 2, reciprocal)
        rest = index - 1 - quotient * modulus
        long = int(rest >= spare)
        size = bits + long
        value = 1 << size - 1 | rest + (spare & -long)
        if quotient + size > STEP:
            position, recent = append_zeros(out, position, recent, quotient)
            quotient = 0
        position, recent = append(out, position, recent, value, quotient + size)
    return position


@inline
def _read_rice(data: Bytes, bits: int, indices: Ints, at: int, position: int) -> tuple[int, int]:
    """Four codes from each word, for as long as they fit one. Returns how far it got."""
    while at + 4 <= indices.size:
        window = peek(data, position)
        size = 0
        for index in range(at, at + 4):
            zeros = leading_zeros(window)
            length = zeros + bits + 1
            indices[np.uint64(index)] = (zeros - 1 << bits) + shift_down(window, -length & 63) + 1
            window = window << (length & 63)
            size = size + length
        if size > STEP:
            break
        at = at + 4
        position = position + size
    return at, position


@kernel
def read_golomb(data: Bytes, modulus: int, indices: Ints) -> int:
    """Reads ahead a word at a time, so that a short code costs no load."""
    bits = 64 - leading_zeros(modulus - 1)
    spare = (1 << bits) - modulus
    at = position = window = held = 0
    while at < indices.size:
        if at & 3 == 0:
            if not spare:
                at, position = _read_rice(data, bits, indices, at, position)
            if at == indices.size:
                break
            window, held = peek(data, position), STEP
        quotient = leading_zeros(window)
        if quotient + 1 + bits <= held:
            window <<= quotient
            held -= quotient
            position += quotient
        else:
            start = position
            position = _skip_zeros(data, position)
            quotient = position - start
            window, held = peek(data, position), STEP
        rest = shift_down(window, 63 - bits) & (1 << bits) - 1
        long = int(rest >> 1 >= spare)
        indices[at] = quotient * modulus + (rest - spare if long else rest >> 1) + 1
        window <<= bits + long
        held -= bits + long
        position += bits + long
        at += 1
    return position


@kernel
def write_elias(indices: Ints, out: Bytes) -> int:
    """Elias's gamma code: the number in binary, after one zero fewer than it has digits."""
    position = recent = 0
    for index in indices:
        digits = 64 - leading_zeros(index)
        position, recent = append_zeros(out, position, recent, digits - 1)
        position, recent = append(out, position, recent, index, digits)
    return position


@kernel
def read_elias(data: Bytes, indices: Ints) -> int:
    position = 0
    for at in range(indices.size):
        zeros = leading_zeros(peek(data, position))
        if zeros >= STEP:
            return -1
        indices[at] = read_bits(data, position + zeros, zeros + 1)
        position += 2 * zeros + 1
    return position


@kernel
def write_huffman(indices: Ints, words: Ints, lengths: Ints, out: Bytes) -> int:
    """Symbol 0 is an escape: it stands for as many iterations as there are other symbols."""
    span = words.size - 1
    position = recent = 0
    for index in indices:
        while index > span:
            position, recent = append(out, position, recent, words[0], lengths[0])
            index -= span
        position, recent = append(out, position, recent, words[index], lengths[index])
    return position


@kernel
def read_huffman(data: Bytes, counts: Ints, symbols: Ints, span: int, indices: Ints) -> int:
    """Canonical decoding: `counts[length]` codes of each length, `symbols` in code order."""
    position = 0
    for at in range(indices.size):
        skipped = symbol = 0
        while symbol == 0:
            window = peek(data, position)
            length = first = passed = 0
            while True:
                length += 1
                if length == counts.size or position + length > 8 * data.size:
                    return -1
                rank = shift_down(window, 64 - length) - first
                if rank < counts[length]:
                    break
                passed += counts[length]
                first = first + counts[length] << 1
            position += length
            symbol = symbols[passed + rank]
            skipped += symbol if symbol else span
        indices[at] = skipped
    return position


@kernel
def huffman_cost(ascending: Floats, merged: Floats) -> float:
    """The mean length of the Huffman code, without building it: the sum of all merges."""
    leaf = node = 0
    total = 0.0
    for made in range(ascending.size - 1):
        weight = 0.0
        for _ in range(2):
            if leaf < ascending.size and (node == made or ascending[leaf] <= merged[node]):
                weight += ascending[leaf]
                leaf += 1
            else:
                weight += merged[node]
                node += 1
        merged[made] = weight
        total += weight
    return total
