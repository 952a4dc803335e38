"""Binary noise that flips most bits: simulate the opposite noise on the complemented input.

The paper does so after Theorem 13, for constant weights above n / 2.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Blocks, Bytes
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import to_blocks
from rsse_compress.schemes.base import Coder, Cost, Decoder, Offer


def opposite(channel: Channel) -> Channel:
    """The law of the bits that stay."""
    n = channel.block
    return ListedLaw.from_masses(n, 2, (((n - key[0],), p) for key, p in channel.law().items()))


def complemented(offer: Offer, block: int) -> Offer:
    """An offer for a channel, from one for its opposite. The decoder is the same."""
    cost = dataclasses.replace(offer.cost, errors=None)
    ones = to_blocks(np.ones((1, block)), 2)
    return dataclasses.replace(offer, cost=cost, build=lambda: _Complement(offer.build(), ones))


@dataclass(frozen=True, eq=False)
class _Complement:
    inner: Coder
    ones: Blocks

    @property
    def decoder(self) -> Decoder:
        return self.inner.decoder

    @property
    def cost(self) -> Cost:
        return dataclasses.replace(self.inner.cost, errors=None)

    @property
    def label(self) -> str:
        return f"{self.inner.label}, on the complement"

    @property
    def batch(self) -> int:
        return self.inner.batch

    def encode(self, blocks: Blocks, key: Key, out: FieldWriter) -> Blocks:
        return self.inner.encode(blocks ^ self.ones, key, out)

    def encode_one(self, block: Blocks, key: Key) -> tuple[int, Bytes]:
        return self.inner.encode_one(block ^ self.ones, key)
