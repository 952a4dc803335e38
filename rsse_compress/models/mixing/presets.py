"""The contexts that the encoder uses for each kind of data.

A context is written as its rate of learning, its features, and its scope if that is not the chunk:

    left3                 the three cells before this one
    a, b, c               the cell of the first, second or third reference
    a21                   that of the first, with two cells to its left and one to its right
    parents12             the first and second parent
    guess                 the match's cell, or the plane through three neighbours
    a/4                   only the top four bits of each cell
    level1, level2, due   as format_spec.md has them: bits 48 to 51, 61 to 63, and 52
    column, row           the scope

They came from a local search on several real and made-up inputs of each kind.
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
    LINKED_COLUMNS = "table whose columns have parents"


_FIELD = 12
_GUESS = 53
_FLAGS = {"level1": 15 << 48, "due": 1 << 52, "level2": 7 << 61, "column": 0, "row": 0}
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
        # Thirty-two slots for each that could be used keep collisions rare.
        roomy = run << mask.bit_count() + 5 if mask else 2
        wanted = min(roomy, cells * width * len(lines) // 16 + 4096)
        limit = room - run
        if scope == Scope.ROW:  # clearing it must take little of a row's time
            limit = min(limit, CLEARED_PER_CELL * period // 8, 1 << 14)
        bits = min((wanted - 1).bit_length(), limit.bit_length() - 1)
        result.append(Context(mask, scope, bits, int(rate)))
    return tuple(result)


#: For each kind, and alphabets up to each size: the quick contexts, and the best.
_PRESETS = {
    (Kind.SEQUENCE, 2): (
        "116 left12, 84 left8, 192 left24, 136 left2 guess level1 due",
        "120 left16, 32 guess, 88 left12, 60 left8, 124 left24, 128 left32, "
        "32 guess level1 due, 88 left2 guess level2 due",
    ),
    (Kind.SEQUENCE, 8): (
        "84 guess level2, 80 left8, 40 left3, 48 guess level1 due",
        "48 left11, 60 left8, 32 left6, 16 left4, 16 left1 row, 32 left2, 48 guess level1 due, "
        "88 guess level2 due",
    ),
    (Kind.SEQUENCE, 256): (
        "255 left1, 255 left2, 255 left3, 128 guess level1",
        "128, 192 left1, 192 left2, 136 left6, 192 left4, 255 left3, 32 guess level1, 44 left1/3",
    ),
    (Kind.IMAGE, 2): (
        "176 left1 a11 b22 due, 124 left6 b33 c11, 124 left4 a33, 128 left2 a22 b11 c22",
        "96 left6 a54 c22, 68 left4 a54 b11, 68 left1 a c11 level1 due, 48 a33 b33, "
        "136 left1 a12 due, 68 left3 a12 b11, 68 left8, 136 left2 a22 b22 c22",
    ),
    (Kind.IMAGE, 16): (
        "255 a, 252 left1/2 a11/2 due, 172 left3 a12 b11 c, 172 left3",
        "255 a, 176 left1/2 a11/2 due, 172 left3 a12 b11 c, 88 left3, 168 b, 168 left1, "
        "64 a12 b11 level1, 68 left1 a10 c",
    ),
    (Kind.IMAGE, 256): (
        "124 guess/6, 64 left1, 60 c/5, 88 a/4 b/6",
        "64 guess/4, 64 left1, 40 c/5, 60 left1/5 a c/6, 64 a/6 guess, 44 a/3 b, 44 left1/3 b/4, "
        "44 a/4",
    ),
    (Kind.TABLE, 2): (
        "180 a b c row, 64 a b c level1, 64 a due, 48 a column",
        "180 a b c row, 64 a b c level1, 64 a due, 24 a column, 24 column, 32 a due row, "
        "32 left12 column, 24 a b c column",
    ),
    (Kind.TABLE, 3): (
        "240 a b c row, 88 a b level1 due, 32 column, 64 a",
        "168 a b c row, 60 a b level1 due, 24 a b c, 64 a, 24 column, 32 c row, 16 b level2, "
        "32 b row",
    ),
    (Kind.TABLE, 256): (
        "124 a b due, 255 left1 a10, 124 column, 116 a b c row",
        "32 a b due, 64 left1 a10, 88 left3 column, 56 a row, 24 c, 24 a01, 44 b row, 60 left1, "
        "48 a, 48 column, 32 b, 24 a column",
    ),
    (Kind.LINKED_COLUMNS, 2): (
        "48 a b row, 96 a parents1 level1 due, 124 parents12345 due column, 180 parents12 column",
        "16 b parents3, 68 a parents1 level1 due, 124 parents12345 due column, "
        "124 parents12 column, 16 a parents24, 16 row, 16 parents123, 44 a parents3 column",
    ),
    (Kind.LINKED_COLUMNS, 256): (
        "172 a b c row, 124 a b due, 248 parents123 column, 124 parents123",
        "120 a b c row, 124 a b due, 172 parents123 column, 88 parents123, 32 left1 a column, "
        "32 left1 parents1, 32 left1 column, 44 a row",
    ),
}


def parents_used(text: str) -> int:
    """
    >>> parents_used("48 a parents1, 124 parents24 column")
    4
    """
    return max(map(int, "".join(re.findall(r"parents(\d+)", text))))


def preset(kind: Kind, alphabet: int, effort: Effort) -> str:
    fits = (texts for (each, most), texts in _PRESETS.items() if each == kind and alphabet <= most)
    return next(fits)[effort]
