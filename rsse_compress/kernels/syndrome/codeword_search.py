"""Rejection sampling by trying every codeword: for binary codes with few message bits."""

from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.kernels.runtime.jit import inline, kernel
from rsse_compress.kernels.runtime.words import popcount
from rsse_compress.kernels.syndrome.shifts import Shifts, shift_word


@inline
def _distance(codewords: Blocks, index: int, errors: Blocks, row: int) -> int:
    total = 0
    for word in range(codewords.shape[1]):
        total += popcount(codewords[index, word] ^ errors[row, word])
    return total


@kernel
def search(
    shifts: Shifts,
    syndromes: Blocks,
    codewords: Blocks,
    allowed: Bytes,
    steps: Ints,
    errors: Blocks,
) -> None:
    """Accept a coset when its lightest word has an allowed weight.

    The minimum is taken over weight and index together, so the inner loop has no branch.
    """
    number = 0
    for row in range(len(syndromes)):
        first = number
        while True:
            best = 1 << 62
            if errors.shape[1] == 1:
                member = shift_word(shifts.stream, shifts.bits, number, 0) ^ syndromes[row, 0]
                errors[row, 0] = member
                for index in range(len(codewords)):
                    best = min(best, popcount(codewords[index, 0] ^ member) << 32 | index)
            else:
                for word in range(syndromes.shape[1]):
                    shift = shift_word(shifts.stream, shifts.bits, number, word)
                    errors[row, word] = shift ^ syndromes[row, word]
                for index in range(len(codewords)):
                    best = min(best, _distance(codewords, index, errors, row) << 32 | index)
            number += 1
            if allowed[best >> 32]:
                break
        steps[row] = number - first
        for word in range(errors.shape[1]):
            errors[row, word] ^= codewords[best & 0xFFFFFFFF, word]
