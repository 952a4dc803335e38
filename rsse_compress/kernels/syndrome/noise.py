"""Drawing error patterns straight from a channel's law. A place already taken is drawn again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Blocks, Bytes, Ints, Matrix
from rsse_compress.kernels.entropy.packing import append, peek
from rsse_compress.kernels.runtime.generator import draw_below
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import shift_down


class Law(NamedTuple):
    n: int
    alphabet: int
    width: int  # of a symbol, in bits
    outcomes: Matrix[np.int64]  # a row each


@inline
def _error_symbol(stream: Ints, cursor: int, law: Law, part: int) -> tuple[int, int]:
    if law.alphabet == 2 or law.outcomes.shape[1] > 1:
        return cursor, part + 1
    cursor, symbol = draw_below(stream, cursor, law.alphabet - 1)
    return cursor, symbol + 1


@kernel
def draw(stream: Ints, law: Law, choices: NDArray[np.int32], errors: Blocks) -> None:
    """Give each zeroed row a uniform pattern of its outcome. No symbol straddles two words."""
    mask = (1 << law.width) - 1
    cursor = 0
    for row in range(len(errors)):
        for part in range(law.outcomes.shape[1]):
            left = law.outcomes[np.uint64(choices[row]), part]
            while left:
                cursor, place = draw_below(stream, cursor, law.n)
                low = (law.n - 1 - place) * law.width
                word = np.uint64(low >> 6)
                if not errors[row, word] >> (low & 63) & mask:
                    cursor, symbol = _error_symbol(stream, cursor, law, part)
                    errors[row, word] |= symbol << (low & 63)
                    left -= 1


@inline
def _bit_pattern(stream: Ints, cursor: int, n: int, weight: int) -> tuple[int, int]:
    pattern = 0
    while weight:
        cursor, place = draw_below(stream, cursor, n)
        grown = pattern | 1 << n - 1 - place
        weight -= grown != pattern
        pattern = grown
    return cursor, pattern


@inline
def _symbol_pattern(stream: Ints, cursor: int, law: Law, weight: int) -> tuple[int, int]:
    pattern = 0
    while weight:
        cursor, place = draw_below(stream, cursor, law.n)
        low = (law.n - 1 - place) * law.width
        if not pattern >> low & law.alphabet - 1:
            cursor, symbol = draw_below(stream, cursor, law.alphabet - 1)
            pattern |= symbol + 1 << low
            weight -= 1
    return cursor, pattern


@kernel
def add_packed(stream: Ints, law: Law, choices: NDArray[np.int32], data: Bytes, out: Bytes) -> None:
    """Add what `draw` gives to packed blocks of at most `STEP` bits, under a law on weights."""
    bits = law.n * law.width
    cursor = position = recent = 0
    for choice in choices:
        weight = law.outcomes[np.uint64(choice), 0]
        if law.alphabet == 2:
            cursor, pattern = _bit_pattern(stream, cursor, law.n, weight)
        else:
            cursor, pattern = _symbol_pattern(stream, cursor, law, weight)
        block = shift_down(peek(data, position), 64 - bits) ^ pattern
        position, recent = append(out, position, recent, block, bits)
