"""What every scheme provides.

A `Scheme` answers the planner's `Terms` with `Offer`s, and the offer that wins builds a `Coder`.

A `Decoder` is the part of a plan that the header stores: integers only. A `Coder` adds what only
the encoder needs (search tables, acceptance rules) and the expected cost. Both are immutable, are
shared between threads, and pickle.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from rsse_compress.channels.base import Channel
from rsse_compress.codes.linear import LinearCode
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


@dataclass(frozen=True)
class Terms:
    """What a scheme is asked to make offers for. None means that the user left it open."""

    scheme: str  # the one that the user named, or "auto"
    channel_name: str
    channel: Callable[[int], Channel]  # the law at a given block length
    alphabet: int
    distortion: Fraction
    level: int
    index_code: str
    block: int | None
    row: int | None  # set if each row must keep the bound, so that no block is longer
    code: LinearCode | None


class Scheme(ABC):
    """Makes one scheme's offers. A line of `catalogue.py` tells the planner of it."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    @abstractmethod
    def blocks(self) -> Iterable[int]:
        """The block lengths worth weighing, where the user gave none."""

    @abstractmethod
    def suits(self, channel: Channel) -> bool:
        """Whether to offer unasked: under `auto`, or for a last short block. It must be quick."""

    @abstractmethod
    def offers(self, channel: Channel) -> Iterable[Offer]:
        """The coders for this channel, if any. An `OptionError` says why there can be none."""
