"""Section 9 of the specification: decoders."""

import math
from itertools import accumulate

from tools.reference_decoder.blocks import Decoder, cut
from tools.reference_decoder.channels import NEAR, Channel
from tools.reference_decoder.coins import read_coins
from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Fields, is_tight, symbol_list, width_of
from tools.reference_decoder.index_codes import read_index_code
from tools.reference_decoder.linear_codes import read_code
from tools.reference_decoder.long_blocks import read_long
from tools.reference_decoder.randomness import Draws, child, digits_of, is_fair, stream
from tools.reference_decoder.symbols import arithmetic


def read_decoder(fields: Fields, channel: Channel) -> Decoder:
    readers = {0: read_verbatim, 1: read_syndrome, 2: read_mixture, 5: read_long, 6: read_coins}
    kind = fields.choice("decoder kind", tuple(readers))
    require(kind == 6 or channel.kind < NEAR, "a memoryless channel needs coins")
    return readers[kind](fields, channel)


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
