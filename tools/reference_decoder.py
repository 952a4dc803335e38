#!/usr/bin/env python3
"""A second decoder of .rsse files, which follows format_spec.md section by section.

It is slow and plain, and imports nothing from the package.

Usage: reference_decoder.py FILE.rsse [OUTPUT]
"""

import functools
import gzip
import hashlib
import math
import struct
import sys
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import zstandard
from bitarray import bitarray
from bitarray.util import ba2int


class Damaged(ValueError):
    """The container breaks the specification."""


class Unsupported(Damaged):
    """The container uses a number that version 1 does not define."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise Damaged(cause)


# Section 1: fields


class Fields:
    """Reads bytes, integers and strings in order."""

    def __init__(self, data: bytes, longest: int = 10) -> None:
        self.data, self.at, self.longest = data, 0, longest

    def more(self) -> bool:
        return self.at < len(self.data)

    def take(self, size: int) -> bytes:
        require(self.at + size <= len(self.data), "a field is cut short")
        self.at += size
        return self.data[self.at - size : self.at]

    def u32(self) -> int:
        return int.from_bytes(self.take(4), "little")

    def varint(self, low: int = 0, high: int = 2**64 - 1) -> int:
        value = 0
        for index in range(self.longest):
            byte = self.take(1)[0]
            value |= (byte & 127) << 7 * index
            if byte < 128:
                break
        require(byte < 128 and (byte or index == 0), "a varint is malformed")
        require(low <= value <= high, f"{value} is outside {low}..{high}")
        return value

    def choice(self, name: str, defined: range | tuple[int, ...]) -> int:
        if (value := self.varint()) not in defined:
            raise Unsupported(f"unsupported {name} {value}")
        return value

    def string(self, shortest: int = 0) -> bytes:
        return self.take(self.varint(shortest))

    def squeezed(self, low: int, high: int) -> bytes:
        size = self.varint(low, high)
        stored = self.take(self.varint(1, size)) if size else b""
        if len(stored) == size:
            return stored
        try:
            require(zstandard.frame_content_size(stored) in (-1, size), "a wrong zstd size")
            data = zstandard.ZstdDecompressor().decompress(stored, size, allow_extra_data=False)
        except zstandard.ZstdError as error:
            raise Damaged(f"a zstd frame is damaged: {error}") from None
        require(len(data) == size, "a zstd frame has the wrong size")
        return data


class Bits:
    """A bit string that starts at the next byte of `fields`. `end` moves them past it."""

    def __init__(self, fields: Fields) -> None:
        self.fields, self.bits, self.at = fields, bitarray(endian="big"), 0
        self.bits.frombytes(fields.data[fields.at :])

    def read(self, count: int) -> int:
        require(self.at + count <= len(self.bits), "a bit string is cut short")
        self.at += count
        return ba2int(self.bits[self.at - count : self.at]) if count else 0

    def zeros(self) -> int:
        """Count the zeros before the next one, and move past that one."""
        start = self.at
        while not self.read(1):
            pass
        return self.at - start - 1

    def end(self) -> None:
        self.fields.take((self.at + 7) // 8)


def width_of(q: int) -> int:
    return {2: 1, 4: 2, 16: 4}.get(q, 8)


def is_tight(q: int) -> bool:
    return q == 2 ** width_of(q)


def pack(values: list[int], width: int, spare: int = 0) -> bytes:
    out = bytearray(-(-len(values) * width // 8))
    for index, value in enumerate(values):
        out[index * width // 8] |= value << 8 - width - index * width % 8
    if spare:
        out[-1] |= spare
    return bytes(out)


def unpack(data: bytes, width: int, count: int) -> list[int]:
    return [data[i * width // 8] >> 8 - width - i * width % 8 & 2**width - 1 for i in range(count)]


def symbol_list(fields: Fields, count: int, q: int) -> list[int]:
    if is_tight(q) or count == 0:
        return unpack(fields.take(-(-count * width_of(q) // 8)), width_of(q), count)
    state, symbols = int.from_bytes(fields.take(4), "big"), []
    for _ in range(count):
        state, symbol = divmod(state, q)
        symbols.append(symbol)
        if state < q * 2**16:
            state = state * 256 + fields.take(1)[0]
    require(state == q * 2**16, "a symbol list ends in the wrong state")
    return symbols


# Section 4: common randomness

_QUARTERS = [
    (i, 4 + (i + d) % 4, 8 + (i + 2 * d) % 4, 12 + (i + 3 * d) % 4)
    for d in (0, 1)
    for i in range(4)
]


def child(key: bytes, *path: int) -> bytes:
    for number in path:
        key = hashlib.sha256(key + number.to_bytes(8, "little")).digest()
    return key


@functools.lru_cache(maxsize=64)
def chacha8(key: bytes, counter: int, nonce: int) -> bytes:
    start = struct.unpack("<16I", b"expand 32-byte k" + key + struct.pack("<2Q", counter, nonce))
    x = list(start)
    for a, b, c, d in _QUARTERS * 4:
        for s, t, u, bits in ((a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)):
            x[s] = (x[s] + x[t]) % 2**32
            x[u] ^= x[s]
            x[u] = (x[u] << bits | x[u] >> 32 - bits) % 2**32
    return struct.pack("<16I", *((p + q) % 2**32 for p, q in zip(x, start, strict=True)))


def stream(key: bytes, position: int, size: int, nonce: int = 0) -> int:
    """`size` bytes of a stream, as a little-endian integer."""
    counters = range(position // 64, (position + size + 63) // 64)
    data = b"".join(chacha8(key, counter, nonce) for counter in counters)
    return int.from_bytes(data[position % 64 :][:size], "little")


def is_fair(word: int, bound: int) -> bool:
    return word * bound % 2**64 >= 2**64 % bound


def digits_of(word: int, bounds: list[int]) -> list[int]:
    digits = []
    for bound in bounds:
        digit, word = divmod(word * bound, 2**64)
        digits.append(digit)
    return digits


class Draws:
    """The words of a stream, taken in order."""

    def __init__(self, key: bytes) -> None:
        self.key, self.taken = key, 0

    def word(self) -> int:
        self.taken += 1
        return stream(self.key, 8 * self.taken - 8, 8)

    def below(self, *bounds: int) -> list[int]:
        while not is_fair(word := self.word(), math.prod(bounds)):
            pass
        return digits_of(word, list(bounds))

    def pick(self, thresholds: list[int]) -> int:
        return bisect_right(thresholds, self.word() >> 2)


# Section 5: arithmetic on symbols


class Arithmetic:
    def __init__(self, q: int) -> None:
        p = next(factor for factor in range(2, q + 1) if q % factor == 0)
        m = round(math.log(q, p))
        self.q, self.is_field = q, p**m == q
        self.base, self.places = (p, [p**i for i in range(m)]) if self.is_field else (q, [1])
        if len(self.places) > 1:
            cycles = (self.powers_of_x(tail) for tail in range(1, q) if tail % p)
            self.powers = next(cycle for cycle in cycles if len(cycle) == q - 1)
            self.logs = {value: log for log, value in enumerate(self.powers)}

    def add(self, a: int, b: int, times: int = 1) -> int:
        """a + times * b, for an integer `times`."""
        return sum((a // at + times * (b // at)) % self.base * at for at in self.places)

    def powers_of_x(self, tail: int) -> list[int]:
        """Modulo x^m + tail, until 1 comes again."""
        cycle = [1]
        while True:
            top, rest = divmod(cycle[-1], self.places[-1])
            if (following := self.add(rest * self.base, tail, -top)) == 1:
                return cycle
            cycle.append(following)

    def multiply(self, a: int, b: int) -> int:
        if len(self.places) == 1 or not (a and b):
            return a * b % self.q
        return self.powers[(self.logs[a] + self.logs[b]) % (self.q - 1)]

    def divide(self, a: int, b: int) -> int:
        return next(c for c in range(self.q) if self.multiply(c, b) == a)


arithmetic = functools.cache(Arithmetic)


# Section 6: channels

BALL, SYMMETRIC, WEIGHT, COVER = range(4)
NEAR, MATRIX = 7, 8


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
    q, n, kind = fields.varint(2, 256), fields.varint(1, 2**22), fields.choice("channel", range(9))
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


# Section 7: index codes

#: Reads L for so many blocks.
IndexCode = Callable[[Fields, int], list[int]]


def golomb(m: int, bits: Bits) -> int:
    quotient, b = bits.zeros(), (m - 1).bit_length()
    spare, rest = 2**b - m, bits.read(max(b - 1, 0))
    if b and rest >= spare:
        rest = 2 * rest + bits.read(1) - spare
    return quotient * m + rest + 1


def elias(bits: Bits) -> int:
    zeros = bits.zeros()
    return 2**zeros + bits.read(zeros)


def read_huffman(fields: Fields) -> Callable[[Bits], int]:
    lengths: list[int] = []
    for _ in range(fields.varint(1, 2**16)):
        lengths += [fields.varint(0, 56)] * fields.varint(1, 2**16 - len(lengths))
    symbols, share = {}, 0
    for length, symbol in sorted((length, at) for at, length in enumerate(lengths) if length):
        symbols[length, share >> 56 - length] = symbol
        share += 2 ** (56 - length)
    require(share <= 2**56 and any(lengths[1:]), "the Huffman lengths are no prefix code")

    def huffman(bits: Bits) -> int:
        skipped = 0
        while True:
            length = word = 0
            while (length, word) not in symbols:
                require(length < 56, "no Huffman word fits")
                length, word = length + 1, 2 * word + bits.read(1)
            if symbols[length, word]:
                return skipped + symbols[length, word]
            skipped += len(lengths) - 1

    return huffman


def read_index_code(fields: Fields) -> IndexCode:
    kind = fields.choice("index code", range(4))
    if kind == 0:
        return lambda payload, count: [1] * count
    if kind == 1:
        read_one = functools.partial(golomb, fields.varint(1, 2**28))
    else:
        read_one = read_huffman(fields) if kind == 2 else elias

    def read(payload: Fields, count: int) -> list[int]:
        bits = Bits(payload)
        indices = [read_one(bits) for _ in range(count)]
        bits.end()
        require(max(indices) <= 2**32, "an iteration number is too large")
        return indices

    return read


# Section 8: linear codes


def read_code(fields: Fields, n: int, q: int, nested: bool = False) -> list[list[int]]:
    """The rows of P."""
    form, field = fields.choice("code form", range(3 if nested else 4)), arithmetic(q)
    if form == 3:
        parts, left = [], n
        for _ in range(fields.varint(2, n)):
            length = fields.varint(1, left)
            parts.append((length, read_code(fields, length, q, nested=True)))
            left -= length
        require(left == 0, "the parts do not fill the block")
        checks, before, rows = n - sum(len(part) for _, part in parts), 0, []
        for length, part in parts:
            rows += [([0] * before + row + [0] * checks)[:checks] for row in part]
            before += length - len(part)
        return rows
    k = fields.varint(0, n)
    if form == 2:
        row = tail = symbol_list(fields, n - k, q)
        rows = []
        for _ in range(k):
            rows.insert(0, row)
            pairs = zip([*row[1:], 0], tail, strict=False)
            row = [field.add(a, field.multiply(row[0], b), -1) for a, b in pairs]
        return rows
    entries = symbol_list(fields, k * (n - k), q) if form == 1 else [0] * (k * (n - k))
    return [entries[i * (n - k) : (i + 1) * (n - k)] for i in range(k)]


# Section 9: decoders

#: Reads the payload of so many blocks, with this key.
Decoder = Callable[[Fields, int, bytes], list[list[int]]]


def read_decoder(fields: Fields, channel: Channel) -> Decoder:
    readers = {0: read_verbatim, 1: read_syndrome, 2: read_mixture, 5: read_long, 6: read_coins}
    kind = fields.choice("decoder kind", tuple(readers))
    require(kind == 6 or channel.kind < NEAR, "a memoryless channel needs coins")
    return readers[kind](fields, channel)


def cut(values: list[int], length: int, count: int) -> list[list[int]]:
    return [values[i * length : (i + 1) * length] for i in range(count)]


def read_verbatim(fields: Fields, channel: Channel) -> Decoder:
    q, n = channel.q, channel.n
    return lambda payload, count, key: cut(symbol_list(payload, count * n, q), n, count)


def shift(key: bytes, number: int, r: int, q: int) -> list[int]:
    if is_tight(q):
        width = width_of(q)
        size = (r * width + 7) // 8
        value = stream(key, number * size, size)
        return [value >> width * (r - 1 - j) & q - 1 for j in range(r)]
    d = max(count for count in range(1, 57) if q**count <= 2**56)
    words, symbols = -(-r // d), []
    for index in range(number * words, (number + 1) * words):
        nonce = 0
        while not is_fair(word := stream(key, 8 * index, 8, nonce), q**d):
            nonce += 1
        symbols += digits_of(word, [q] * d)
    return symbols[:r]


def unscramble(word: list[int], scaled: bool, q: int, draws: Draws) -> list[int]:
    n, groups = len(word), []
    for bound in [*range(n, 1, -1), *[q - 1] * (n if scaled else 0)]:
        if groups and math.prod(groups[-1]) * bound <= 2**56:
            groups[-1].append(bound)
        else:
            groups.append([bound])
    digits = [digit for group in groups for digit in draws.below(*group)]
    order, block = list(range(n)), [0] * n
    for i in range(n - 1):
        other = i + digits[i]
        order[i], order[other] = order[other], order[i]
    for i, symbol in enumerate(reversed(word)):
        divided = arithmetic(q).divide(symbol, 1 + digits[n - 1 + i]) if scaled else symbol
        block[n - 1 - order[i]] = divided
    return block


def read_syndrome(fields: Fields, channel: Channel) -> Decoder:
    q, n, field = channel.q, channel.n, arithmetic(channel.q)
    require(n <= 256, "a code is too long")
    shifted, scramble = fields.varint(0, 1), fields.varint(0, 2 if field.is_field else 1)
    track = fields.varint(0, 2**22)
    codes = [read_code(fields, n, q) for _ in range(fields.varint(1, 64))]
    lengths = [*(fields.varint(1, 2**32) for _ in codes[1:]), 2**32]
    index_code = read_index_code(fields)

    def decode(payload: Fields, count: int, key: bytes) -> list[list[int]]:
        waiting, words = list(enumerate(index_code(payload, count))), {}
        for stage, (rows, length) in enumerate(zip(codes, lengths, strict=True)):
            k, accepted, used = len(rows), [], 0
            for rank, (block, index) in enumerate(waiting):
                if track and rank % track == 0:
                    used = rank // track * 2**32
                used += min(index, length)
                if index <= length:
                    accepted.append((block, used - 1))
            messages = cut(symbol_list(payload, len(accepted) * k, q), k, len(accepted))
            for (block, number), message in zip(accepted, messages, strict=True):
                checks = shift(child(key, 1, stage), number, n - k, q) if shifted else [0] * (n - k)
                for symbol, row in zip(message, rows, strict=True):
                    pairs = zip(checks, row, strict=True)
                    checks = (
                        [field.add(c, field.multiply(symbol, p)) for c, p in pairs]
                        if symbol
                        else checks
                    )
                words[block] = message + checks
            waiting = [(block, index - length) for block, index in waiting if index > length]
        draws, blocks = Draws(child(key, 0)), [words[block] for block in range(count)]
        return (
            [unscramble(word, scramble == 2, q, draws) for word in blocks] if scramble else blocks
        )

    return decode


def read_mixture(fields: Fields, channel: Channel) -> Decoder:
    thresholds = list(accumulate([fields.varint(0, 2**62) for _ in range(fields.varint(1, 512))]))
    require(thresholds[-1] == 2**62, "the masses do not sum to 2^62")
    decoders = [read_syndrome(fields, channel) for _ in thresholds]

    def decode(payload: Fields, count: int, key: bytes) -> list[list[int]]:
        draws = Draws(child(key, 0))
        states = [draws.pick(thresholds) for _ in range(count)]
        decoded = {
            state: iter(decoders[state](payload, states.count(state), child(key, 1, state)))
            for state in sorted(set(states))
        }
        return [next(decoded[state]) for state in states]

    return decode


# Section 10: long blocks

UNIT = 2**30


def carriers(start: int, m: int, d: int, leading: bool) -> list[int]:
    """The places of a node that carry a message bit."""
    if m == 0:
        return [start] * d
    rate = d << 30 - m
    spread = rate * (UNIT - rate) >> 30
    lag = (rate * (5 * UNIT - 2 * rate) >> 30) // 14 if leading else spread >> 3
    first = ((rate - spread + (spread * lag >> 30) << m - 1) + UNIT // 3) >> 30
    lower = carriers(start, m - 1, first, leading)
    return lower + carriers(start + (1 << m - 1), m - 1, d - first, False)


def polar_codeword(n: int, message: list[int]) -> list[int]:
    word, k, bits, start = [0] * n, len(message), reversed(message), 0
    for m in (m for m in reversed(range(n.bit_length())) if n >> m & 1):
        size = 2**m
        for place in carriers(start, m, k * (start + size) // n - k * start // n, True):
            word[place] = next(bits)
        for h in (2**level for level in range(m)):
            for p in range(size):
                if p & h == 0:
                    word[start + p] ^= word[start + p + h]
        start += size
    return word


def shuffle(word: list[int], key: bytes, block: int, nonce: int = 0) -> None:
    for p in range(1, len(word)):
        position = block * len(word) + p
        while (x := stream(key, 4 * position, 4, nonce) * (p + 1)) % 2**32 < 2**32 % (p + 1):
            position += 2**32
        word[p], word[x >> 32] = word[x >> 32], word[p]


def read_long(fields: Fields, channel: Channel) -> Decoder:
    n, is_cover = channel.n, channel.kind == COVER
    require(channel.q == 2, "a polar code needs bits")
    flip_bits, patience = fields.varint(0, n.bit_length()), fields.varint(0, 32768)
    knots, w, k = [], 0, n
    for _ in range(fields.varint(1, 256)):
        w += fields.varint(1 if knots else 0, n - w)
        k -= fields.varint(0, k)
        knots.append((w, k))
    index_code = read_index_code(fields)

    def dimension(target: int, index: int) -> int:
        require(index <= patience + 1, "an iteration number is too large")
        if index > patience:
            return n
        for (w0, k0), (w1, k1) in pairwise(knots):
            if w0 < target < w1:
                return k0 - (k0 - k1) * (target - w0) // (w1 - w0)
        return dict(knots).get(target, n)

    def decode(payload: Fields, count: int, key: bytes) -> list[list[int]]:
        indices, blocks, used = index_code(payload, count), [], 0
        drawn = (
            [channel.parameters] * count
            if is_cover
            else draw_outcomes(channel, count, child(key, 0))
        )
        bits, size = Bits(payload), 8 * ((n + 63) // 64)
        for block, (index, (weight,)) in enumerate(zip(indices, drawn, strict=True)):
            require((flips := bits.read(flip_bits)) <= n, "a walk is longer than its block")
            k = dimension(weight if is_cover else min(weight, n - weight), index)
            word = polar_codeword(n, [bits.read(1) for _ in range(k)])
            used += index
            shifts = stream(child(key, 2), (used - 1) * size, size).to_bytes(size, "little")
            word = [bit ^ shifts[p // 8] >> p % 8 & 1 ^ (p < flips) for p, bit in enumerate(word)]
            if not is_cover:
                shuffle(word, child(key, 1), block)
                word = [bit ^ (2 * weight > n) for bit in word]
            blocks.append(word[::-1])
        bits.end()
        return blocks

    return decode


# Section 11: skeletons


def read_table(fields: Fields, alphabet: int) -> tuple[int, list[bytes]]:
    """Tables: the symbols that a cell of this one takes, and its spellings."""
    style = fields.varint(0, 4)
    takes = 0 if style == 3 else 1
    before = fields.varint(0, 7)
    after = fields.varint(0, 7 - before)
    if style == 0:
        texts = [bytes([value]) for value in range(alphabet)]
    elif style == 1:
        texts = [str(value).encode() for value in range(alphabet)]
    elif style == 4:
        require(alphabet == 2, "a hexadecimal table is for bits only")
        takes = fields.varint(1, 8)
        pattern = b"%02X" if fields.varint(0, 1) else b"%02x"
        texts = [pattern % value for value in range(2**takes)]
    else:
        texts = [fields.string(1) for _ in range(alphabet if style == 2 else 1)]
    spellings = [
        b"".join(bytes(before) + bytes([byte]) + bytes(after) for byte in text) for text in texts
    ]
    if max(map(len, spellings)) > 32:
        raise Damaged("a spelling is longer than 32 bytes")
    return takes, spellings


def render(values: list[int], alphabet: int, skeleton: bytes) -> bytes:
    """The output of one chunk, from its symbols and its skeleton."""
    bits = width_of(alphabet)
    if not skeleton:
        return pack(values, bits)
    fields = Fields(skeleton, longest=4)
    tables = [read_table(fields, alphabet) for _ in range(fields.varint(0, 64))]

    # Runs. Alongside, count what Validity asks for.
    runs, run_fields = [], Fields(fields.string(), longest=4)
    cell_count = symbol_count = bound = 0
    while run_fields.more():
        takes, spellings = tables[run_fields.varint(0, len(tables) - 1)]
        length = run_fields.varint(1)
        runs.append((takes, spellings, length))
        cell_count += length
        symbol_count += takes * length
        bound += length * max(map(len, spellings))

    # Layout. A literal is kept as one line of no cells.
    layout = []
    while fields.more():
        instruction = fields.varint(0, 2)
        repeat, width, separator, end, padding = 1, 0, b"", b"", None
        if instruction == 0:
            end = fields.string(1)
            bound += len(end)
        elif instruction == 1:
            repeat, width = fields.varint(1), fields.varint(1)
            separator, end = fields.string(), fields.string()
            cell_count -= repeat * width
            bound += repeat * ((width - 1) * len(separator) + len(end))
        else:
            repeat, width = fields.varint(1), fields.varint(1)
            padding = fields.varint(0, 2 ** (-width * bits % 8) - 1)
            symbol_count += repeat * width
            bound += repeat * -(-width * bits // 8)
        layout.append((repeat, width, separator, end, padding))

    # Validity.
    if len(skeleton) > 2**27 or bound > 2**27:
        raise Damaged("a skeleton is over its limit")
    if cell_count != 0 or symbol_count != len(values):
        raise Damaged("a skeleton does not use exactly its cells and symbols")

    # Cells are spelled only as they are written, so they share the symbols with `packed` in order.
    symbols = iter(values)
    cells = (
        spellings[sum(next(symbols) << place for place in range(takes))]
        for takes, spellings, length in runs
        for _ in range(length)
    )
    out = bytearray()
    for repeat, width, separator, end, padding in layout:
        for _ in range(repeat):
            if padding is None:
                out += separator.join(next(cells) for _ in range(width)) + end
            else:
                out += pack([next(symbols) for _ in range(width)], bits, padding)
    return bytes(out)


# Section 14: arithmetic codes


class ArithmeticCode:
    def __init__(self, data: bytes) -> None:
        self.data, self.shifts = data, 0
        self.low, self.high, self.value = 0, 2**40 - 1, int.from_bytes(data[:5].ljust(5, b"\0"))

    def bit(self, chance: int) -> int:
        middle = self.low + ((self.high - self.low) * chance >> 16)
        bit = int(self.value <= middle)
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 32 == self.high >> 32:
            following = self.data[5 + self.shifts : 6 + self.shifts] or b"\0"
            self.low, self.high = 256 * self.low % 2**40, 256 * self.high % 2**40 + 255
            self.value = 256 * self.value % 2**40 + following[0]
            self.shifts += 1
            require(self.shifts < len(self.data), "an arithmetic code is cut short")
        return bit

    def end(self) -> None:
        require(len(self.data) == self.shifts + 1, "an arithmetic code has the wrong size")


class Numbers(ArithmeticCode):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.slots: dict[tuple[int, int, int], tuple[int, int]] = {}

    def learnt_bit(self, *slot: int) -> int:
        chance, seen = self.slots.get(slot, (32768, 0))
        if bit := self.bit(chance):
            chance += (65472 - chance) // (seen + 2)
        else:
            chance -= (chance - 64) // (seen + 2)
        self.slots[slot] = chance, min(seen + 1, 62)
        return bit

    def read(self, context: int, high: int = 2**31) -> int:
        length, value = 0, 1
        while length < 30 and self.learnt_bit(context, length, 0):
            length += 1
        for _ in range(length):
            bit = self.learnt_bit(context, length, value) if value < 4 else self.bit(32768)
            value = 2 * value + bit
        require(value - 1 <= high, f"{value - 1} is above {high}")
        return value - 1


# Section 15: coins


def read_prior(numbers: Numbers, q: int, count: int) -> list[list[int]]:
    """The edges of each symbol's law."""
    laws = []
    for _ in range(1 + numbers.read(24, min(64, 4096 // q) - 1)):
        unit = 2 ** (15 - numbers.read(24, 15))
        laws.append([0, *accumulate((1 + numbers.read(25)) * unit for _ in range(q - 1)), 2**16])
        require(laws[-1][-2] < 2**16, "a law leaves nothing for its last symbol")
    if len(laws) == 1:
        return laws * count
    period = 1 + numbers.read(24, count - 1)
    phase, classes = numbers.read(24, period - 1), 1 + numbers.read(24, 63)
    columns = period if numbers.read(24, 1) else 1
    stretches = (count + phase + period - 1) // period
    require(classes * columns <= min(count, 2**20), "a prior's table is too large")
    require(classes == 1 or stretches <= 2**20, "a prior has too many stretches")
    class_of = [numbers.read(26, classes - 1) if classes > 1 else 0 for _ in range(stretches)]
    table = [[numbers.read(27, len(laws) - 1) for _ in range(columns)]]
    for _ in range(classes - 1):
        table.append([numbers.read(32 + before, len(laws) - 1) for before in table[-1]])
    places = range(phase, phase + count)
    return [laws[table[class_of[at // period]][at % columns]] for at in places]


class Rounds:
    """The two streams of a coins payload."""

    def __init__(self, fields: Fields, key: bytes) -> None:
        self.numbers, self.messages = Numbers(fields.string()), Bits(fields)
        self.key, self.nonce = key, 0

    def read(self, m: int) -> list[int]:
        numbers, width, word = self.numbers, m + -m % 64, []
        if m < 64 or numbers.read(0, 1):
            return [self.messages.read(1) for _ in range(m)]
        while left := width - len(word):
            longest = 2 ** (left.bit_length() - 1)
            require((size := longest >> numbers.read(1)) >= min(longest, 1024), "a short piece")
            message = [self.messages.read(1) for _ in range(numbers.read(2, size))]
            word += polar_codeword(size, message)
        place, recent = -1, 0
        for _ in range(numbers.read(3)):
            gap = numbers.read(3 + min((recent + 1).bit_length(), 16))
            require((place := place + gap + 1) < width, "a flip is outside its round")
            word[place] ^= 1
            recent += gap - (recent + 3 >> 2)
        shift = stream(child(self.key, 1), 0, width // 8, self.nonce).to_bytes(width // 8, "little")
        word = [bit ^ shift[p // 8] >> p % 8 & 1 for p, bit in enumerate(word)]
        shuffle(word, child(self.key, 0), 0, self.nonce)
        self.nonce += 1
        return word[:m]

    def end(self) -> None:
        self.numbers.end()
        self.messages.end()


def walk_strands(
    rounds: Rounds, laws: list[list[int]], strands: list[range], lanes: int
) -> list[int]:
    values, live, started = [0] * len(laws), [], 0
    while live or started < len(strands):
        fresh = strands[started : started + lanes - len(live)]
        started += len(fresh)
        live, moving = [], live + [(strand, 0, 2**16) for strand in fresh]
        for (strand, low, size), coin in zip(moving, rounds.read(len(moving)), strict=True):
            size //= 2
            low += coin * size
            edges = laws[strand[0]]
            values[strand[0]] = symbol = bisect_right(edges, low) - 1
            if low + size > edges[symbol + 1]:
                live.append((strand, low, size))
            elif len(strand) > 1:
                live.append((strand[1:], 0, 2**16))
    return values


def correct(values: list[int], blocks: list[range], q: int, numbers: Numbers, key: bytes) -> None:
    t = 0
    for block in blocks:
        s = numbers.read(20, 2 * len(block))
        for _ in range((s + 1) // 2):
            t += numbers.read(21 + s % 2)
            j, e = digits_of(stream(key, 8 * t, 8), [len(block), q - 1])
            t += 1
            if s % 2 and q > 2:
                e = numbers.read(23, q - 2)
            values[block[j]] = (values[block[j]] + 1 + e) % q


def require_coins_serve(channel: Channel) -> None:
    require(channel.kind <= COVER or channel.kind >= NEAR, "coins under a listed law")


def coins_payload(fields: Fields, channel: Channel, count: int, row: int, key: bytes) -> list[int]:
    require_coins_serve(channel)
    require(count, "coins for no symbols")
    rounds, n, is_bounded = Rounds(fields, key), channel.n, channel.kind in (BALL, WEIGHT, COVER)
    laws = read_prior(rounds.numbers, channel.q, count)
    lanes = 2 ** (20 - rounds.numbers.read(24, 14))
    by_block = rounds.numbers.read(24, int(is_bounded and n <= 256))
    rows = [range(start, start + row) for start in range(0, count, row)]
    blocks = [line[start : start + n] for line in rows for start in range(0, row, n)]
    strands = blocks if by_block else [range(at, at + 1) for at in range(count)]
    values = walk_strands(rounds, laws, strands, lanes)
    if is_bounded and not by_block:
        correct(values, blocks, channel.q, rounds.numbers, child(key, 2))
    rounds.end()
    return values


def read_coins(fields: Fields, channel: Channel) -> Decoder:
    require_coins_serve(channel)
    n = channel.n
    return lambda data, count, key: cut(coins_payload(data, channel, count * n, n, key), n, count)


# Section 16: mixed chunks


def read_links(
    fields: Fields, rows: int, chosen: int, period: int, parent_count: int
) -> tuple[list[list[int]], list[list[int]]]:
    """The references of each row, and the parent distances of each column."""
    if chosen + parent_count == 0:
        return [[]] * rows, [[]] * period
    code = Numbers(fields.string())
    references = [[code.read(i) + 1 for i in range(chosen)] for _ in range(rows)]
    parents = [[code.read(3 + i) + 1 for i in range(parent_count)] for _ in range(period)]
    code.end()
    near = all(number <= row + 3 for row, each in enumerate(references) for number in each)
    require(near and all(d <= period for each in parents for d in each), "a link is too far back")
    return references, parents


class Context(NamedTuple):
    bits: int
    scope: int
    rate: int
    mask: int
    slots: dict[int, int]


def read_context(fields: Fields, period: int) -> Context:
    bits, scope = divmod(fields.varint(3, 68), 3)
    require(scope != 2 or 2**bits <= 32 * period, "too many weights for one row")
    rate, used = fields.take(2)
    mask = sum(fields.take(1)[0] << 8 * place for place in range(8) if used >> place & 1)
    return Context(bits, scope, rate, mask, {})


def mixer_hash(value: int, bits: int) -> int:
    return value * 0x2545F4914F6CDD1D % 2**64 >> 64 - bits


def read_cell(
    code: ArithmeticCode, contexts: list[Context], features: int, column: int, size: int
) -> int:
    starts = [
        mixer_hash(features & each.mask, each.bits) + (each.scope == 1) * column * (size - 1)
        for each in contexts
    ]
    cell = 0
    for place in reversed(range((size - 1).bit_length())):
        if (node := cell + 2**place) >= size:
            continue
        chosen = [(context, start + node) for context, start in zip(contexts, starts, strict=True)]
        odds = sum(context.slots.get(at, 0) for context, at in chosen) >> 19
        odds = min(max(odds, -1023), 1023)
        power = (64 + odds % 64) << (16 + odds // 64)
        chance = min(max(2**16 * power // (power + 2**22), 1), 2**16 - 1)
        bit = code.bit(chance)
        cell += bit << place
        error = 2**16 * bit - chance
        for context, at in chosen:
            weight, surprise = divmod(context.slots.get(at, 0), 1024)
            surprise = min(surprise + ((error * error + 2**28) >> 29), 1023)
            weight += (error * context.rate * math.isqrt(2**16 // (surprise + 1)) + 2**14) >> 15
            context.slots[at] = ((weight + 2**21) % 2**22 - 2**21) * 1024 + surprise
    return cell


class Sheet:
    """The cells so far, and what the model reads from them. The next cell is at `len(cells)`."""

    def __init__(self, phase: int, width: int) -> None:
        self.cells = [0] * phase
        self.width = width

    def back(self, distance: int) -> int:
        return self.cells[-distance] if distance <= len(self.cells) else 0

    def window(self, distance: int, bits: int) -> int:
        places = range(bits // self.width + 1)
        return sum(self.back(distance + i) << self.width * i for i in places) % 2**bits

    def misses(self, distance: int, count: int) -> int:
        return sum(self.back(i) != self.back(i + distance) for i in range(1, count + 1))

    def run(self, distance: int) -> int:
        return next((i for i in range(64) if self.back(i + 1) != self.back(i + 1 + distance)), 64)

    def merit(self, distance: int) -> int:
        return self.run(distance) - self.misses(distance, 64)

    def alike(self, left: int, right: int, size: int) -> bool:
        return all(self.back(left - i) == self.back(right - i) for i in range(size))

    def grid_levels(self, d: list[int], column: int) -> int:
        if (seen := min(column, 64)) == 0:
            return 15 << 48
        first, second = (self.misses(distance, seen) * 64 // seen for distance in d[:2])
        return (first**2).bit_length() << 48 | second.bit_length() << 61

    def grid_features(self, d: list[int], parents: list[int]) -> int:
        features = self.window(1, 12)
        for number, distance in enumerate(d, 1):
            features |= self.window(distance - 4 // self.width, 12) << 12 * number
        guess = 0
        for distance in parents:
            guess = guess << self.width | self.back(distance)
        if not parents and self.width > 4:
            guess = min(max(self.back(1) + self.back(d[0]) - self.back(d[0] + 1), 0), 255)
        return features | guess << 53

    def sequence_features(self, match: int) -> int:
        features = self.window(1, 48) | (self.run(match) ** 2).bit_length() << 48
        return features | self.back(match) << 53 | self.misses(match, 64).bit_length() << 61


def read_cells(fields: Fields, count: int, size: int) -> list[int]:
    """`count` cells, each below `size`."""
    width = (size - 1).bit_length()
    period = fields.varint(32, min(max(count, 32), 2**21))
    phase = fields.varint(0, min(period, 2**24 - count) - 1)
    span = fields.varint(4, min(64, period - 4))
    threshold, follows, key_bits = fields.varint(0, 256), fields.varint(0, 1), fields.varint(0, 48)
    chosen, fixed, parent_count = 0, [], 0
    if not key_bits:
        chosen = fields.varint(0, 3)
        fixed = [fields.varint(span + 4, 3 * period) for _ in range(3 - chosen)]
        parent_count = fields.varint(0, 8 // width)
    contexts = [read_context(fields, period) for _ in range(4 * fields.varint(1, 4))]
    slots = sum(2**each.bits + (period if each.scope == 1 else 1) * (size - 1) for each in contexts)
    require(slots <= min(2**18 + 256 * count, 2**23), "too many weights")
    rows = -(-(phase + count) // period)
    references, parents = read_links(fields, rows, chosen, period, parent_count)

    code, sheet = ArithmeticCode(fields.string()), Sheet(phase, width)
    gates = [2**21] * 1024
    recent: dict[int, tuple[int, int]] = {}
    outcomes, match = 0, 1
    for row, numbers in enumerate(references):
        d = [number * period for number in numbers] + fixed
        for context in contexts:
            if context.scope == 2:
                context.slots.clear()
        stop = min((row + 1) * period, phase + count)
        for first in range(len(sheet.cells), stop, span):
            length = min(span, stop - first)
            guide = (match if key_bits else d[0]) if follows else 1
            index = 2 * outcomes + (sheet.back(1) == sheet.back(1 + guide))
            if not key_bits:
                index += 128 * sheet.alike(d[0], d[0] + 1, length)
                index += 256 * sheet.alike(d[0] - 2, d[0] - 1, length)
                index += 512 * sheet.alike(d[0], d[1], length)
                levels = sheet.grid_levels(d, first % period)
            offered = gates[index] >> 14 >= threshold
            skipped = offered and code.bit(gates[index] >> 6 | 1)
            same = 1
            for position in range(first, first + length):
                if skipped:
                    sheet.cells.append(sheet.back(guide))
                    continue
                if key_bits:
                    key = mixer_hash(sheet.window(1, key_bits), min(count.bit_length(), 20) + 8)
                    check, earlier = recent.get(key >> 8, (0, 0))
                    recent[key >> 8] = key % 256, position
                    if earlier and check == key % 256:
                        match = max(match, position - earlier, key=sheet.merit)
                    features = sheet.sequence_features(match)
                else:
                    features = sheet.grid_features(d, parents[position % period]) | levels
                features |= (offered & same) << 52
                cell = read_cell(code, contexts, features, position % period, size)
                same &= cell == sheet.back(guide)
                sheet.cells.append(cell)
            gates[index] += (2**22 * same - gates[index]) >> 5
            outcomes = (2 * outcomes + same) % 64
    code.end()
    return sheet.cells[phase:]


def read_mixed(fields: Fields, count: int, q: int, skeleton: bytes) -> tuple[list[int], bytes]:
    """The symbols before noise, and the skeleton with its runs."""
    require(0 < count < 2**24, "a mixed chunk has too few or too many symbols")
    if (merged := fields.varint(0, 2**24 - 1)) == 0:
        return read_cells(fields, count, q), skeleton
    parts, styles = Fields(skeleton, longest=4), []
    for _ in range(parts.varint(0, 64)):
        styles.append(sum(skeleton[parts.at : parts.at + 1]))
        read_table(parts, q)
    tables = skeleton[: parts.at]
    meanings = [(t, [v]) for t, style in enumerate(styles) if style < 3 for v in range(q)]
    meanings += [(t, []) for t, style in enumerate(styles) if style == 3]
    fits = not parts.string() and 2 <= len(meanings) <= 256 and max(styles) <= 3
    require(fits, "a skeleton does not fit its cells")
    cells = [meanings[cell] for cell in read_cells(fields, merged, len(meanings))]
    values = [value for _, taken in cells for value in taken]
    require(len(values) == count, "a mixed chunk has the wrong number of symbols")
    groups = groupby(table for table, _ in cells)
    runs = b"".join(bytes([table]) + varint_bytes(len(list(group))) for table, group in groups)
    return values, tables + varint_bytes(len(runs)) + runs + skeleton[parts.at :]


# Section 17: messages


def rounded_law(prior: list[float] | float) -> list[int]:
    """From a row of probabilities, or from P(1) alone."""

    def weight(probability: float) -> int:
        return int(struct.unpack("<f", struct.pack("<f", probability))[0] * 2**32)

    is_bit = isinstance(prior, float)
    weights = [2**32 - weight(prior), weight(prior)] if is_bit else list(map(weight, prior))
    q, total, edges = len(weights), sum(weights), [0]
    for y, below in enumerate(accumulate(weights[:-1]), 1):
        nearest = (2**17 * below + total) // (2 * total)
        edges.append(min(max(nearest, edges[-1] + 1), 2**16 - q + y))
    return [*edges, 2**16]


def varint_bytes(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint_bytes(value >> 7)


def receive(message: bytes, priors: list, shape: tuple[int, ...], seed: int) -> list[int]:
    """The symbols of a message, flat. `priors` are those of its coordinates, already broadcast."""
    fields, laws = Fields(message[:-4]), [rounded_law(prior) for prior in priors]
    require(message[-4:] == struct.pack("<I", zlib.crc32(fields.data)), "a wrong checksum")
    if (first := fields.take(1)[0]) & ~8 not in (16, 17):
        raise Unsupported(f"unsupported message version {first >> 4} or method {first & 7}")
    key = child(hashlib.sha256(seed.to_bytes(16, "little")).digest(), 2**63)
    sizes = b"".join(map(varint_bytes, (len(laws[0]) - 1, len(shape), *shape)))
    edges = b"".join(edge.to_bytes(2, "little") for law in laws for edge in law[1:-1])
    tags = child(key, 1)[:1] + hashlib.sha256(child(key, 1) + sizes + edges).digest()[:4]
    require(fields.take(5) == tags, "another seed or prior")
    if first & 8:
        stored = tuple(fields.varint() for _ in range(fields.varint(0, 63)))
        require(stored == shape, "another shape")
    if first & 1:
        rounds = Rounds(fields, child(key, 0))
        values = walk_strands(rounds, laws, [range(at, at + 1) for at in range(len(laws))], 2**20)
        rounds.end()
        require(not fields.more(), "stray bytes in a message")
        return values
    code, values = ArithmeticCode(fields.data[fields.at :]), []
    for law in laws:
        a, b = 0, len(law) - 1
        while b - a > 1:
            m = (a + b) // 2
            a, b = (m, b) if code.bit((law[b] - law[m]) * 2**16 // (law[b] - law[a])) else (a, m)
        values.append(a)
    code.end()
    return values


# Section 3: chunks


class Frame(NamedTuple):
    key: bytes
    channel: Channel
    decoder: Decoder


def decode_symbols(
    fields: Fields,
    frame: Frame,
    key: bytes,
    method: int,
    count: int,
    row: int,
    group: int,
    values: list[int] | None,
) -> list[int]:
    """`values` are those of a mixed chunk, before noise."""
    q, n = frame.channel.q, frame.channel.n
    require(not row or (count % row == 0 and row % (group or 1) == 0), "rows do not fill the chunk")
    rows, length = (count // row, row) if row else (1, count)
    whole, r = divmod(length, n)
    tail = tail_channel(frame.channel, r)
    require(rows * (whole + bool(r)) <= 2**22, "a chunk has too many blocks")
    require(rows == 1 or not r or tail.n == r, "a listed law with several tails")

    def stored_at(i: int, j: int) -> int:
        return (j // group * rows + i) * group + j % group if group else i * length + j

    places = [[stored_at(i, j) for j in range(length)] for i in range(rows)]
    if method == 3:
        restored = coins_payload(fields, frame.channel, count, length, child(key, 0))
        order = [at for line in places for at in line]
        return [symbol for _, symbol in sorted(zip(order, restored, strict=True))]
    parts = [
        [block for line in places for block in cut(line, n, whole)],
        [line[length - r :] for line in places if r],
    ]
    if method == 0:
        decoders, values = [frame.decoder, read_decoder(fields, tail) if r else None], [0] * count
    elif values is None:
        width = width_of(q) if method == 1 else 8
        data = fields.squeezed(size := -(-count * width // 8), size)
        values = unpack(data, width, count)
        require(max(values, default=0) < q and pack(values, width) == data, "a bad stored symbol")
    for number, (channel, part) in enumerate(zip((frame.channel, tail), parts, strict=True)):
        if method == 0:
            blocks = decoders[number](fields, len(part), child(key, number)) if part else []
        else:
            blocks = [[values[at] for at in ats] + [0] * (channel.n - len(ats)) for ats in part]
            if blocks:
                add_noise(channel, blocks, child(key, number))
        for ats, block in zip(part, blocks, strict=True):
            for at, symbol in zip(ats, block, strict=False):
                values[at] = symbol
    return values


def decode_chunk(body: bytes, frame: Frame, number: int, offset: int) -> tuple[bytes, int, int]:
    """Its output, its number of symbols and its method."""
    fields = Fields(body)
    require((fields.varint(), fields.varint()) == (number, offset), "a chunk is out of place")
    size, count = fields.varint(0, 2**27), fields.varint(0, 2**27)
    method, row = fields.choice("chunk method", range(5)), fields.varint(0, count)
    group, checksum, skeleton = fields.varint(0, row), fields.u32(), fields.squeezed(0, 2**27)
    key, values = child(frame.key, number), None
    if method == 4:
        values, skeleton = read_mixed(fields, count, frame.channel.q, skeleton)
    values = decode_symbols(fields, frame, key, method, count, row, group, values)
    require(not fields.more(), "stray bytes in a chunk")
    require(zlib.crc32(pack(values, width_of(frame.channel.q))) == checksum, "wrong symbols")
    output = render(values, frame.channel.q, skeleton)
    require(len(output) == size, "a chunk has the wrong output size")
    return output, count, method


# Section 2: frames


def read_record(file: Fields, chain: int) -> tuple[bytes, bytes, int]:
    """Its tag, body and checksum."""
    start, tag, size = file.at, file.take(4), file.u32()
    require(size <= (2**22 if tag == b"HEAD" else 2**28), "a record is too large")
    body = file.take(size)
    checksum = zlib.crc32(file.data[start : file.at], chain)
    require(file.u32() == checksum, "a record has the wrong checksum")
    return tag, body, checksum


def read_header(body: bytes) -> tuple[int, Frame]:
    fields = Fields(body)
    flags = fields.choice("set of flags", (*range(8), 9, 11, 13, 15))
    fields.choice("input format", range(7))
    fields.choice("origin", range(4))
    key, channel = hashlib.sha256(fields.take(16)).digest(), read_channel(fields)
    fields.choice("scheme", range(7))
    require(all(0 <= x < math.inf for x in struct.unpack("<3d", fields.take(24))), "a bad figure")
    decoder = read_decoder(fields, channel)
    require(not fields.more(), "stray bytes in the header")
    return flags, Frame(key, channel, decoder)


def decode_frame(file: Fields) -> tuple[bytes, bool]:
    """Its content, and whether that was gzipped."""
    require(file.take(5) == b"\x89RSSE", "not an rsse frame")
    if (version := file.take(1)[0]) != 1:
        raise Unsupported(f"unsupported format version {version}")
    tag, body, chain = read_record(file, 0)
    require(tag == b"HEAD", "no header")
    (flags, frame), index, content = read_header(body), [len(body) + 12], bytearray()
    while (record := read_record(file, chain))[0] == b"CHNK":
        output, count, method = decode_chunk(record[1], frame, len(index) // 4, len(content))
        index += [len(record[1]) + 12, len(output), count, method]
        content += output
    tag, fields = record[0], Fields(record[1])
    listed = tag == b"INDX" and [fields.varint() for _ in index]
    require(listed == index and not fields.more(), "the index does not match the chunks")
    require((file.u32(), file.take(2)) == (len(record[1]) + 12, b"ER"), "a bad trailer")
    return bytes(content), bool(flags & 1)


def frames(data: bytes) -> Iterator[tuple[bytes, bool]]:
    file = Fields(data)
    yield decode_frame(file)
    while file.more():
        yield decode_frame(file)


def decode(data: bytes) -> bytes:
    """The output of a whole container."""
    return b"".join(
        gzip.compress(content, mtime=0) if gzipped else content for content, gzipped in frames(data)
    )


def main(arguments: list[str]) -> int:
    if len(arguments) not in (1, 2) or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        output = decode(Path(arguments[0]).read_bytes())
        (Path(arguments[1]).write_bytes if arguments[1:] else sys.stdout.buffer.write)(output)
    except (Damaged, OSError) as error:
        print(f"{arguments[0]}: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
