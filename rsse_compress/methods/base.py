"""What every method of storing a chunk does: it bids, encodes and decodes."""

from __future__ import annotations

import abc
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.methods.stored import StoredChunk

if TYPE_CHECKING:
    from rsse_compress.methods.task import Task

_Draft = TypeVar("_Draft")


@dataclass(frozen=True)
class Bid(Generic[_Draft]):
    """What a method expects a chunk to take. It follows from the input alone."""

    method: ChunkMethod[_Draft]
    number: int  # the chunk's method field
    size: float  # bytes, with the skeleton
    nanoseconds: float  # for each symbol
    draft: _Draft  # what the method has worked out so far
    #: Whether `size` is only the least to hope for, until the method's `settle` does the work.
    is_floor: bool = False
    #: How much of the level's saving a slower method must make to replace this one.
    margin: float = 1
    #: For a floor that is far too low: a likelier size, which says when to settle it.
    guess: float | None = None


class ChunkMethod(abc.ABC, Generic[_Draft]):
    """A way to store a chunk. `bid` and `settle` get no key, so a choice cannot bias the noise."""

    #: What `info` calls it. None stands for the name of the plan's scheme.
    name: ClassVar[str | None]
    #: The values of a chunk's method field that it decodes.
    numbers: ClassVar[tuple[int, ...]]
    #: Whether it stores symbols as they are. The decoder then adds the noise.
    is_lossless: ClassVar[bool] = True
    #: Whether it keeps within a task's allowance, as a method that changes nothing does.
    heeds_preferences: ClassVar[bool] = False

    @abc.abstractmethod
    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[_Draft] | None:
        """None if it cannot serve. `best` is the best settled bid of the methods before it."""

    def settle(self, task: Task, bid: Bid[_Draft], to_beat: float) -> Bid[_Draft] | None:
        """The expected size, in place of a floor. It may give up on reaching `to_beat` bytes."""
        raise NotImplementedError

    def size_under_ball(self, task: Task, bid: Bid[_Draft]) -> float:
        """Under `cover`, what a bid that is no floor would have been under `ball`."""
        return bid.size

    @abc.abstractmethod
    def encode(self, task: Task, bid: Bid[_Draft], key: Key, out: FieldWriter) -> Symbols:
        """Write the chunk's skeleton and data, and return what `decode` will.

        Under `cover`, even a lossless method may store and return other symbols than the input's.
        """

    @abc.abstractmethod
    def decode(self, chunk: StoredChunk) -> Symbols:
        """The symbols. It reads the skeleton first, or hands one to `chunk.take_skeleton`."""
