"""Polynomials over an alphabet, highest power first, and the fields that hold their roots."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rsse_compress.algebra.field import Arithmetic, digit_sum, logarithms, powers, prime_power
from rsse_compress.core.arrays import Bytes, Ints


def gcd(left: Bytes, right: Bytes, field: Arithmetic) -> Bytes:
    """The monic greatest common divisor."""
    left, right = np.trim_zeros(left, "f").copy(), np.trim_zeros(right, "f")
    while right.size:
        right = field.multiply[field.inverse[right[0]], right]
        while left.size >= right.size:
            left[: right.size] = field.subtract[left[: right.size], field.multiply[left[0], right]]
            left = np.trim_zeros(left, "f")
        left, right = right, left
    return left


def conjugates(exponents: Iterable[int], alphabet: int, order: int) -> frozenset[int]:
    """The exponents of all roots that a polynomial over GF(q) must have along with these."""
    found: set[int] = set()
    for exponent in exponents:
        while (exponent := exponent % order) not in found:
            found.add(exponent)
            exponent *= alphabet
    return frozenset(found)


@dataclass(frozen=True, eq=False)
class Extension:
    """GF(q^m), with GF(q) inside it."""

    prime: int
    digits: int
    powers: Ints
    logs: Ints
    embedding: Ints  # each symbol of GF(q) as an element

    def scaled(self, elements: Ints, exponent: int) -> Ints:
        """The elements times a power of the primitive element."""
        return self.powers[(self.logs[elements] + exponent) % self.powers.size] * (elements > 0)

    def with_roots(self, exponents: Iterable[int]) -> list[int]:
        """The monic polynomial with these roots, which must include their conjugates."""
        product = np.array([1])
        for exponent in exponents:
            lower = np.r_[0, self.scaled(product, exponent)]
            product = digit_sum(np.r_[product, 0], lower, self.prime, self.digits, -1)
        symbols = self.embedding.tolist()
        return [symbols.index(element) for element in product.tolist()]


@functools.cache
def extension(alphabet: int, degree: int) -> Extension:
    """GF(alphabet^degree), for a prime power `alphabet`."""
    prime, own_digits = prime_power(alphabet) or (0, 0)
    digits = own_digits * degree
    cycle, own_cycle = powers(prime, digits), powers(prime, own_digits)
    symbols = np.arange(alphabet)
    successors = digit_sum(symbols, np.ones_like(symbols), prime, own_digits)
    # Of the maps that respect products, take the first that also respects adding 1.
    step = cycle.size // own_cycle.size
    for exponent in range(step, cycle.size + 1, step):
        embedding = np.zeros(alphabet, np.int64)
        embedding[own_cycle] = cycle[exponent * np.arange(own_cycle.size) % cycle.size]
        if (
            embedding[successors] == digit_sum(embedding, np.ones_like(symbols), prime, digits)
        ).all():
            return Extension(prime, digits, cycle, logarithms(cycle), embedding)
    raise AssertionError("GF(q^m) always holds GF(q)")
