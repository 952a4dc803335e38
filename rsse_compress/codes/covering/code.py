"""The covering radius of a linear code: how far a word can be from its nearest codeword."""

import functools

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.arrays import Blocks, Bytes
from rsse_compress.core.symbols import symbol_width, word_count
from rsse_compress.errors import OptionError
from rsse_compress.kernels.syndrome import nearest

#: The most entries in a table of cosets, and the most words in their leaders.
LARGEST_TABLE = 1 << 24

# Steps of one search for leaders: a few seconds. A step costs more where symbols do not add by XOR.
_STEPS_BY_XOR, _STEPS_BY_DIGITS = 1 << 31, 1 << 27


@functools.lru_cache(maxsize=256)
def covering_radius(code: LinearCode) -> int:
    """The exact covering radius, or an `OptionError` if computing it is out of reach.

    >>> covering_radius(LinearCode.from_polynomial(7, [1, 0, 1, 1]))
    1
    """
    if code.parts:
        return sum(map(covering_radius, code.parts))
    if not code.parity.any():
        return code.checks
    if code.k == 1:
        entries = code.generator[0][code.generator[0] > 0]
        if arithmetic(code.alphabet).inverse[entries].all():
            # Each of these positions agrees with one codeword, and at worst they share out evenly.
            return code.n - -(-entries.size // code.alphabet)
    if code.alphabet == 2 and (copies := _copies(code)).any():
        return _radius_with_copies(code, copies)
    return int(coset_weights(code).max())


def coset_weights(code: LinearCode) -> Bytes:
    """The least weight in each coset, by the number that its syndrome spells."""
    return _reach_cosets(code, words=0)[0]


def coset_leaders(code: LinearCode) -> Blocks:
    """For each syndrome, a lightest error that takes the words with that syndrome to codewords."""
    return _reach_cosets(code, word_count(code.n, code.alphabet))[1]


def _reach_cosets(code: LinearCode, words: int) -> tuple[Bytes, Blocks]:
    q, tables = code.alphabet, arithmetic(code.alphabet)
    if (size := q**code.checks) * max(words, 1) <= LARGEST_TABLE:
        columns = tables.negate[code.parity_check.T[::-1]]
        multiples = tables.multiply[columns[:, None, :], np.arange(1, q)[:, None]]
        singles = multiples @ q ** np.arange(code.checks - 1, -1, -1)
        weights, leaders = np.empty(size, np.uint8), np.zeros((size, words), np.int64)
        budget = _STEPS_BY_XOR if tables.base == 2 else _STEPS_BY_DIGITS
        arguments = np.ascontiguousarray(singles), tables.base, symbol_width(q), budget
        if nearest.reach_cosets(*arguments, weights, leaders) >= 0:
            return weights, leaders
    raise OptionError(
        f"the covering radius and nearest codewords of {code.label} are out of reach: "
        f"it has {q}^{code.checks} cosets; use fewer check symbols, or a direct sum of short codes"
    )


def _copies(code: LinearCode) -> Bytes:
    """The matrix P with only the check bits that copy one message bit."""
    return code.parity * (code.parity.sum(axis=0) == 1)


def _radius_with_copies(code: LinearCode, copies: Bytes) -> int:
    """Set aside the most copied message bit and its copies, so that the table stays small."""
    row = int(copies.sum(axis=1).argmax())
    count, rest = int(copies[row].sum()), code.parity[:, copies[row] == 0]
    others = LinearCode.from_parity(np.delete(rest, row, axis=0), name=code.name)
    try:
        kept = coset_weights(others)
    except OptionError:  # the whole code is further out of reach, and the message should name it
        return int(coset_weights(code).max())
    flip = int(rest[row] @ (1 << np.arange(others.checks - 1, -1, -1)))
    flipped = kept[np.arange(kept.size) ^ flip]
    pairs = np.flatnonzero(np.bincount(kept.astype(np.int64) << 8 | flipped))[:, None]
    wrong = np.arange(count + 2)  # how many of the bit and its copies are wrong if it is kept
    return int(np.minimum((pairs >> 8) + wrong, (pairs & 255) + wrong[::-1]).max())


def amalgamated_sum(left: LinearCode, right: LinearCode, name: str = "") -> LinearCode:
    """The pairs of codewords that agree in their first symbol, with that symbol written once.

    It is a symbol shorter than the direct sum, and for most good codes has the same covering
    radius (Graham and Sloane, "On the covering radius of codes", 1985).

    >>> three = LinearCode.from_parity([[1, 1]])
    >>> amalgamated_sum(three, three).generator.tolist()
    [[1, 1, 1, 1, 1]]
    """
    parity = LinearCode.juxtapose([left, right]).parity.copy()
    parity[0] |= parity[left.k]
    return LinearCode.from_parity(np.delete(parity, left.k, axis=0), left.alphabet, name)
