"""Arithmetic on symbols: GF(q) for a prime power q, and the integers modulo q otherwise.

An element of GF(p^m) is the integer whose base-p digits are its coefficients. The field is built
on the primitive polynomial of degree m that is the smallest when read as such an integer.
"""

import functools
from dataclasses import dataclass

import numpy as np

from rsse_compress.container.budget import spend
from rsse_compress.core.arrays import Bytes, Ints


def prime_power(order: int) -> tuple[int, int] | None:
    """`(p, m)` with p^m equal to `order`, if there are such.

    >>> prime_power(81), prime_power(6)
    ((3, 4), None)
    """
    prime = next(factor for factor in range(2, order + 1) if order % factor == 0)
    degree = 0
    while order % prime == 0:
        order, degree = order // prime, degree + 1
    return (prime, degree) if order == 1 else None


def digit_sum(left: Ints | int, right: Ints | int, base: int, digits: int, sign: int = 1) -> Ints:
    """`left + sign * right`, digit by digit with no carry."""
    if base == 2:
        return np.bitwise_xor(left, right)
    places = [base**place for place in range(digits)]
    return np.sum([(left // at + sign * (right // at)) % base * at for at in places], axis=0)


@functools.cache
def powers(prime: int, degree: int) -> Ints:
    """x^0, x^1, ... up to the last power before 1 comes again, in GF(prime^degree)."""
    order = prime**degree
    top, rest = np.divmod(np.arange(order), order // prime)
    places = prime ** np.arange(degree)
    for tail in range(1, order):  # the polynomial is x^degree + tail
        if tail % prime == 0:
            continue
        multiples = np.outer(np.arange(prime), tail // places) % prime @ places
        times_x = digit_sum(rest * prime, multiples[top], prime, degree, -1).tolist()
        cycle = [1]
        while (following := times_x[cycle[-1]]) != 1:
            cycle.append(following)
        if len(cycle) == order - 1:
            return np.array(cycle, np.int64)
    raise AssertionError("every finite field has a primitive polynomial")


def logarithms(cycle: Ints) -> Ints:
    """The inverse of `powers`. The entry for zero is 0, and means nothing."""
    logs = np.zeros(cycle.size + 1, np.int64)
    logs[cycle] = np.arange(cycle.size)
    return logs


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """The operation tables of an alphabet. Index them with symbols or arrays of symbols."""

    order: int
    is_field: bool
    base: int  # symbols add digit by digit in this base
    add: Bytes
    subtract: Bytes
    multiply: Bytes
    inverse: Bytes  # 0 for a symbol that has none

    @property
    def negate(self) -> Bytes:
        return self.subtract[0]

    def product(self, left: Bytes, right: Bytes) -> Bytes:
        """The product of two matrices."""
        total = np.zeros((left.shape[0], right.shape[1]), np.uint8)
        for column, row in zip(left.T, right, strict=True):
            total = self.add[total, self.multiply[column[:, None], row]]
        return total

    def __reduce__(self) -> tuple[object, tuple[int]]:
        return arithmetic, (self.order,)


@functools.cache
def arithmetic(order: int) -> Arithmetic:
    """The tables for an alphabet of 2 to 256 symbols.

    >>> int(arithmetic(4).multiply[2, 2]), int(arithmetic(6).add[4, 5])
    (3, 3)
    """
    spend(100_000 + 150 * order * order)
    left, right = np.indices((order, order))
    factors = prime_power(order)
    base, digits = factors or (order, 1)
    if digits == 1:
        multiply = left * right % order
    else:
        cycle = powers(base, digits)
        logs = logarithms(cycle)
        multiply = cycle[(logs[left] + logs[right]) % cycle.size] * (left * right > 0)
    add, subtract = (digit_sum(left, right, base, digits, sign) for sign in (1, -1))
    tables = (add, subtract, multiply, (multiply == 1).argmax(axis=1))
    return Arithmetic(order, bool(factors), base, *(table.astype(np.uint8) for table in tables))
