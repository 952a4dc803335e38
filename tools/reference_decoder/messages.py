"""Section 17 of the specification: messages."""

import hashlib
import struct
import zlib
from itertools import accumulate

from tools.reference_decoder.arithmetic_codes import ArithmeticCode
from tools.reference_decoder.coins import Rounds, walk_strands
from tools.reference_decoder.errors import Unsupported, require
from tools.reference_decoder.fields import Fields, varint_bytes
from tools.reference_decoder.randomness import child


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
