"""Building a syndrome trellis, and reading error patterns back from it."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Blocks, Ints, Matrix
from rsse_compress.kernels.entropy.packing import xor_field
from rsse_compress.kernels.runtime.jit import inline, kernel


class Trellis(NamedTuple):
    last_steps: Matrix[np.int16]  # by outcome and syndrome; 16 bits wide
    step_syndromes: Ints
    previous: Matrix[np.int64]  # by outcome and symbol: the outcome without that error
    n: int
    alphabet: int
    width: int  # of a symbol, in bits
    base: int  # in which symbols add digit by digit


@inline
def _minus(left: int, right: int, base: int) -> int:
    """Subtract syndromes that are given as numbers: digit by digit, with no borrow."""
    if base == 2:
        return left ^ right
    total = 0
    place = 1
    while left or right:
        total += (left - right) % base * place
        left //= base
        right //= base
        place *= base
    return total


@kernel
def advance(
    last_steps: Matrix[np.int16],
    sources: Matrix[np.int64],
    previous: Matrix[np.int64],
    first_step: int,
) -> None:
    """Let one more position be wrong. `sources[symbol - 1]` maps each syndrome to the one before.

    Heavy outcomes go first, so that no pattern uses the position twice.
    """
    for outcome in range(len(last_steps) - 2, 0, -1):
        for symbol in range(1, len(sources) + 1):
            before = previous[outcome, symbol]
            step = first_step + symbol - 1
            for syndrome in range(sources.shape[1]):
                held = last_steps[outcome, syndrome]
                fresh = (held < 0) & (last_steps[before, sources[symbol - 1, syndrome]] >= 0)
                last_steps[outcome, syndrome] = step if fresh else held


@kernel
def trace(trellis: Trellis, syndromes: Ints, outcomes: Ints, errors: Blocks) -> None:
    """Undo the recorded steps, each a wrong message symbol; what is left is the check symbols.

    Step number `1 + position * (q - 1) + symbol - 1` is at `last_steps[outcome, syndrome]`, or 0.
    """
    last_steps, step_syndromes, previous, n, alphabet, width, base = trellis
    for row in range(syndromes.size):
        syndrome = syndromes[row]
        outcome = outcomes[row]
        while last_steps[outcome, syndrome] > 0:
            step = last_steps[outcome, syndrome] - 1
            position, symbol = step, 1
            if alphabet > 2:
                position, symbol = step // (alphabet - 1), step % (alphabet - 1) + 1
            xor_field(errors, row, (n - 1 - position) * width, width, symbol)
            syndrome = _minus(syndrome, step_syndromes[step], base)
            outcome = previous[outcome, symbol]
        if alphabet == 1 << width:
            errors[row, 0] |= syndrome
            continue
        low = 0
        while syndrome:
            xor_field(errors, row, low, 8, syndrome % alphabet)
            syndrome //= alphabet
            low += 8
