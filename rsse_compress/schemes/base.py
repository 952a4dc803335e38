"""What every scheme provides.

A `Decoder` is the part of a plan that the header stores: integers only. A `Coder` adds what only
the encoder needs (search tables, acceptance rules) and the expected cost. Both are immutable, are
shared between threads, and pickle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Blocks, Bytes
from rsse_compress.core.randomness import Key


@dataclass(frozen=True)
class Cost:
    """Expectations for one block. `nanoseconds` is a model of one thread's encoding time."""

    bits: float
    iterations: float
    nanoseconds: float
    errors: float | None = None  # on uniform input, where the channel's law does not say


class Decoder(Protocol):
    """Turns a payload into blocks. `registry.py` maps its `kind` to the function that reads it."""

    @property
    def kind(self) -> int: ...

    def write(self, out: FieldWriter) -> None:
        """Write the fields that follow the kind."""

    def decode(self, payload: FieldReader, count: int, key: Key) -> Blocks:
        """Read what `Coder.encode` wrote for `count` blocks, and no more."""

    def decode_one(self, index: int, message: Bytes, key: Key) -> Blocks:
        """One block, from what `Coder.encode_one` returned under the same key."""


class Coder(Protocol):
    """Simulates a channel on blocks of one length."""

    @property
    def decoder(self) -> Decoder: ...

    @property
    def cost(self) -> Cost: ...

    @property
    def label(self) -> str:
        """The inner codes in a few words, for `rsse plan`."""

    @property
    def batch(self) -> int:
        """The fewest blocks a chunk should hold for full speed."""

    def encode(self, blocks: Blocks, key: Key, out: FieldWriter) -> Blocks:
        """Write the payload, and return what the decoder will give. `blocks` is not changed."""

    def encode_one(self, block: Blocks, key: Key) -> tuple[int, Bytes]:
        """The iteration L and the message M of one block, M with one symbol per element."""


@dataclass(frozen=True)
class Offer:
    """A coder that could be built, for the planner to weigh.

    Making an offer is quick and imports no numba. Where the true cost takes work to find, `cost`
    is a lower bound on it and `is_floor` is set. Only the built coder's cost is exact.
    """

    scheme: str
    cost: Cost
    build: Callable[[], Coder]
    is_floor: bool = False

    @classmethod
    def of(cls, scheme: str, coder: Coder) -> "Offer":
        """The offer of a coder that is already built."""
        return cls(scheme, coder.cost, lambda: coder)
