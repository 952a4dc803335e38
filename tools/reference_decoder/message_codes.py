"""Sections 17.3 and 17.4 of the specification: the fields of a message's code, and its codings."""

from collections.abc import Callable
from typing import NamedTuple

from tools.reference_decoder.arithmetic_codes import Numbers
from tools.reference_decoder.coins import Rounds
from tools.reference_decoder.errors import Unsupported, require
from tools.reference_decoder.fields import Bits, Fields
from tools.reference_decoder.randomness import child, stream


class Code(Numbers):
    def __init__(self, data: bytes, round_bits: Fields) -> None:
        super().__init__(data)
        self.round_bits = round_bits
        self.kept: dict[str, int] = {}

    def bits(self, count: int) -> int:
        return sum(self.bit(32768) << place for place in reversed(range(count)))

    def large(self, context: int, high: int) -> int:
        digits = self.read(context, 48)
        require((value := 2**digits + self.bits(digits) - 1) <= high, "a number is too large")
        return value

    def setting(self, name: str, high: int) -> int:
        if self.read(29, 1):
            self.kept[name] = self.large(30, high)
        require(self.kept.get(name, 0) <= high, f"the {name} is too large")
        return self.kept.get(name, 0)


class Law(NamedTuple):
    """Symbols run from `first` to below `end`."""

    edge: Callable[[int], int]
    first: int
    end: int

    def owner(self, point: int) -> int:
        a, b = self.first, self.end
        while b - a > 1:
            m = (a + b) // 2
            a, b = (m, b) if self.edge(m) <= point else (a, m)
        return a


def plain(code: Code, law: Law) -> int:
    edge, a, b = law
    while b - a > 1:
        m = (a + b) // 2
        s = max((edge(b) - edge(a)).bit_length() - 46, 0)
        chance = (edge(b) - edge(m) >> s) * 2**16 // (edge(b) - edge(a) >> s)
        a, b = (m, b) if code.bit(min(max(chance, 1), 65535)) else (a, m)
    return a


class _StepRounds(Rounds):
    def __init__(self, code: Code, key: bytes) -> None:
        self.numbers, self.messages, self.key, self.nonce = code, Bits(code.round_bits), key, 0


def coins(code: Code, laws: list[Law], depth: int, key: bytes) -> list[int]:
    rounds, values, live, started = _StepRounds(code, key), [0] * len(laws), [], 0
    while live or started < len(laws):
        fresh = range(started, min(started + 2**20 - len(live), len(laws)))
        started += len(fresh)
        live, moving = [], live + [(at, 0, 2**depth) for at in fresh]
        for (at, low, size), coin in zip(moving, rounds.read(len(moving)), strict=True):
            size //= 2
            low += coin * size
            values[at] = laws[at].owner(low)
            if low + size > laws[at].edge(values[at] + 1):
                live.append((at, low, size))
    rounds.messages.end()
    return values


def rejection(code: Code, laws: list[Law], depth: int, key: bytes) -> list[int]:
    require(len(laws) <= 2**20, "too many coordinates for rejection")
    width, candidates = (depth + 7) // 8, child(key, 5)

    def block(start: int, length: int) -> list[int | None]:
        if not code.read(40 + length.bit_length(), 1):
            first = 2**30 * start + code.large(34, 2**30 - 1) * length
            points = (stream(candidates, (first + i) * width, width) for i in range(length))
            return [laws[start + i].owner(point % 2**depth) for i, point in enumerate(points)]
        if half := length // 2:
            return block(start, half) + block(start + half, length - half)
        return [None]

    found = zip(block(0, len(laws)) if laws else [], laws, strict=True)
    return [plain(code, law) if value is None else value for value, law in found]


def symbols(coding: int, code: Code, laws: list[Law], depth: int, key: bytes) -> list[int]:
    if coding > 2:
        raise Unsupported(f"unsupported coding {coding}")
    if coding == 0:
        return [plain(code, law) for law in laws]
    return (coins if coding == 1 else rejection)(code, laws, depth, key)
