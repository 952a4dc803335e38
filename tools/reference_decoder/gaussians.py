"""Sections 17.6 to 17.8 of the specification: lattices, normal variables and atoms."""

import functools
from fractions import Fraction
from itertools import accumulate
from math import isqrt
from statistics import NormalDist

from tools.reference_decoder.errors import Unsupported, require
from tools.reference_decoder.message_codes import Code, Law, symbols
from tools.reference_decoder.randomness import child, stream


@functools.cache
def curve() -> dict[int, int]:
    subsets = accumulate(range(4095), lambda count, i: count * (4095 - i) // (i + 1), initial=1)
    below = [0, *accumulate(subsets)]
    return {j: (2**62 - 2**45) * below[2048 + j] >> 4095 for j in range(-320, 321)}


def cell_law(level: int, t: int, u: int) -> Law:
    h = level // 4 + t // 16
    v = 2048 * (12, 10, 8, 7)[level % 4] // (16 + t % 16)
    width = v + (v**3 >> 22 + 2 * h) // 24
    heights, end = curve(), 320 * 2**32 - 1

    def fine(k: int) -> int:
        place = min(max((256 * k - 128 + (u >> 56)) * width * 2**18 >> h, -end), end)
        j = place >> 32
        return heights[j] + ((heights[j + 1] - heights[j]) * (place % 2**32) >> 32) + k + 2**44

    @functools.cache
    def edge(k: int) -> int:
        if abs(k) == 2**44:
            return 0 if k < 0 else 2**62
        before, here, after = fine(k - 1), fine(k), fine(k + 1)
        r = 2 ** max(min(here - before, after - here).bit_length() - 4, 0)
        return (here + r // 2) // r * r

    return Law(edge, -(2**44), 2**44)


def lattice(coding: int, code: Code, count: int, key: bytes) -> list[Fraction]:
    base, t = code.setting("level", 127), code.setting("widening", 175)
    levels = [base] * count
    for end in list(accumulate(1 + code.read(32) for _ in range(code.read(31, count)))):
        require(end <= count, "an outlier is outside its part")
        levels[end - 1] += 4 * (1 + code.read(33))
    require(max(levels) <= 127, "a level is too high")
    words = [stream(child(key, 6), 8 * i, 8) for i in range(count)]
    laws = [cell_law(level, t, u) for level, u in zip(levels, words, strict=True)]
    return [
        (12, 10, 8, 7)[level % 4] * (k + Fraction(2 * (u >> 20) + 1, 2**45)) / 2 ** (4 + level // 4)
        for k, level, u in zip(symbols(coding, code, laws, 62, key), levels, words, strict=True)
    ]


@functools.cache
def knot(i: int) -> int:
    return round(-(2**24) * NormalDist().inv_cdf((1024 - i % 512) / 2 ** (11 + i // 512)))


def variable(key: bytes, p: int) -> int:
    a = stream(key, 4 * p, 4)
    b = stream(key, 4 * p + 2**50, 4) if a % 2**31 < 2**15 else 2**31
    c = 2 * (2**32 * (a % 2**31) + b) + 1
    o = 64 - c.bit_length()
    d = c * 2**o >> 38
    i = 512 * o + 1023 - (d >> 16)
    m = knot(i + 1) - ((knot(i + 1) - knot(i)) * (d % 2**16) >> 16)
    return m if a < 2**31 else -m


def signed(x: int) -> int:
    return -(x + 1) // 2 if x % 2 else x // 2


def signs(path: list[int], r: int) -> list[int]:
    x, labels = 0, []
    for b in path + [2] * 8:
        x = (x + (b + 1) * 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        x ^= x >> 31
        labels.append(x)
    return [1 - 2 * (label >> bit & 1) for label in labels[8:] for bit in range(r)]


def group(code: Code, n: int, r: int, key: bytes) -> list[int]:
    """The values before the scale, times 2^32."""
    v = 7 * variable(child(key, 2), 0) >> 19
    p = max(code.kept["R"] + v, 0) ** 2 + 2**17 >> 18 if "R" in code.kept else 0
    k = 4 * (p + signed(code.read(35)))
    require(0 <= k * r <= 2**15, "a path has the wrong length")
    atoms = list(enumerate(signs([code.bits(1) for _ in range(k)], r)))
    c, y = code.large(36, 2**24 - 1), isqrt(2**16 * k) - v
    code.kept["R"] = (code.kept.get("R", y) + y) // 2
    keys = child(key, 0), child(key, 1)

    def entry(which: int, j: int, i: int) -> int:
        return variable(keys[which], 128 * (n * (j // 128) + i) + j % 128)

    return [
        (sum(sign * entry(0, j, i) for j, sign in atoms) * isqrt(2**80 // ((k + 4) * r)) >> 32)
        + (entry(1, c, i) * isqrt(2**82 // (k + 4)) >> 32)
        for i in range(n)
    ]


def atoms(code: Code, count: int, key: bytes) -> list[Fraction]:
    s = code.setting("scale", 2**36 - 1)
    f = sum(Fraction(s >> 6 + j & 1, 2 ** (j + 1)) for j in range(30))
    scale = (1 + f) * Fraction(2) ** signed(s % 64)
    groups = 1 + code.setting("groups", min(count, 4096) - 1)
    r = 1 + code.setting("segment", 63)
    values = [0] * count
    for g in range(groups):
        values[g::groups] = group(code, len(values[g::groups]), r, child(key, 7, g))
    return [scale * value / 2**32 for value in values]


def standard_sample(code: Code, count: int, key: bytes) -> list[float]:
    values = []
    for part, start in enumerate(range(0, count, 2**20)):
        size, own, coding = min(count - start, 2**20), child(key, part), code.read(28)
        if coding > 3:
            raise Unsupported(f"unsupported coding {coding}")
        values += atoms(code, size, own) if coding == 3 else lattice(coding, code, size, own)
    return list(map(float, values))
