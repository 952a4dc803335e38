"""Section 10 of the specification: long blocks."""

from itertools import pairwise

from tools.reference_decoder.blocks import Decoder
from tools.reference_decoder.channels import COVER, Channel, draw_outcomes
from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Bits, Fields
from tools.reference_decoder.index_codes import read_index_code
from tools.reference_decoder.randomness import child, stream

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
