"""The classical families of codes. The first five need only addition modulo q."""

import itertools

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.algebra.matrix import row_reduce
from rsse_compress.codes.linear import LinearCode

_BINARY_GOLAY = (1, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 1)
_TERNARY_GOLAY = (1, 0, 2, 1, 2, 2)


def trivial(n: int, alphabet: int = 2) -> LinearCode:
    """The zero word alone: the message is empty, and the shift is the output."""
    return LinearCode(alphabet, n, 0, name="trivial")


def complete(n: int, alphabet: int = 2) -> LinearCode:
    """Every word: the message is the output."""
    return LinearCode(alphabet, n, n, name="complete")


def erasure(n: int, k: int, alphabet: int = 2) -> LinearCode:
    """Keeps k symbols and takes the rest from the shift. Near the best on large alphabets."""
    return LinearCode(alphabet, n, k, name="erasure")


def repetition(n: int, alphabet: int = 2) -> LinearCode:
    """The constant words; distance n."""
    return LinearCode.from_parity(np.ones((1, n - 1)), alphabet, "repetition")


def parity(n: int, alphabet: int = 2) -> LinearCode:
    """The words whose symbols sum to zero; distance 2."""
    return LinearCode.from_polynomial(n, [1, arithmetic(alphabet).negate[1]], alphabet, "parity")


def hamming_length(checks: int, alphabet: int = 2) -> int:
    """The length of `hamming(checks, alphabet)`."""
    base = alphabet if arithmetic(alphabet).is_field else 2
    return (base**checks - 1) // (base - 1)


def hamming(checks: int, alphabet: int = 2, n: int | None = None) -> LinearCode:
    """The Hamming code, or its shortening to length `n`; distance 3.

    Modulo a number that is no prime power, the binary code's matrix serves. It is not perfect.

    >>> hamming(3).label, hamming(2, alphabet=4).label
    ('Hamming [7, 4]', 'Hamming [5, 3]')
    """
    symbols = range(alphabet if arithmetic(alphabet).is_field else 2)
    points = (
        (0,) * (checks - 1 - rest) + (1, *tail)
        for rest in range(1, checks)
        for tail in itertools.product(symbols, repeat=rest)
        if any(tail)
    )
    k = (n or hamming_length(checks, alphabet)) - checks
    rows = np.array(list(itertools.islice(points, k))).reshape(k, checks)
    return LinearCode.from_parity(rows, alphabet, "Hamming")


def golay(n: int) -> LinearCode:
    """The binary Golay code of length 23 or 24, or the ternary one of length 11 or 12."""
    if n in (24, 12):
        return golay(n - 1).extended()
    polynomial, alphabet = {23: (_BINARY_GOLAY, 2), 11: (_TERNARY_GOLAY, 3)}[n]
    return LinearCode.from_polynomial(n, polynomial, alphabet, "Golay")


def simplex_columns(n: int, k: int) -> list[int]:
    """The nonzero k-bit numbers from the largest down, over and over: n of them.

    What a last, partial round leaves out is close to a subspace, which costs the least distance.
    """
    return list(itertools.islice(itertools.cycle(range(2**k - 1, 0, -1)), n))


def simplex(n: int, k: int) -> LinearCode:
    """The binary simplex code, repeated and cut to length n."""
    columns = np.sort(simplex_columns(n, k))  # equal columns together keep its cosets' tables small
    rows, pivots = row_reduce(columns >> np.arange(k)[:, None] & 1, arithmetic(2))
    return LinearCode.from_parity(np.delete(rows, pivots, axis=1), name="simplex")
