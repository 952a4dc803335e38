"""A round of coins as the format has it, and its decoder. Integers only.

The outcomes are polar codewords, one for each piece, plus a uniform shift and a few flips, in a
uniform order. A cell holds a coin's bit in its top bit.
"""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.coins.contexts import DIMENSION, FLIPS, GAP_CONTEXTS, GAPS, PIECE, PLAIN
from rsse_compress.kernels.entropy.numbers import Numbers, is_cut_short, read_number
from rsse_compress.kernels.entropy.packing import read_bits
from rsse_compress.kernels.polar.code import Code, build, new_code, read_message, transform
from rsse_compress.kernels.polar.shuffle import (
    Shuffle,
    draw_swaps,
    new_shuffle,
    spread,
    swap_cells,
)
from rsse_compress.kernels.runtime.generator import BATCH_WORDS, NONCE, write_batch
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, store
from rsse_compress.kernels.runtime.words import leading_zeros

#: A round is filled out to whole words, and one of less than a word is plain.
WORD = 64

#: A piece is this long at least, unless the round has less left. That bounds the number of pieces.
SHORTEST_PIECE = 1024

# Slots of `Rounds.progress`.
ROUND, POSITION, RECENT = range(3)

_CELLS = Lanes(np.int8, WORD)
load_cells, fill_cells = loader(_CELLS), filler(_CELLS)


class Rounds(NamedTuple):
    """The streams of a series of rounds, and the memory that both ends need."""

    numbers: Numbers
    messages: Bytes
    progress: Ints  # rounds that were not plain; bits of messages; for a writer, the last of those
    shuffle: Shuffle
    shifts: Ints
    shift: Ints  # this round's
    code: Code
    word: Ints


def new_rounds(numbers: Numbers, messages: Bytes, swaps: Ints, shifts: Ints, widest: int) -> Rounds:
    """For rounds of at most `widest` coins. `swaps` and `shifts` are streams."""
    words = -(-widest // WORD)
    return Rounds(
        numbers,
        messages,
        np.zeros(3, np.int64),
        new_shuffle(swaps, WORD * words),
        shifts,
        np.empty(words + BATCH_WORDS, np.int64),
        new_code(WORD * words),
        np.empty(words, np.int64),
    )


@routine
def start_round(rounds: Rounds, width: int) -> None:
    """Draw the round's swaps and its shift. Its number is the nonce of both streams."""
    rounds.shuffle.stream[NONCE] = rounds.progress[ROUND]
    rounds.shifts[NONCE] = rounds.progress[ROUND]
    rounds.progress[ROUND] += 1
    draw_swaps(rounds.shuffle, width, np.int64(0))
    for at in range(0, width // WORD, BATCH_WORDS):
        write_batch(rounds.shifts, at // BATCH_WORDS, rounds.shift, at)


@routine
def end_round(rounds: Rounds, width: int) -> None:
    """From the bits in `word` to the outcomes in the cells."""
    for at in range(width // WORD):
        store(rounds.shuffle.cells, WORD * at, spread(rounds.word[at] ^ rounds.shift[at]))
    swap_cells(rounds.shuffle, width, 0, False)


@inline
def longest_piece(left: int) -> int:
    return 1 << 63 - leading_zeros(left)


@inline
def piece_code(code: Code, size: int, k: int) -> Code:
    """The code of one piece, built in the memory of `code`."""
    piece = Code(code.mask[: size // WORD], code.dimension, code.word_masks, code.counts)
    piece.dimension[0] = -1  # the last piece may have had this k and another size
    build(piece, size, k)
    return piece


@inline
def gap_context(recent: int) -> int:
    return GAPS + min(63 - leading_zeros(recent + 1), GAP_CONTEXTS - 1)


@inline
def with_gap(recent: int, gap: int) -> int:
    """About four times the mean of the last gaps."""
    return recent - (recent + 3 >> 2) + gap


@inline
def _read_pieces(rounds: Rounds, width: int) -> bool:
    place = 0
    while place < width:
        longest = longest_piece(width - place)
        size = longest >> min(read_number(rounds.numbers, PIECE), 63)
        k = read_number(rounds.numbers, DIMENSION)
        if size < min(longest, SHORTEST_PIECE) or k > size:
            return False
        word = rounds.word[place // WORD : (place + size) // WORD]
        mask = piece_code(rounds.code, size, k).mask
        read_message(rounds.messages, rounds.progress[POSITION], mask, word)
        rounds.progress[POSITION] += k
        transform(word, size)
        place += size
    return True


@inline
def _read_flips(rounds: Rounds, width: int) -> bool:
    place = -1
    recent = 0
    for _ in range(read_number(rounds.numbers, FLIPS)):
        gap = read_number(rounds.numbers, gap_context(recent))
        recent = with_gap(recent, gap)
        place += gap + 1
        if place >= width or is_cut_short(rounds.numbers):
            return False
        rounds.word[place >> 6] ^= 1 << (place & 63)
    return True


@routine
def read_round(rounds: Rounds, count: int) -> bool:
    """Put the outcomes of `count` coins in the cells. False if the round is damaged."""
    plain = 1 if count < WORD else read_number(rounds.numbers, PLAIN)
    if plain:
        for coin in range(count):
            bit = read_bits(rounds.messages, rounds.progress[POSITION] + coin, 1)
            rounds.shuffle.cells[coin] = bit << 7
        rounds.progress[POSITION] += count
    else:
        width = count + WORD - 1 & -WORD
        if not _read_pieces(rounds, width) or not _read_flips(rounds, width):
            return False
        start_round(rounds, width)
        end_round(rounds, width)
    within = rounds.progress[POSITION] <= 8 * rounds.messages.size
    return plain <= 1 and within and not is_cut_short(rounds.numbers)


@kernel
def receive_round(rounds: Rounds, count: int) -> bool:
    """`read_round`, for a caller that walks its own strands."""
    return read_round(rounds, count)
