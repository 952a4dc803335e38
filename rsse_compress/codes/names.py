"""The names that `--code` takes."""

import re

from rsse_compress.algebra.field import prime_power
from rsse_compress.codes import families
from rsse_compress.codes.bch import MAX_LENGTH
from rsse_compress.codes.catalogue import bch_code, ladder
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.errors import OptionError

EXAMPLES = (
    "golay23, golay24, golay11, golay12, hamming7, repetition5, parity8, trivial8, complete8, "
    "bch63-30, rs15-11, best24-7, erasure8-6, or copies side by side such as 4xgolay24"
)
_NAME = re.compile(r"(?:(\d{1,3})x)?([a-z]+)(\d{1,3})(?:[-_,](\d{1,3}))?", re.ASCII)
_PLAIN = {
    "repetition": families.repetition,
    "parity": families.parity,
    "trivial": families.trivial,
    "complete": families.complete,
}


def named_code(name: str, alphabet: int | None = None) -> LinearCode:
    """The code with this name: a family, the length, and for some families the dimension.

    Without an alphabet, Golay and Reed-Solomon codes take their own, and the rest are binary.

    >>> named_code("4xgolay24").label, named_code("rs15-11").alphabet
    ('4 x Golay [96, 48]', 16)
    """
    match = _NAME.fullmatch(name.strip().lower())
    code = None
    if match:
        copies, n = int(match[1] or 1), int(match[3])
        if not 1 <= copies * n <= MAX_CODE_LENGTH:
            raise OptionError(f"the code {name} must have 1 to {MAX_CODE_LENGTH} symbols")
        code = _member(match[2], n, int(match[4]) if match[4] else None, alphabet)
    if code is None:
        over = f" over {alphabet} symbols" if alphabet and alphabet > 2 else ""
        raise OptionError(f"there is no code {name!r}{over}; names are like {EXAMPLES}")
    return side_by_side([code] * copies)


def side_by_side(parts: list[LinearCode]) -> LinearCode:
    """The juxtaposition, with a name to print."""
    return LinearCode.juxtapose(parts, f"{len(parts)} x {parts[0].name}")


def _member(family: str, n: int, k: int | None, alphabet: int | None) -> LinearCode | None:
    q = alphabet or 2
    if k is None:
        if family == "golay" and n in (23, 24, 11, 12):
            return families.golay(n)
        if family == "hamming" and n >= 3:
            checks = next(r for r in range(2, n) if families.hamming_length(r, q) >= n)
            return families.hamming(checks, q, n)
        return _PLAIN[family](n, q) if family in _PLAIN else None
    if family == "erasure" and k <= n:
        return families.erasure(n, k, q)
    if family == "best":
        return next((recipe.build() for recipe, _ in ladder(q, n) if recipe.k == k), None)
    if family == "rs" and alphabet is None:
        q = max(4, 1 << n.bit_length())
    if (family == "bch" or (family == "rs" and n < q)) and n <= MAX_LENGTH and prime_power(q):
        recipes = (bch_code(q, n, radius) for radius in range(n // 2, 0, -1))
        return next((recipe.build() for recipe in recipes if recipe.bch and recipe.k == k), None)
    return None
