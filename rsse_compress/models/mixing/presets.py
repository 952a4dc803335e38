"""The contexts that the encoder uses for each kind of data.

A context is written as its rate of learning and then its features:

    left3        the three cells before this one
    a b c        the cell of the first, second or third reference
    a21          that of the first, with two cells to its left and one to its right
    parents12    the first and second parent
    guess        the match's cell, or the plane through three neighbours
    level1 level2 owed     see the format
    /4           the top four bits only of the cell before it: `guess/4`
    column row   the scope
"""

import functools
import re
from enum import Enum, IntEnum

from rsse_compress.models.mixing.design import (
    CLEARED_PER_CELL,
    Context,
    Scope,
    most_slots,
)


class Effort(IntEnum):
    QUICK = 0
    BEST = 1


class Kind(Enum):
    SEQUENCE = "sequence"
    IMAGE = "image"
    TABLE = "table"


_FIELD = 12
_GUESS = 53
_FLAGS = {"level1": 15 << 48, "owed": 1 << 52, "level2": 7 << 61, "column": 0, "row": 0}
_TERM = re.compile(r"([a-z]+)(\d*)(?:/(\d))?")


def _mask(term: str, width: int, parents: int) -> int:
    if term in _FLAGS:
        return _FLAGS[term]
    name, digits, kept = _TERM.findall(term)[0]
    cell = (1 << width) - (1 << max(width - int(kept or 8), 0))
    if name == "guess":
        return cell << _GUESS
    if name == "left":
        return sum(cell << width * back for back in range(int(digits))) & (1 << 4 * _FIELD) - 1
    if name == "parents":
        places = [parents - int(digit) for digit in digits if int(digit) <= parents]
        return sum(cell << width * place for place in places) << _GUESS
    left, right = map(int, digits or "00")
    ahead = 4 >> (width - 1).bit_length()
    window = sum(cell << width * place for place in range(max(ahead - right, 0), ahead + left + 1))
    return (window & (1 << _FIELD) - 1) << _FIELD * (1 + "abc".index(name))


@functools.lru_cache(maxsize=64)
def contexts(
    text: str, alphabet: int, parents: int, period: int, cells: int
) -> tuple[Context, ...]:
    """The contexts that `text` lists, with tables that suit this many cells."""
    width = (alphabet - 1).bit_length()
    lines = [line.split() for line in text.split(",")]
    room = most_slots(cells) // len(lines)
    result = []
    for rate, *terms in lines:
        mask = 0
        for term in terms:
            mask |= _mask(term, width, parents)
        scope = Scope.ROW if "row" in terms else Scope.CHUNK
        run = alphabet - 1  # slots that one value of the hash leads to
        if "column" in terms and 2 * period * run <= room:
            scope = Scope.COLUMN
            run *= period
        wanted = (
            min(run << mask.bit_count() + 5, cells * width * len(lines) // 16 + 4096) if mask else 2
        )
        limit = CLEARED_PER_CELL * period // 8 if scope == Scope.ROW else room - run
        if scope == Scope.ROW:
            limit = min(limit, room - run, 1 << 14)
        bits = min((wanted - 1).bit_length(), limit.bit_length() - 1)
        result.append(Context(mask, scope, bits, int(rate)))
    return tuple(result)


#: For each kind, and alphabets up to each size: the quick contexts, and the best.
_PRESETS = {
    (Kind.SEQUENCE, 2): (
        "32 left6, 32 left12, 48 left20, 48 guess level1 owed",
        "32 left3, 32 left8, 32 left12, 32 left16, 32 left24, 32 left32, 48 guess level1 owed, "
        "32 guess level2 left2",
    ),
    (Kind.SEQUENCE, 8): (
        "16 left2, 16 left5, 8 left9, 48 guess level1 level2",
        "16 left1, 16 left3, 16 left5, 8 left7, 8 left11, 16 row left2, 48 guess level1 owed, "
        "32 guess level2 left1",
    ),
    (Kind.SEQUENCE, 256): (
        "128 left1, 128 left2, 128 left3, 128 guess level1",
        "64 left0, 96 left1, 96 left2, 96 left3, 96 left4, 96 left6, 96 guess level1, "
        "64 guess left1",
    ),
    (Kind.IMAGE, 2): (
        "64 left2 a11 b owed, 64 left4 a22 b11, 64 left4 a33 b22 c11, 64 left3 a12 b11 c",
        "48 left2 a11, 48 left4 a22 b11, 48 left4 a33 b22 c11, 48 left6 a44 b33 c22, "
        "48 left1 a b c owed, 48 left3 a12 b, 48 left8 a24 level1 owed, 48 left2 a22 b22 c22",
    ),
    (Kind.IMAGE, 16): (
        "64 left1 a, 64 left1 a11, 64 left2 a11 b, 64 left1 level1 owed",
        "64 left1 a, 64 left1 a11, 64 left2 a11 b, 64 left1 level1 owed",
    ),
    (Kind.IMAGE, 256): (
        "64 guess, 64 left1, 64 a, 64 b",
        "64 guess, 64 left1, 64 a, 64 b",
    ),
    (Kind.TABLE, 2): (
        "64 row a b c, 64 a b c level1 owed, 64 column parents34, 64 column a parents12",
        "64 row a b c, 64 a b c level1 owed, 64 column parents34, 64 column a parents12",
    ),
    (Kind.TABLE, 3): (
        "64 row a b c, 64 a b c level1 level2, 64 column parents1, 64 row a",
        "64 row a b c, 64 a b c level1 level2, 64 column parents1, 64 row a",
    ),
    (Kind.TABLE, 256): (
        "128 row a b, 128 a b c level1, 128 column, 128 column a",
        "64 a b c level1, 64 a10 left1, 64 a b level1 level2, 64 row a, 64 row a b c, 64 column, "
        "64 column left1, 64 left1 a11 b10, 64 left2 a01, 64 column a, 64 column b, 64 column c",
    ),
}


def preset(kind: Kind, alphabet: int, effort: Effort) -> str:
    fits = (texts for (each, most), texts in _PRESETS.items() if each == kind and alphabet <= most)
    return next(fits)[effort]
