"""Section 15 of the specification: coins."""

from bisect import bisect_right
from itertools import accumulate

from tools.reference_decoder.arithmetic_codes import Numbers
from tools.reference_decoder.blocks import Decoder, cut
from tools.reference_decoder.channels import BALL, COVER, NEAR, WEIGHT, Channel
from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Bits, Fields
from tools.reference_decoder.long_blocks import polar_codeword, shuffle
from tools.reference_decoder.randomness import child, digits_of, stream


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
