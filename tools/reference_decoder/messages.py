"""Section 17 of the specification: messages, their priors and their steps."""

import hashlib
import math
import struct
import zlib
from itertools import accumulate
from typing import NamedTuple

from tools.reference_decoder.errors import Unsupported, require
from tools.reference_decoder.fields import Fields, varint_bytes
from tools.reference_decoder.gaussians import standard_sample
from tools.reference_decoder.message_codes import Code, Law, symbols
from tools.reference_decoder.randomness import child

GAUSSIAN, CATEGORICAL, BITS = range(3)


class Step(NamedTuple):
    """What the receiver knows. `priors` are those of the coordinates, already broadcast."""

    kind: int
    shape: tuple[int, ...]
    priors: list = []  # noqa: RUF012  (rows of q values, or for bits one value each)
    logits: bool = False
    q: int = 0  # needed only where there is no coordinate to show it


def single(value: float) -> float:
    return struct.unpack("<f", struct.pack("<f", min(max(value, -(2.0**28)), 2.0**28)))[0]


def logit_weights(logits: list[float]) -> list[int]:
    fixed = [math.floor(single(logit) * 2**16) for logit in logits]
    largest, powers = max(fixed), []
    for t in fixed:
        x = (largest - t) * 94548 >> 16
        f = x % 2**16
        powers.append(2**32 - f * (44012 - (f * 11244 >> 16)) >> (x >> 16))
    total = sum(powers)
    return [power * 2**30 // total for power in powers]


def rounded_law(prior: list[float] | float, logits: bool = False) -> list[int]:
    """The edges, from a row of values, or from that of a bit's 1 alone."""
    is_bit = isinstance(prior, float)
    if logits:
        weights = logit_weights([min(-prior, 0), min(prior, 0)] if is_bit else prior)
    else:
        weights = [int(single(value) * 2**32) for value in ([prior] if is_bit else prior)]
        weights = [2**32 - weights[0], *weights] if is_bit else weights
    q, total, edges = len(weights), sum(weights), [0]
    whole = 2**16 if q <= 256 else 2**30
    for y, below in enumerate(accumulate(weights[:-1]), 1):
        nearest = (2 * whole * below + total) // (2 * total)
        edges.append(min(max(nearest, edges[-1] + 1), whole - q + y))
    return [*edges, whole]


def hashed(edges: list[int]) -> bytes:
    if len(edges) <= 257:
        return b"".join(edge.to_bytes(2, "little") for edge in edges[1:-1])
    h = 0
    for edge in edges[1:-1]:
        h = (6364136223846793005 * h + edge) % 2**64
    return h.to_bytes(8, "little")


def read_form(code: Code, forms: list[tuple]) -> tuple:
    if (j := code.read(24, len(forms))) < len(forms):
        form = forms[j]
    elif (kind := code.read(25)) > BITS:
        raise Unsupported(f"unsupported kind of step {kind}")
    else:
        q = 2 + code.large(27, 65534) if kind == CATEGORICAL else 2 * (kind == BITS)
        form = kind, q, tuple(code.large(27, 2**46) for _ in range(code.read(26, 63)))
    forms[:] = [form, *(other for other in forms if other != form)][:64]
    return form


def receive_steps(message: bytes, steps: list[Step], seed: int) -> list[list]:
    """Each step's symbols or standard sample, flat."""
    fields = Fields(message[:-4])
    require(message[-4:] == struct.pack("<I", zlib.crc32(fields.data)), "a wrong checksum")
    first = fields.take(1)[0]
    if first not in (16, 17, 18, 19, 24, 25, 26):
        raise Unsupported(f"unsupported message version {first >> 4} or method {first & 15}")
    method, tags = first & 7, fields.take(5)
    key = child(hashlib.sha256(seed.to_bytes(16, "little")).digest(), 2**63)
    if first & 8:
        stored = tuple(fields.varint() for _ in range(fields.varint(0, 63)))
        require(stored == steps[0].shape, "another shape")
    require(len(steps) == (fields.varint() if method == 3 else 1), "another number of steps")
    code = Code(
        fields.string() if method % 2 else fields.take(len(fields.data) - fields.at), fields
    )
    digest, forms, discrete, samples = hashlib.sha256(child(key, 1)), [], 0, []
    for i, (kind, shape, priors, logits, q) in enumerate(steps):
        rows, count = [rounded_law(prior, logits) for prior in priors], math.prod(shape)
        q = len(rows[0]) - 1 if rows else q
        digest.update(b"".join([*map(varint_bytes, (q, len(shape), *shape)), *map(hashed, rows)]))
        if method == 3:
            require(read_form(code, forms) == (kind, q, shape), "another kind or shape of step")
            discrete += kind != GAUSSIAN
            is_long = count >= 1024 or discrete.bit_count() == 1
            d = 16 * (i == 0) if kind == GAUSSIAN else 16 if is_long else 2
            check = int.from_bytes(digest.digest()[-2:], "big") % 2**d
            require(code.bits(d) == check, "another seed or prior")
        own = child(key, 2, i) if method == 3 else child(key, 0)
        if kind == GAUSSIAN:
            require(method == 3, "the message is not Gaussian")
            samples.append(standard_sample(code, count, own))
        else:
            coding = code.read(28) if method == 3 else method
            laws = [Law(row.__getitem__, 0, q) for row in rows]
            samples.append(symbols(coding, code, laws, 16 if q <= 256 else 30, own))
    require(tags == child(key, 1)[:1] + digest.digest()[:4], "another seed or prior")
    if method == 0 and not samples[0]:
        require(not code.data, "a payload for no coordinates")
    else:
        code.end()
    require(not fields.more(), "stray bytes in a message")
    return samples


def receive(message: bytes, priors: list, shape: tuple[int, ...], seed: int) -> list[int]:
    """The symbols of a message of one array, flat, from their probabilities."""
    kind = BITS if isinstance(priors[0], float) else CATEGORICAL
    return receive_steps(message, [Step(kind, shape, priors)], seed)[0]
