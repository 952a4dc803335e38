"""Find linear covering codes, and write rsse_compress/codes/covering_codes.json.

    python -m tools.tuning.search_covering_codes [--effort 1] [--output FILE]

For each number of check symbols and each radius it keeps the shortest code among the Golay and BCH
codes, random unions of cyclic orbits, amalgamated sums, and what a local search makes of those.
Effort is counted in steps, not in seconds, so the same options give the same file.
"""

import argparse
import functools
import itertools
import json
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rsse_compress.algebra.field import arithmetic, digit_sum
from rsse_compress.algebra.matrix import all_vectors
from rsse_compress.codes import families
from rsse_compress.codes.bch import BCH
from rsse_compress.codes.covering import catalogue as covering_catalogue
from rsse_compress.codes.covering.code import amalgamated_sum, covering_radius
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.syndrome import nearest

SEED = 1985
#: For each alphabet, the most check symbols of a stored code, and of one that is searched for.
CHECKS = {2: (20, 16), 3: (11, 7), 4: (10, 7), 5: (7, 4), 7: (5, 4), 8: (5, 4), 16: (4, 3)}
LARGEST_FACTOR = {2: 12, 3: 7, 4: 6, 5: 4, 7: 4, 8: 4, 16: 3}  # of a periodic map, in symbols
LONGEST, LONGEST_ORBIT = 256, 45
#: The (checks, radius) that get a longer search at the end, by alphabet. This one settles n = 24.
HARD = {2: [(14, 5)]}
UNIONS = 20  # tried for each map
LARGEST_STRETCHED_K = 12  # a stretched code is searched by trying every codeword


class Shortest:
    """The shortest code found for each (check symbols, radius)."""

    def __init__(self, alphabet: int) -> None:
        self.alphabet = alphabet
        self.codes: dict[tuple[int, int], LinearCode] = {}
        self.designed: dict[LinearCode, int] = {}  # t, for the BCH codes
        self._sums: dict[tuple[int, int], tuple[float, tuple[LinearCode, ...]]] = {}
        for entry in covering_catalogue.family_entries(alphabet):
            if entry.n - entry.k <= CHECKS[alphabet][0]:
                self.add(entry.make())

    def add(self, code: LinearCode) -> None:
        radius = covering_radius(code)
        if code.n < self.length(code.checks, radius) and code.n <= LONGEST:
            self.codes[code.checks, radius] = code
            self._sums.clear()

    def length(self, checks: int, radius: int) -> float:
        """The least length with at most this radius, counting direct sums."""
        return self._sum(checks, radius)[0]

    def best(self, checks: int, radius: int) -> LinearCode | None:
        length, parts = self._sum(checks, radius)
        return LinearCode.juxtapose(parts) if length <= LONGEST else None

    def beats_sums(self, checks: int, radius: int) -> bool:
        """Whether the code kept here is shorter than every direct sum of the others."""
        self._sums.clear()
        code = self.codes.pop((checks, radius))
        others = self.length(checks, radius)
        self.codes[checks, radius] = code
        self._sums.clear()
        return code.n < others

    def _sum(self, checks: int, radius: int) -> tuple[float, tuple[LinearCode, ...]]:
        if checks <= radius:
            return checks, (families.trivial(checks, self.alphabet),) if checks else ()
        if (checks, radius) not in self._sums:
            best = math.inf, ()
            for (used, spent), code in self.codes.items():
                if used <= checks and spent <= radius:
                    length, rest = self._sum(checks - used, radius - spent)
                    if length + code.n < best[0]:
                        best = length + code.n, (code, *rest)
            self._sums[checks, radius] = best
        return self._sums[checks, radius]


def add_classics(found: Shortest) -> None:
    q = found.alphabet
    if q in (2, 3):
        found.add(families.golay(23 if q == 2 else 11))
    for n, t in itertools.product([q**m - 1 for m in range(2, 9) if q**m <= 256], range(2, 8)):
        if 2 * t < n and 0 < n - (bch := BCH(n, t, q)).k <= min(CHECKS[q][0], n - 1):
            found.designed[bch.code()] = t
            found.add(bch.code())


def with_first(code: LinearCode, position: int) -> LinearCode:
    """The same code with this position in front; or as it was, if that cannot be a message."""
    checks = np.roll(code.parity_check, -position, axis=1)
    return LinearCode.from_parity_check(checks, code.alphabet, code.name)


def stretchable(code: LinearCode) -> LinearCode | None:
    """The code with a position in front whose every two copies add just one to the radius."""
    radius, three = covering_radius(code), families.repetition(3, 2)
    for position in range(code.n):
        turned = with_first(code, position) if position else code
        if covering_radius(amalgamated_sum(turned, three)) <= radius + 1:
            return turned
    return None


def add_amalgamated_sums(found: Shortest, random: np.random.Generator) -> None:
    for checks in range(4, CHECKS[found.alphabet][0] + 1):
        pairs = itertools.combinations_with_replacement(sorted(found.codes.items()), 2)
        for ((used, spent), left), ((rest, radius), right) in pairs:
            for _ in range(4 if used + rest == checks else 0):
                if left.n + right.n - 1 < found.length(checks, spent + radius):
                    turned = [with_first(code, random.integers(code.n)) for code in (left, right)]
                    found.add(amalgamated_sum(*turned, "amalgamated sum"))


def weights_of(columns: Bytes, alphabet: int) -> Bytes:
    """The least number of these columns, scaled at will, that add up to each syndrome."""
    tables = arithmetic(alphabet)
    weights = np.empty(alphabet ** columns.shape[1], np.uint8)
    no_leaders = np.empty((weights.size, 0), np.int64)
    singles = multiples(columns, alphabet)
    nearest.reach_cosets(singles, tables.base, 1, 1 << 62, weights, no_leaders)
    return weights


def multiples(columns: Bytes, alphabet: int) -> Ints:
    scaled = arithmetic(alphabet).multiply[columns[:, None, :], np.arange(1, alphabet)[:, None]]
    return np.ascontiguousarray(scaled @ alphabet ** np.arange(columns.shape[1] - 1, -1, -1))


@functools.cache
def periodic_maps(degree: int, alphabet: int) -> list[tuple[int, Bytes]]:
    """Multiplication by x modulo each polynomial of this degree that has a short period."""
    tables, tails = arithmetic(alphabet), all_vectors(degree, alphabet)
    power, periods = np.zeros_like(tails), np.zeros(len(tails), int)
    power[:, -1] = 1
    for period in range(1, LONGEST_ORBIT + 1):
        shifted = np.pad(power[:, 1:], ((0, 0), (0, 1)))
        power = tables.subtract[shifted, tables.multiply[power[:, :1], tails]]
        periods[(periods == 0) & (power[:, -1] == 1) & ~power[:, :-1].any(axis=1)] = period
    below = np.eye(degree, dtype=np.uint8)[:-1]
    return [
        (int(periods[index]), np.vstack([tables.negate[tails[index]], below]))
        for index in np.flatnonzero(periods)
    ]


def random_orbits(checks: int, q: int, longest: int, random: np.random.Generator) -> Ints:
    """For each syndrome, the first in its orbit under scaling and a random periodic map."""
    period = random.integers(2, min(longest, LONGEST_ORBIT) + 1)
    matrix, filled = np.zeros((checks, checks), np.uint8), 0
    while filled < checks:
        degrees = range(1, min(checks - filled, LARGEST_FACTOR[q]) + 1)
        maps = [x for degree in degrees for own, x in periodic_maps(degree, q) if period % own == 0]
        sizes = np.array([len(x) for x in maps])
        block = maps[random.choice(len(maps), p=sizes / sizes.sum())]
        matrix[filled : filled + len(block), filled : filled + len(block)] = block
        filled += len(block)
    images, base = np.zeros(1, np.int64), arithmetic(q).base
    for scaled in multiples(matrix, q)[::-1]:
        shifts = np.r_[0, scaled][:, None]
        images = digit_sum(shifts, images, base, round(math.log(q**checks, base))).ravel()
    first = lines_of(checks, q).min(axis=1)
    for _ in range(int(period).bit_length()):
        first, images = np.minimum(first, first[images]), images[images]
    return first


@functools.lru_cache(maxsize=1)
def lines_of(checks: int, alphabet: int) -> Ints:
    return multiples(all_vectors(checks, alphabet), alphabet)


def add_orbit_codes(
    found: Shortest, checks: int, radii: Iterable[int], random: np.random.Generator
) -> None:
    """Cyclic and quasi-cyclic codes: the columns are whole orbits of a map, one map a radius."""
    q, every = found.alphabet, all_vectors(checks, found.alphabet)
    points = np.unique(lines_of(checks, q).min(axis=1))[1:]
    for radius in radii:
        longest = int(min(found.length(checks, radius) - 1, LONGEST))
        if longest < checks + 2 or ball_size(longest, radius, q) < q**checks:
            continue
        orbits = random_orbits(checks, q, longest, random)[points]
        sizes = np.bincount(orbits)
        by_size = {size: np.flatnonzero(sizes == size) for size in np.unique(sizes[sizes > 0])}
        for _ in range(UNIONS):
            chosen, room = [], longest
            while fitting := [size for size in by_size if size <= room]:
                size = fitting[-1] if random.random() < 0.7 else random.choice(fitting)
                chosen.append(by_size[size][random.integers(len(by_size[size]))])
                room -= size
            columns = every[points[np.isin(orbits, chosen)]]
            if ball_size(len(columns), radius, q) < q**checks:
                continue
            reached = weights_of(columns, q).max()
            if reached <= radius:
                found.add(LinearCode.from_parity_check(columns.T, q, "quasi-cyclic"))
            if not radius < reached < 255:
                break


def ball_size(n: int, radius: int, alphabet: int) -> int:
    return sum(math.comb(n, weight) * (alphabet - 1) ** weight for weight in range(radius + 1))


@functools.cache
def fourier(base: int, digits: int) -> Any:
    vectors = all_vectors(digits, base).astype(np.int64)
    roots = np.exp(2j * np.pi * (vectors @ vectors.T % base) / base)
    return roots.real.round() if base == 2 else roots


def differences(left: Any, right: Any, base: int) -> Ints:
    """For each syndrome, how many members of `left` exceed one of `right` by it."""
    digits = round(math.log(left.size, base))
    high, low = fourier(base, digits // 2), fourier(base, digits - digits // 2)
    spectra = [high @ part.reshape(len(high), -1) @ low for part in (left, right)]
    counts = high.conj() @ (spectra[0] * spectra[1].conj()) @ low.conj()
    return np.rint(counts.real.ravel() / left.size).astype(np.int64)


def shorten(code: LinearCode, radius: int, steps: int, random: np.random.Generator) -> Any:
    """Drop a column, then swap columns for those that cover most, until all is covered again."""
    q, base = code.alphabet, arithmetic(code.alphabet).base
    every = all_vectors(code.checks, q)
    lines, digits = lines_of(code.checks, q), round(math.log(len(every), base))
    columns = np.delete(code.parity_check.T, random.integers(code.n), axis=0)
    missed = len(every)
    for step in range(steps):
        place = random.integers(len(columns))
        weights = weights_of(np.delete(columns, place, axis=0), q)
        bare = np.flatnonzero(weights > radius)
        gains = differences(weights > radius, weights < radius, base)[lines].sum(axis=1)
        gains[multiples(columns[place : place + 1], q)] = gains[0] = -1
        choice = random.choice(np.flatnonzero(gains == gains.max()))
        moved = digit_sum(bare[:, None], lines[choice], base, digits)
        left = np.count_nonzero(weights[moved].min(axis=1) >= radius)
        if left <= missed * (1 + random.exponential(0.15)) or step % 50 == 0:
            columns[place], missed = every[choice], left
        if missed == 0:
            return LinearCode.from_parity_check(columns.T, q, "searched")
    return None


def search(alphabet: int, effort: float) -> Shortest:
    found, random = Shortest(alphabet), np.random.default_rng([SEED, alphabet])
    add_classics(found)
    for checks in range(3, CHECKS[alphabet][1] + 1):
        work = effort * (1 if alphabet == 2 else 0.25) / (1 + alphabet**checks / 8000)
        work *= min(1, 0.1 + alphabet**checks / 512)
        add_amalgamated_sums(found, random)
        beyond = max(3, checks * (alphabet - 1) // alphabet)
        radii = (int(random.integers(2, beyond)) for _ in range(round(700 * work)))
        add_orbit_codes(found, checks, radii, random)
        for radius in range(2, checks):
            while (code := found.best(checks, radius)) and code.n > checks + 2:
                possible = ball_size(code.n - 1, radius, alphabet) >= alphabet**checks
                steps = round(900 * work * min(1, 30 / code.n)) * possible
                if not (shorter := shorten(code, radius, steps, random)):
                    break
                found.add(shorter)
    add_amalgamated_sums(found, random)
    for checks, radius in HARD.get(alphabet, ()):
        add_orbit_codes(found, checks, [radius] * round(4000 * effort), random)
        add_amalgamated_sums(found, random)
    for checks in range(CHECKS[alphabet][0], 2, -1):
        for (used, _), code in sorted(found.codes.items()):
            if used == checks and code.k > 1:
                found.add(LinearCode.from_parity(code.parity[:, 1:], alphabet, "punctured"))
        lengths = [found.length(checks, radius) for radius in range(2, checks)]
        print(f"q = {alphabet}, {checks} checks, lengths from radius 2: {lengths}", flush=True)
    return found


def records(found: Shortest) -> Iterator[dict[str, Any]]:
    """The codes that neither the families, nor a direct sum, nor a stretched code can match."""
    stretched: list[tuple[int, int]] = []
    for (checks, radius), code in sorted(found.codes.items()):
        needed = code.k > 1 and found.beats_sums(checks, radius)
        if not needed or (code.k, code.n - 2 * radius) in stretched:
            continue
        turned = None
        if found.alphabet == 2 and code.k <= LARGEST_STRETCHED_K:
            turned = stretchable(code)
        if turned:
            stretched.append((code.k, code.n - 2 * radius))
        elif radius == 1:
            continue
        code = turned or code
        record = {"alphabet": found.alphabet, "n": code.n, "k": code.k, "radius": radius}
        record |= {"name": code.name, "stretches": turned is not None}
        if code in found.designed:
            yield record | {"t": found.designed[code]}
        else:
            yield record | {"parity": "".join(np.base_repr(x, 36) for x in code.parity.flat)}


def main() -> None:
    stored = Path(covering_catalogue.__file__).with_name(covering_catalogue.STORED_FILE)
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effort", type=float, default=1.0, help="scales the number of steps")
    parser.add_argument("--alphabet", type=int, nargs="+", choices=CHECKS, default=list(CHECKS))
    parser.add_argument("--output", type=Path, default=stored)
    options = parser.parse_args()
    lines = [
        json.dumps(record)
        for alphabet in options.alphabet
        for record in records(search(alphabet, options.effort))
    ]
    options.output.write_text("[\n" + ",\n".join(lines) + "\n]\n", encoding="utf-8")


if __name__ == "__main__":
    main()
