"""Section 4 of the specification: common randomness."""

import functools
import hashlib
import math
import struct
from bisect import bisect_right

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
