"""The covering codes at hand, and the best direct sum of them for a length and a radius.

Choosing needs only each code's parameters. A matrix is made when a code is used.
"""

import functools
import json
import math
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rsse_compress.algebra.field import prime_power
from rsse_compress.algebra.matrix import all_vectors
from rsse_compress.codes import families
from rsse_compress.codes.bch import BCH
from rsse_compress.codes.covering.code import amalgamated_sum
from rsse_compress.codes.covering.nearest import search_nanoseconds
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.core import timing

STORED_FILE = "covering_codes.json"
_CHECK = 1 << 20  # a sum scores this for each check symbol, less its time in nanoseconds


@dataclass(frozen=True)
class CoveringEntry:
    """An [n, k] code whose covering radius is at most `radius`."""

    n: int
    k: int
    radius: int
    make: Callable[[], LinearCode]


def entries(alphabet: int) -> Iterator[CoveringEntry]:
    """Every code at hand but the two that keep all symbols or none."""
    yield from family_entries(alphabet)
    for record in stored_records():
        if record["alphabet"] != alphabet:
            continue
        n, k, radius = record["n"], record["k"], record["radius"]
        for pairs in range((MAX_CODE_LENGTH - n) // 2 + 1 if record["stretches"] else 1):
            make = functools.partial(stored_code, record, pairs)
            yield CoveringEntry(n + 2 * pairs, k, radius + pairs, make)


def family_entries(alphabet: int) -> Iterator[CoveringEntry]:
    """The repetition and Hamming codes."""
    for n in range(alphabet + 1, MAX_CODE_LENGTH + 1, alphabet):
        make = functools.partial(families.repetition, n, alphabet)
        yield CoveringEntry(n, 1, n - 1 - n // alphabet, make)
    checks = 2
    while (n := _hamming_length(checks, alphabet)) <= MAX_CODE_LENGTH:
        hamming = families.hamming if prime_power(alphabet) else _modular_hamming
        yield CoveringEntry(n, n - checks, 1, functools.partial(hamming, checks, alphabet))
        checks += 1


@functools.cache
def stored_records() -> list[dict[str, Any]]:
    """What tools/tuning/search_covering_codes.py found."""
    return json.loads(pkgutil.get_data(__package__, STORED_FILE) or b"")


def stored_code(record: dict[str, Any], pairs: int = 0) -> LinearCode:
    """A stored code; with `pairs`, its amalgamated sum with the repetition code of that radius."""
    n, k, alphabet, name = record["n"], record["k"], record["alphabet"], record["name"]
    if "t" in record:
        code = BCH(n, record["t"], alphabet).code()
    else:
        symbols = [int(digit, 36) for digit in record["parity"]]
        code = LinearCode.from_parity(np.reshape(symbols, (k, n - k)), alphabet, name)
    if pairs:
        return amalgamated_sum(code, families.repetition(2 * pairs + 1, 2), "amalgamated sum")
    return code


def _hamming_length(checks: int, alphabet: int) -> int:
    """How many lines through the origin it takes to cover every syndrome."""
    if prime_power(alphabet):
        return (alphabet**checks - 1) // (alphabet - 1)
    length = alphabet ** (checks - 1)
    for factor in range(2, alphabet):
        if alphabet % factor == 0 and prime_power(factor) == (factor, 1):
            length = length // factor ** (checks - 1) * (factor**checks - 1) // (factor - 1)
    return length


def _modular_hamming(checks: int, alphabet: int) -> LinearCode:
    """Hamming's construction modulo a composite number: radius 1, though the lines overlap."""
    units = np.array([unit for unit in range(alphabet) if math.gcd(unit, alphabet) == 1])
    vectors = all_vectors(checks, alphabet).astype(np.int64)
    places = alphabet ** np.arange(checks - 1, -1, -1)
    wanted = np.gcd(np.gcd.reduce(vectors, axis=1), alphabet) == 1
    wanted &= np.count_nonzero(vectors, axis=1) > 1  # the check symbols give the axes
    columns = []
    for number in np.flatnonzero(wanted):
        if wanted[number]:
            columns.append(vectors[number])
            wanted[np.outer(units, vectors[number]) % alphabet @ places] = False
    return LinearCode.from_parity(columns, alphabet, "Hamming")


class DirectSums:
    """For every length and radius, the direct sum of `parts` with the most check symbols.

    Lengths, radii and check symbols all add, so this is a knapsack. Among equals it takes the
    quickest. Symbols that no part holds are dropped while the radius lasts, and otherwise kept.
    """

    def __init__(self, parts: list[tuple[CoveringEntry, float]], alphabet: int) -> None:
        """`parts` come shortest first, each with the nanoseconds of its search."""
        self._alphabet = alphabet
        self._used: list[tuple[CoveringEntry, int]] = []
        size = MAX_CODE_LENGTH + 1
        self._scores = scores = np.minimum(*np.indices((size, size), np.int32)) * _CHECK
        # To cut one part out of a direct sum, and to put its error back.
        handling = round(timing.nanoseconds("nearest_search", part=1))
        for part, time in parts:
            n, radius = part.n, part.radius
            score = (n - part.k) * _CHECK - handling - round(time)
            if score > scores[n, radius]:
                self._used.append((part, score))
            while n < size and score > scores[n, radius]:  # 1, 2, 4, ... copies
                longer = scores[n:, radius:]
                np.maximum(longer, scores[:-n, :-radius] + score, out=longer)
                n, radius, score = 2 * n, 2 * radius, 2 * score

    def dimension(self, n: int, radius: int) -> int:
        return n + -int(self._scores[n, radius]) // _CHECK

    def nanoseconds(self, n: int, radius: int) -> int:
        return -int(self._scores[n, radius]) % _CHECK

    def code(self, n: int, radius: int) -> LinearCode:
        codes = []
        while part := self._last_part(n, radius):
            codes.append(part.make())
            n, radius = n - part.n, radius - part.radius
        if dropped := min(n, radius):
            codes.append(families.trivial(dropped, self._alphabet))
        if n > dropped:
            codes.append(families.complete(n - dropped, self._alphabet))
        return direct_sum(codes)

    def _last_part(self, n: int, radius: int) -> CoveringEntry | None:
        """A part of the best sum: one that accounts for its score."""
        for part, score in reversed(self._used):
            rest = n - part.n, radius - part.radius
            if min(rest) >= 0 and self._scores[rest] + score == self._scores[n, radius]:
                return part
        return None


def direct_sum(codes: list[LinearCode]) -> LinearCode:
    """The direct sum, named after its parts."""
    counts = {code.label: sum(other.label == code.label for other in codes) for code in codes}
    names = [label if count == 1 else f"{count} x {label}" for label, count in counts.items()]
    return LinearCode.juxtapose(codes, f"{' + '.join(names)} =")


@functools.lru_cache(maxsize=16)
def direct_sums(alphabet: int, slowest: float = math.inf) -> DirectSums:
    """The sums of the codes whose search takes at most `slowest` nanoseconds for each symbol."""
    parts = [(entry, time) for entry, time in _timed_entries(alphabet) if time <= slowest * entry.n]
    return DirectSums(parts, alphabet)


@functools.lru_cache(maxsize=8)
def _timed_entries(alphabet: int) -> list[tuple[CoveringEntry, float]]:
    ordered = sorted(entries(alphabet), key=lambda entry: (entry.n, entry.radius))
    return [(entry, search_nanoseconds(entry.n, entry.k, alphabet)) for entry in ordered]
