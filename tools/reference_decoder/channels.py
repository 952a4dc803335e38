"""Section 6 of the specification: channels."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Fields
from tools.reference_decoder.randomness import Draws, child
from tools.reference_decoder.symbols import arithmetic

BALL, SYMMETRIC, WEIGHT, COVER = range(4)
NEAR, MATRIX, COMPRESSED_MATRIX = 7, 8, 9


class Channel(NamedTuple):
    q: int
    n: int
    kind: int
    parameters: tuple  # (w,), or (a, b), or pairs of an outcome and its mass, or rows


def read_near(fields: Fields, q: int) -> tuple:
    wrong = fields.varint()
    total = fields.varint(max(wrong, 1))
    rows = [[0] * q for _ in range(q)]
    for x, row in enumerate(rows):
        row[x] = 2 * (total - wrong)
        neighbours = [y for y in (x - 1, x + 1) if 0 <= y < q]
        for y in neighbours:
            row[y] = 2 * wrong // len(neighbours)
    return tuple(rows)


def read_matrix(fields: Fields, q: int) -> tuple:
    rows = tuple([fields.varint(0, 2**62) for _ in range(q)] for _ in range(q))
    require(all(map(any, rows)), "a row of the matrix is all zeros")
    return rows


def read_channel(fields: Fields) -> Channel:
    q, n, kind = fields.varint(2, 256), fields.varint(1, 2**22), fields.choice("channel", range(10))
    if kind == COMPRESSED_MATRIX:
        require(n == 1, "a memoryless channel has longer blocks")
        masses = Fields(fields.zstd_string(q * q, 9 * q * q))
        rows = read_matrix(masses, q)
        require(not masses.more(), "bytes follow the matrix")
        return Channel(q, n, MATRIX, rows)
    if kind in (NEAR, MATRIX):
        require(n == 1, "a memoryless channel has longer blocks")
        return Channel(q, n, kind, read_near(fields, q) if kind == NEAR else read_matrix(fields, q))
    if kind == SYMMETRIC:
        wrong = fields.varint()
        return Channel(q, n, kind, (wrong, fields.varint(max(wrong, 1))))
    if kind <= COVER:
        return Channel(q, n, kind, (fields.varint(0, n),))
    parts = q - 1 if fields.varint(0, 1) else 1
    law = [
        (tuple(fields.varint(0, n) for _ in range(parts)), fields.varint(1, 2**62))
        for _ in range(fields.varint(1, 2**18 // parts))
    ]
    require(all(sum(outcome) <= n for outcome, _ in law), "an outcome is too heavy")
    require(all(a[0] < b[0] for a, b in pairwise(law)), "the outcomes are out of order")
    require(sum(mass for _, mass in law) == 2**62, "the masses do not sum to 2^62")
    return Channel(q, n, kind, tuple(law))


def tail_channel(channel: Channel, r: int) -> Channel:
    if channel.kind == SYMMETRIC:
        return channel._replace(n=r)
    if channel.kind <= COVER:
        return channel._replace(n=r, parameters=(r * channel.parameters[0] // channel.n,))
    return channel


def binomial_masses(n: int, top: int, wrong: int, right: int) -> list[tuple[tuple[int], int]]:
    peak = min(top, (n + 1) * wrong // (wrong + right))
    masses, j = {peak: 2**96}, peak
    while j < top and masses[j]:
        masses[j + 1] = masses[j] * (n - j) * wrong // ((j + 1) * right)
        j += 1
    j = peak
    while j > 0 and masses[j]:
        masses[j - 1] = masses[j] * j * right // ((n - j + 1) * wrong)
        j -= 1
    return [((j,), masses[j]) for j in sorted(masses)]


def thresholds_of(masses: list[int]) -> list[int]:
    whole = sum(masses)
    return [total * 2**62 // whole for total in accumulate(masses)]


def draw_outcomes(channel: Channel, count: int, key: bytes) -> list[tuple[int, ...]]:
    law = channel.parameters
    if channel.kind == BALL:
        law = binomial_masses(channel.n, law[0], channel.q - 1, 1)
    elif channel.kind == SYMMETRIC:
        law = binomial_masses(channel.n, channel.n, law[0], law[1] - law[0])
    elif channel.kind == WEIGHT:
        law = [(law, 1)]
    thresholds, draws = thresholds_of([mass for _, mass in law]), Draws(key)
    return [law[draws.pick(thresholds)][0] for _ in range(count)]


def add_noise(channel: Channel, blocks: list[list[int]], key: bytes) -> None:
    if channel.kind in (NEAR, MATRIX):
        draws, rows = Draws(key), [thresholds_of(row) for row in channel.parameters]
        for block in blocks:
            block[0] = draws.pick(rows[block[0]])
        return
    if channel.kind == COVER:
        return
    draws, outcomes = Draws(child(key, 1)), draw_outcomes(channel, len(blocks), child(key, 0))
    for block, outcome in zip(blocks, outcomes, strict=True):
        taken = set()
        for symbol, count in enumerate(outcome, 1):
            for _ in range(count):
                while (position := draws.below(channel.n)[0]) in taken:
                    pass
                taken.add(position)
                any_symbol = len(outcome) == 1 and channel.q > 2
                error = 1 + draws.below(channel.q - 1)[0] if any_symbol else symbol
                block[position] = arithmetic(channel.q).add(block[position], error)
