"""Bringing the independent errors of a long block to a drawn weight.

Common randomness proposes uniform positions. The encoder takes the first that is wrong, to put it
right, or the first that is right, to make it wrong. So a uniform pattern stays uniform.
"""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.coins.contexts import (
    ADDED_GAP,
    CORRECTIONS,
    REMOVED_GAP,
    REMOVED_OFFSET,
)
from rsse_compress.kernels.entropy.numbers import (
    MOST_BYTES,
    Numbers,
    has_room,
    is_cut_short,
    read_number,
    write_number,
)
from rsse_compress.kernels.runtime.generator import bytes_at, is_fair
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import multiply_high

# Slots of `progress`.
_BLOCK, _START, _PROPOSAL = range(3)


class Corrections(NamedTuple):
    """Rows of `row` symbols, each cut into blocks of `block` and a shorter rest."""

    row: int
    block: int
    alphabet: int
    proposals: Ints  # the stream
    symbols: Bytes  # changed in place


@inline
def _length(corrections: Corrections, start: int) -> int:
    return min(corrections.block, corrections.row - start % corrections.row)


@inline
def _proposal(corrections: Corrections, number: int, length: int) -> tuple[int, int, bool]:
    """A position, an offset less one, and whether the two are exactly uniform."""
    word = bytes_at(corrections.proposals, 8 * number, 8)
    others = corrections.alphabet - 1
    fair = is_fair(word, length * others)
    return multiply_high(word, length), multiply_high(word * length, others), fair


@inline
def _change(corrections: Corrections, position: int, offset: int) -> None:
    symbols = corrections.symbols
    symbols[position] = (symbols[position] + 1 + offset) % corrections.alphabet


@kernel
def write(
    corrections: Corrections,
    inputs: Bytes,
    weights: Ints,
    may_add: bool,
    numbers: Numbers,
    progress: Ints,
) -> int:
    """Give each block its weight, or at most that unless it `may_add` errors.

    Returns 0 when done, or else the room that `numbers` lacks.
    """
    symbols, alphabet = corrections.symbols, corrections.alphabet
    number = progress[_PROPOSAL]
    start = progress[_START]
    for block in range(progress[_BLOCK], weights.size):
        length = _length(corrections, start)
        excess = -weights[block]
        for position in range(np.uint64(start), np.uint64(start + length)):
            excess += symbols[position] != inputs[position]
        excess = excess if may_add else max(excess, 0)
        needed = MOST_BYTES * (2 * abs(excess) + 1)
        if not has_room(numbers, needed):
            progress[_BLOCK], progress[_START], progress[_PROPOSAL] = block, start, number
            return needed
        removing = excess > 0
        write_number(numbers, CORRECTIONS, 2 * abs(excess) - removing)
        for _ in range(abs(excess)):
            first = number
            position, offset, fair = _proposal(corrections, number, length)
            while not fair or (symbols[start + position] != inputs[start + position]) != removing:
                number += 1
                position, offset, fair = _proposal(corrections, number, length)
            position += start
            write_number(numbers, REMOVED_GAP if removing else ADDED_GAP, number - first)
            number += 1
            if removing and alphabet > 2:
                offset = (np.int64(inputs[position]) - symbols[position] - 1) % alphabet
                write_number(numbers, REMOVED_OFFSET, offset)
            _change(corrections, position, offset)
        start += length
    return 0


@kernel
def read(corrections: Corrections, numbers: Numbers) -> bool:
    """Apply the corrections. False if they are damaged."""
    number = np.int64(0)
    start = np.int64(0)
    while start < corrections.symbols.size:
        length = _length(corrections, start)
        signed = read_number(numbers, CORRECTIONS)
        removing = signed & 1
        if signed > 2 * length:
            return False
        for _ in range(signed + 1 >> 1):
            number += read_number(numbers, REMOVED_GAP if removing else ADDED_GAP)
            position, offset, _ = _proposal(corrections, number, length)
            number += 1
            if removing and corrections.alphabet > 2:
                offset = read_number(numbers, REMOVED_OFFSET)
            if offset > corrections.alphabet - 2 or is_cut_short(numbers):
                return False
            _change(corrections, start + position, offset)
        if is_cut_short(numbers):
            return False
        start += length
    return True
