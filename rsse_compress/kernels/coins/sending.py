"""The encoder of a round of coins.

The search sees only the permuted classes and a uniform word. Given those, the permutation is still
uniform within each class, so a class's errors are a uniform subset of a binomial size.
"""

import math
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.kernels.coins.aiming import CoinAims, aim, learn, new_aims
from rsse_compress.kernels.coins.classes import (
    FAIR,
    ClassGrid,
    chance_of,
    choose_grid,
    classify,
    draw_errors,
    happens,
    likely_side,
    new_grid,
)
from rsse_compress.kernels.coins.contexts import DIMENSION, FLIPS, PIECE, PLAIN
from rsse_compress.kernels.coins.rounds import (
    POSITION,
    RECENT,
    WORD,
    Rounds,
    end_round,
    fill_cells,
    gap_context,
    load_cells,
    longest_piece,
    piece_code,
    start_round,
    with_gap,
)
from rsse_compress.kernels.entropy.numbers import write_number
from rsse_compress.kernels.entropy.packing import append
from rsse_compress.kernels.polar.beliefs import signs
from rsse_compress.kernels.polar.code import transform, write_message
from rsse_compress.kernels.polar.quantiser import Quantiser, new_quantiser, quantise_piece
from rsse_compress.kernels.polar.shuffle import spread, swap_cells
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.lanes import store
from rsse_compress.kernels.runtime.words import popcount, trailing_zeros

_LAST_PIECE = 1 << 13
_ROUGH_CLASS_PRICE = 0.25  # a class that needs no flips still takes time


class CoinSender(NamedTuple):
    """What only the encoder has."""

    private: Ints  # the stream that rounds the chances and draws the numbers of errors
    grid: ClassGrid
    aims: CoinAims
    quantiser: Quantiser
    scratch: Ints  # a bit for each coin
    exact: bool  # whether each class must have a binomial number of errors, or only about its mean


def new_sender(private: Ints, widest: int, span: int, margin: float, exact: bool) -> CoinSender:
    width = widest + -widest % WORD
    quantiser = new_quantiser(width, span, private)
    scratch = np.empty(width // WORD, np.int64)
    return CoinSender(private, new_grid(), new_aims(margin), quantiser, scratch, exact)


@inline
def _members(cells: Bytes, word: int, kind: int) -> int:
    """A bit for each of a word's coins that is of this class."""
    differences = (load_cells(cells, WORD * word) ^ fill_cells(kind)) & fill_cells(127)
    return signs(differences - fill_cells(1))


@inline
def _is_used(grid: ClassGrid, kind: int) -> bool:
    return grid.below[kind] == kind


@routine
def _count(grid: ClassGrid, cells: Bytes, marks: Ints, counts: Ints) -> None:
    """For each class, how many of its coins are marked."""
    for kind in range(FAIR):
        total = 0
        for word in range(marks.size if _is_used(grid, kind) else 0):
            total += popcount(_members(cells, word, kind) & marks[word])
        counts[kind] = total


@inline
def _count_all(sender: CoinSender, cells: Bytes, counts: Ints) -> None:
    marks = sender.scratch[: cells.size // WORD]
    for word in range(marks.size):
        marks[word] = -1
    _count(sender.grid, cells, marks, counts)


@routine
def _send_plain(rounds: Rounds, private: Ints, crossovers: Floats) -> None:
    position, recent = rounds.progress[POSITION], rounds.progress[RECENT]
    for coin in range(crossovers.size):
        bit = likely_side(crossovers[coin]) ^ happens(private, abs(crossovers[coin]))
        rounds.shuffle.cells[coin] = bit << 7
        position, recent = append(rounds.messages, position, recent, bit, 1)
    rounds.progress[POSITION], rounds.progress[RECENT] = position, recent


@routine
def _prepare(rounds: Rounds, sender: CoinSender, crossovers: Floats, width: int) -> None:
    """Classify, permute and shift the coins, and draw how many errors each class gets."""
    cells, aims = rounds.shuffle.cells[:width], sender.aims
    classify(sender.grid, crossovers, sender.private, cells)
    for coin in range(crossovers.size, width):
        cells[coin] = FAIR
    start_round(rounds, width)
    swap_cells(rounds.shuffle, width, 0, True)
    for word in range(width // WORD):
        shift = spread(rounds.shift[word]) & fill_cells(128)
        store(cells, WORD * word, load_cells(cells, WORD * word) ^ shift)
    _count_all(sender, cells, aims.left)
    for kind in range(FAIR):
        aims.due[kind] = int(aims.left[kind] * chance_of(kind) + 0.5)
        if sender.exact:
            aims.due[kind] = draw_errors(sender.private, kind, aims.left[kind])


@inline
def _piece_size(rounds: Rounds, left: int) -> int:
    """Pieces shrink towards the round's end, so that the last leaves few errors to put right."""
    size = longest_piece(left)
    halved = size > _LAST_PIECE and size > 0.9 * left
    write_number(rounds.numbers, PIECE, halved)
    return size >> halved


@routine
def _finish_piece(rounds: Rounds, sender: CoinSender, place: int, size: int, mask: Ints) -> None:
    """Count the piece's errors, and write its message."""
    cells = rounds.shuffle.cells[place : place + size]
    codeword = rounds.word[place // WORD : (place + size) // WORD]
    scratch = sender.scratch[: codeword.size]
    for word in range(codeword.size):
        scratch[word] = codeword[word] ^ signs(load_cells(cells, WORD * word))
    _count(sender.grid, cells, scratch, sender.aims.made)
    for word in range(codeword.size):
        scratch[word] = codeword[word]
    transform(scratch, size)
    rounds.progress[POSITION], rounds.progress[RECENT] = write_message(
        scratch, mask, rounds.messages, rounds.progress[POSITION], rounds.progress[RECENT]
    )


@routine
def _send_flips(rounds: Rounds, sender: CoinSender, width: int) -> None:
    """In each class that is over or under, flip the first coins that bring it nearer."""
    cells, flips = rounds.shuffle.cells, sender.scratch[: width // WORD]
    for word in range(flips.size):
        flips[word] = 0
    total = 0
    for kind in range(FAIR if sender.exact else 1):  # class 0 has the certain coins
        due = sender.aims.due[kind]
        wanted = abs(due)
        total += wanted
        word = 0
        while wanted:
            errors = rounds.word[word] ^ signs(load_cells(cells, WORD * word))
            fitting = _members(cells, word, kind) & (errors if due < 0 else ~errors)
            while fitting and wanted:
                flips[word] |= fitting & -fitting
                fitting &= fitting - 1
                wanted -= 1
            word += 1
    write_number(rounds.numbers, FLIPS, total)
    last = -1
    recent = 0
    for word in range(flips.size):
        marks = flips[word]
        rounds.word[word] ^= marks
        while marks:
            place = WORD * word + trailing_zeros(marks)
            marks &= marks - 1
            write_number(rounds.numbers, gap_context(recent), place - last - 1)
            recent = with_gap(recent, place - last - 1)
            last = place


@kernel
def send_round(rounds: Rounds, sender: CoinSender, crossovers: Floats) -> None:
    """Toss the coins, write them, and leave their outcomes in the top bits of the cells."""
    aims, quantiser = sender.aims, sender.quantiser
    plain = crossovers.size < WORD
    if not plain:
        saving = choose_grid(sender.grid, crossovers, 1.0 if sender.exact else _ROUGH_CLASS_PRICE)
        plain = saving < 45 + 1.7 * math.sqrt(crossovers.size)  # what a coded round would spend
        write_number(rounds.numbers, PLAIN, plain)
    if plain:
        _send_plain(rounds, sender.private, crossovers)
        return
    width = crossovers.size + WORD - 1 & -WORD
    _prepare(rounds, sender, crossovers, width)
    place = np.int64(0)
    while place < width:
        size = _piece_size(rounds, width - place)
        cells = rounds.shuffle.cells[place : place + size]
        _count_all(sender, cells, aims.here)
        k, ideal = aim(aims, size)
        write_number(rounds.numbers, DIMENSION, k)
        # The belief about a fair coin is zero on either side, so the search never sees its shift.
        beliefs = quantiser.beliefs[size : 2 * size]
        for coin in range(size):
            beliefs[coin] = aims.beliefs[cells[coin]]
        codeword = rounds.word[place // WORD : (place + size) // WORD]
        for word in range(codeword.size):
            codeword[word] = 0
        mask = piece_code(quantiser.code, size, k).mask
        quantise_piece(quantiser, np.int64(0), size, codeword)
        _finish_piece(rounds, sender, place, size, mask)
        learn(aims, size, k, ideal)
        place += size
    _send_flips(rounds, sender, width)
    end_round(rounds, width)
