"""Common randomness: a tree of keys grown from the seed, each the key of one ChaCha8 stream."""

import hashlib
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.runtime import choices as choices_kernels
from rsse_compress.kernels.runtime import generator

#: Probabilities are integers out of 2^62, compared with the top 62 bits of a random word.
PRECISION = 62
CERTAIN = 1 << PRECISION


@dataclass(frozen=True)
class Key:
    """A node of the key tree. Use a key for one stream or for its children, never for both."""

    secret: bytes

    @classmethod
    def from_seed(cls, seed: bytes) -> "Key":
        return cls(hashlib.sha256(seed).digest())

    def child(self, *path: int) -> "Key":
        secret = self.secret
        for number in path:
            secret = hashlib.sha256(secret + int(number).to_bytes(8, "little")).digest()
        return Key(secret)

    def stream(self) -> Ints:
        """This key's stream at its start, as the kernels take it."""
        return generator.new_stream(self.secret)

    def words(self, count: int) -> Ints:
        """The first `count` words of the stream."""
        batch = generator.BATCH_WORDS
        out = np.empty(-(-count // batch) * batch, np.int64)
        generator.generate(self.stream(), 0, out)
        return out[:count]

    def choices(self, thresholds: Ints, count: int) -> np.ndarray:
        """`count` draws, a word each: the first index whose threshold is above the draw.

        The last threshold must be `CERTAIN`. The indices are 32 bits wide.
        """
        loops = choices_kernels
        choices = np.empty(count, np.int32)
        loops.pick(self.stream(), thresholds, np.empty(loops.SCRATCH, np.int64), choices)
        return choices
