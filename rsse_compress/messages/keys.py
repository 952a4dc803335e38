"""The keys of a message and of its steps, and the sender's own draws."""

from typing import NamedTuple

import numpy as np

from rsse_compress.channels.base import whole_number
from rsse_compress.container.contents import SEED_BYTES
from rsse_compress.core.arrays import Floats
from rsse_compress.core.randomness import Key
from rsse_compress.schemes.coins.streams import TOSSES

#: Children of a message's key.
SINGLE, TAGS, STEPS = range(3)

#: Children of a step's key, after those that its rounds of coins take.
CANDIDATES, DITHERS, ATOMS = range(5, 8)

_MESSAGES = 1 << 63  # the child of the root that no chunk of a container reaches
_OWN = _MESSAGES + 1


def _seed_bytes(name: str, seed: int) -> bytes:
    return whole_number(name, seed, 0, 256**SEED_BYTES - 1).to_bytes(SEED_BYTES, "little")


def message_key(seed: int) -> Key:
    return Key.from_seed(_seed_bytes("seed", seed)).child(_MESSAGES)


class SenderKeys(NamedTuple):
    """One place in two trees of keys. Without a private seed they are the same tree."""

    shared: Key
    own: Key

    @classmethod
    def of(cls, seed: int, private_seed: int | None) -> "SenderKeys":
        shared = message_key(seed)
        if private_seed is None:
            return cls(shared, shared)
        # With both seeds in it, one private seed can serve many messages.
        own = Key.from_seed(_seed_bytes("private_seed", private_seed) + shared.secret)
        return cls(shared, own.child(_OWN))

    def child(self, *path: int) -> "SenderKeys":
        return SenderKeys(self.shared.child(*path), self.own.child(*path))

    @property
    def draws(self) -> Key:
        """Of the draws that the receiver does not repeat."""
        return self.own.child(TOSSES)


def exponentials(key: Key, count: int) -> Floats:
    return -np.log(_uniforms(key, count))


def normals(key: Key, count: int) -> Floats:
    """By Box and Muller's method."""
    radii, angles = _uniforms(key, 2 * count).reshape(2, count)
    return np.sqrt(-2 * np.log(radii)) * np.cos(2 * np.pi * angles)


def _uniforms(key: Key, count: int) -> Floats:
    return ((key.words(count).view(np.uint64) >> 12) + 0.5) * 2.0**-52
