"""Linear codes in systematic form: the message first, then the check symbols."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.algebra.matrix import all_vectors, row_reduce
from rsse_compress.channels.base import whole_number
from rsse_compress.container.budget import spend
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import OptionError

# Nanoseconds, for the budget. The matrix is kept, so an entry's price bounds that memory too.
_ENTRY_WORK = 30
_ROW_WORK = 12_000  # a row from a polynomial, or a part


@dataclass(frozen=True)
class LinearCode:
    """The [n, k] code whose codewords are (M, M P). The syndrome of (M, C) is C - M P.

    P is given in one of three ways, and the header stores it that way: by its `entries`, by the
    generator `polynomial` of a (shortened) cyclic code, or as the juxtaposition of `parts`.
    Build a code with the class methods.

    >>> LinearCode.from_polynomial(7, [1, 0, 1, 1]).parity.tolist()
    [[1, 0, 1], [1, 1, 1], [1, 1, 0], [0, 1, 1]]
    """

    alphabet: int
    n: int
    k: int
    entries: bytes = field(default=b"", repr=False)  # row by row; none if all are zero
    polynomial: bytes = field(default=b"", repr=False)  # monic, highest power first
    parts: tuple["LinearCode", ...] = field(default=(), repr=False)
    name: str = field(default="", compare=False)

    @classmethod
    def from_parity(cls, parity: Any, alphabet: int = 2, name: str = "") -> "LinearCode":
        """The code with this k by n - k matrix P."""
        matrix = np.asarray(parity, np.uint8)
        entries = matrix.tobytes() if matrix.any() else b""
        return cls(alphabet, sum(matrix.shape), len(matrix), entries, name=name)

    @classmethod
    def from_polynomial(
        cls, n: int, polynomial: Sequence[int], alphabet: int = 2, name: str = ""
    ) -> "LinearCode":
        """The multiples of a monic polynomial that have fewer than n + 1 coefficients."""
        return cls(alphabet, n, n + 1 - len(polynomial), polynomial=bytes(polynomial), name=name)

    @classmethod
    def juxtapose(cls, parts: Sequence["LinearCode"], name: str = "") -> "LinearCode":
        """The direct sum: all the parts' messages, then all their check symbols."""
        leaves = tuple(leaf for part in parts for leaf in part.parts or (part,))
        if len(leaves) == 1:
            return leaves[0]
        n, k = sum(leaf.n for leaf in leaves), sum(leaf.k for leaf in leaves)
        return cls(leaves[0].alphabet, n, k, parts=leaves, name=name)

    @classmethod
    def from_parity_check(cls, matrix: Any, alphabet: int = 2, name: str = "") -> "LinearCode":
        """The code with this parity-check matrix H, with its columns reordered if need be.

        Reordering changes no rate and no law, because the noise is exchangeable.
        """
        alphabet = whole_number("alphabet", alphabet, 2, 256)
        checks = _checked_matrix(matrix, alphabet)
        tables = arithmetic(alphabet)
        rows, pivots = row_reduce(checks[:, ::-1], tables)
        if len(rows) < len(checks):
            raise OptionError(
                f"the parity-check matrix does not have full rank: {len(checks)} rows, "
                f"rank {len(rows)}"
            )
        message_columns = np.delete(rows, pivots, axis=1)[::-1, ::-1]
        return cls.from_parity(tables.negate[message_columns.T], alphabet, name)

    @property
    def checks(self) -> int:
        return self.n - self.k

    @property
    def is_erasure(self) -> bool:
        """Whether P is zero, as in the trivial and complete codes too."""
        return not (self.entries or self.polynomial or self.parts) or not self.parity.any()

    @property
    def label(self) -> str:
        return f"{self.name or 'code'} [{self.n}, {self.k}]"

    @functools.cached_property
    def parity(self) -> Bytes:
        """The matrix P."""
        steps = self.k if self.polynomial else len(self.parts)
        spend(_ENTRY_WORK * self.k * self.checks + _ROW_WORK * steps)
        if self.entries:
            return np.frombuffer(self.entries, np.uint8).reshape(self.k, self.checks).copy()
        matrix = np.zeros((self.k, self.checks), np.uint8)
        row = column = 0
        for part in self.parts:
            matrix[row : row + part.k, column : column + part.checks] = part.parity
            row, column = row + part.k, column + part.checks
        if self.polynomial and self.checks:
            tables = arithmetic(self.alphabet)
            current = tail = np.frombuffer(self.polynomial, np.uint8)[1:]
            for row in reversed(range(self.k)):  # row i is minus x^(n - 1 - i), modulo g
                matrix[row] = current
                moved = np.append(current[1:], 0)
                current = tables.subtract[moved, tables.multiply[current[0], tail]]
        return matrix

    @property
    def generator(self) -> Bytes:
        """The generator matrix [I | P]."""
        return np.hstack([np.eye(self.k, dtype=np.uint8), self.parity])

    @property
    def parity_check(self) -> Bytes:
        """The parity-check matrix [-P^T | I]."""
        negated = arithmetic(self.alphabet).negate[self.parity.T]
        return np.hstack([negated, np.eye(self.checks, dtype=np.uint8)])

    def shortened(self, n: int) -> "LinearCode":
        """The codewords that start with zeros, without those zeros. The distance does not fall."""
        if self.polynomial:
            return self.from_polynomial(n, self.polynomial, self.alphabet, self.name)
        return self.from_parity(self.parity[self.n - n :], self.alphabet, self.name)

    def with_checks(self, checks: int) -> "LinearCode":
        """Without its last check symbols (punctured), or with further ones that are zero."""
        if checks == self.checks:
            return self
        parity = np.pad(self.parity, ((0, 0), (0, checks)))[:, :checks]
        return self.from_parity(parity, self.alphabet, self.name)

    def extended(self) -> "LinearCode":
        """With one more check symbol, which makes each codeword sum to zero."""
        tables = arithmetic(self.alphabet)
        sums = tables.product(self.generator, np.ones((self.n, 1), np.uint8))
        parity = np.hstack([self.parity, tables.negate[sums]])
        return self.from_parity(parity, self.alphabet, self.name)

    def codewords(self) -> Bytes:
        """All q^k codewords, a row each."""
        messages = all_vectors(self.k, self.alphabet)
        return arithmetic(self.alphabet).product(messages, self.generator)


def _checked_matrix(matrix: Any, alphabet: int) -> Bytes:
    try:
        array = np.asarray(matrix)
    except ValueError:
        array = np.empty(0)
    if array.ndim != 2 or not 1 <= array.shape[1] <= MAX_CODE_LENGTH:
        raise OptionError(
            f"a parity-check matrix must have two dimensions and 1 to {MAX_CODE_LENGTH} columns"
        )
    if array.dtype.kind not in "biuf" or not np.isin(array, range(alphabet)).all():
        raise OptionError(f"the parity-check matrix must hold symbols from 0 to {alphabet - 1}")
    return array.astype(np.uint8)
