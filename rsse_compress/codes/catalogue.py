"""The largest code at hand for a length and a distance."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from rsse_compress.algebra.field import prime_power
from rsse_compress.codes import families
from rsse_compress.codes.bch import BCH, MAX_LENGTH
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.sporadic import sporadic_codes

_SIMPLEX_DIMENSIONS = range(2, 7)
_LARGEST_FIELD = 1 << 16  # of a BCH code's roots

_PART_BITS = 24  # of a code that stands beside others


@dataclass(frozen=True)
class Recipe:
    """A code that is not built yet, since planning weighs hundreds and uses one."""

    k: int
    build: Callable[[], LinearCode]
    bch: BCH | None = None  # set if the code is exactly this one, so its decoder applies


def bch_code(alphabet: int, n: int, radius: int) -> Recipe:
    """The largest BCH code whose designed distance exceeds twice the radius.

    The complete, repetition and trivial codes stand at the two ends of the family.
    """
    if radius == 0:
        return Recipe(n, lambda: families.complete(n, alphabet))
    if 2 * radius >= n:
        return Recipe(0, lambda: families.trivial(n, alphabet))
    if prime_power(alphabet) and n <= MAX_LENGTH:
        bch = BCH(n, radius, alphabet)
        if bch.k >= 1 and alphabet**bch.degree <= _LARGEST_FIELD:
            return Recipe(bch.k, bch.code, bch)
    return Recipe(1, lambda: families.repetition(n, alphabet))


@functools.lru_cache(maxsize=4096)
def best_code(alphabet: int, n: int, distance: int) -> Recipe:
    """The largest code at hand whose minimum distance is at least `distance`.

    >>> best_code(2, 24, 7).build().label, best_code(4, 20, 5).build().label
    ('Golay [24, 12]', 'shortened cyclic [20, 14]')
    """
    if distance > n:
        return Recipe(0, lambda: families.trivial(n, alphabet))
    if distance == 2:
        return Recipe(n - 1, lambda: families.parity(n, alphabet))
    if alphabet == 2 and distance % 2 == 0:
        odd = best_code(2, n - 1, distance - 1)
        return Recipe(odd.k, lambda: odd.build().extended())
    return max(_candidates(alphabet, n, distance), key=lambda recipe: recipe.k)


def _candidates(alphabet: int, n: int, distance: int) -> Iterator[Recipe]:
    """In order of preference among equals."""
    yield bch_code(alphabet, n, distance // 2)
    yield Recipe(1, lambda: families.repetition(n, alphabet))
    if distance == 3:
        checks = next(r for r in range(2, n) if families.hamming_length(r, alphabet) >= n)
        yield Recipe(n - checks, lambda: families.hamming(checks, alphabet, n))
    for code, reached in _parents(alphabet):
        if reached >= distance:
            punctured = min(max(code.n - n, 0), reached - distance)
            k = min(code.k, code.k - (code.n - punctured - n))
            yield Recipe(k, functools.partial(_derive, code, n, k))
    if alphabet == 2:
        for k in _SIMPLEX_DIMENSIONS:
            if _simplex_distances(k)[n] >= distance:
                yield Recipe(k, functools.partial(families.simplex, n, k))
        shorter = (1 << n.bit_length() - 1) - 1
        padded = bch_code(2, shorter, distance // 2)
        yield Recipe(padded.k, lambda: padded.build().with_checks(n - padded.k))


@functools.cache
def _parents(alphabet: int) -> list[tuple[LinearCode, int]]:
    golay = {2: ((23, 7), (24, 8)), 3: ((11, 5), (12, 6))}.get(alphabet, ())
    parents = [(families.golay(n), distance) for n, distance in golay]
    return parents + sporadic_codes(alphabet)


def _derive(code: LinearCode, n: int, k: int) -> LinearCode:
    return code.shortened(code.checks + k).with_checks(n - k)


@functools.cache
def _simplex_distances(k: int) -> list[int]:
    """By length."""
    columns = np.array(families.simplex_columns(MAX_LENGTH + 1, k))
    ones = np.bitwise_count(np.arange(1, 2**k)[:, None] & columns) & 1
    return [0, *ones.cumsum(axis=1).min(axis=0).tolist()]


def ladder(alphabet: int, n: int) -> list[tuple[Recipe, int]]:
    """For each dimension worth having, the code with the largest distance; smallest first.

    >>> [recipe.k for recipe, _ in ladder(2, 24)]
    [0, 1, 2, 3, 5, 7, 12, 14, 18, 19, 23, 24]
    """
    rungs: list[tuple[Recipe, int]] = [(best_code(alphabet, n, n + 1), 2 * n + 1)]
    for distance in range(n, 0, -1):
        recipe = best_code(alphabet, n, distance)
        if recipe.k > rungs[-1][0].k:
            rungs.append((recipe, distance))
    return rungs


def natural_block(alphabet: int) -> int:
    """The longest block whose codes need not be juxtaposed."""
    return max(3, int(_PART_BITS / math.log2(alphabet)))
