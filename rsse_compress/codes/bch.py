"""Primitive and shortened BCH codes over GF(q). With n < q they are Reed-Solomon codes."""

import functools
from dataclasses import dataclass

from rsse_compress.algebra.polynomial import Extension, conjugates, extension
from rsse_compress.codes.linear import LinearCode

MAX_LENGTH = 255


@functools.cache
def _roots(alphabet: int, degree: int, t: int, first: int) -> frozenset[int]:
    return conjugates(range(first, first + 2 * t), alphabet, alphabet**degree - 1)


@dataclass(frozen=True)
class BCH:
    """The largest BCH code of length n whose designed distance exceeds 2t.

    >>> BCH(63, 6).k, BCH(15, 2, alphabet=4).k, BCH(255, 4, alphabet=256).k
    (30, 9, 247)
    """

    n: int
    t: int
    alphabet: int = 2

    @functools.cached_property
    def degree(self) -> int:
        """m, for the shortest primitive length q^m - 1 that holds n; binary codes start at 7."""
        least = 3 if self.alphabet == 2 else 1
        return next(m for m in range(least, 10) if self.alphabet**m > self.n)

    @functools.cached_property
    def first_root(self) -> int:
        """1, unless starting the run of roots at 0 gives a larger q-ary code."""
        choices = (1,) if self.alphabet == 2 else (1, 0)
        return min(
            choices, key=lambda first: len(_roots(self.alphabet, self.degree, self.t, first))
        )

    @property
    def roots(self) -> frozenset[int]:
        return _roots(self.alphabet, self.degree, self.t, self.first_root)

    @property
    def k(self) -> int:
        """The dimension; 0 or less where no such code exists."""
        return self.n - len(self.roots)

    @property
    def field(self) -> Extension:
        return extension(self.alphabet, self.degree)

    def code(self) -> LinearCode:
        name = "Reed-Solomon" if self.degree == 1 else "BCH"
        return LinearCode.from_polynomial(
            self.n, self.field.with_roots(self.roots), self.alphabet, name
        )
