"""The output of a container's first frame, decoded a chunk at a time where it is wanted."""

import bisect
import collections
import contextlib
import dataclasses
import functools
import os
import threading
import weakref
from collections.abc import Callable, Generator, Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk
from rsse_compress.container.finding import ChunkFinder
from rsse_compress.core.arrays import Bytes
from rsse_compress.pipeline.chunks import FrameDecoder
from rsse_compress.pipeline.pool import in_order


class Stretch(NamedTuple):
    """One chunk's output."""

    data: Bytes
    start: int

    @property
    def stop(self) -> int:
        return self.start + len(self.data)


class ChunkCache:
    """Keeps the chunks that were used last: `capacity` bytes of output, and at least one chunk.

    Threads may share it, and so may forked processes if the stream reads by offset.
    """

    def __init__(self, stream: BinaryIO, capacity: int, budget: Budget, noise: bool) -> None:
        self._finder = ChunkFinder(stream, budget)
        self._decoder = FrameDecoder.of(self._finder.header, budget, noise)
        self.format = self._decoder.format
        self._capacity = capacity
        self.reset()
        _caches.add(self)

    def reset(self) -> None:
        self._room = self._capacity
        self._lock = threading.Lock()
        self._kept: collections.OrderedDict[int, Stretch] = collections.OrderedDict()
        self._starts: list[int] = []  # of those kept, in order

    @property
    def is_busy(self) -> bool:
        return self._lock.locked()

    def within_chunk(self, offset: int, size: int, budget: Budget) -> Bytes | None:
        """These bytes of the output, if one chunk has them all."""
        with self._lock:
            found = self._kept_at(offset) or self._finder.chunk_at(offset, budget)
        if not isinstance(found, Stretch):
            if offset + size > found.offset + found.output_size:
                return None
            found = _decode(self._decoder_for(budget), found)
        with self._lock:
            self._keep(found)
        data = found.data[offset - found.start : offset - found.start + size]
        return data if len(data) == size else None

    def stretches(
        self, next_offset: Callable[[int], int | None], budget: Budget, threads: int
    ) -> Generator[Stretch, None, None]:
        """`next_offset` gives the first byte that is wanted from an offset on, or None."""
        results = in_order(self._jobs(next_offset, budget), budget.threads(threads))
        with contextlib.closing(results):
            for stretch in results:
                with self._lock:
                    self._keep(stretch)
                yield stretch

    def _jobs(
        self, next_offset: Callable[[int], int | None], budget: Budget
    ) -> Iterator[Callable[[], Stretch]]:
        decoder = self._decoder_for(budget)
        stop = 0
        while (offset := next_offset(stop)) is not None:
            with self._lock:
                found = self._kept_at(offset) or self._finder.chunk_at(offset, budget)
            if isinstance(found, Stretch):
                stop = found.stop
                yield functools.partial(Stretch, *found)
            else:
                stop = found.offset + found.output_size
                yield functools.partial(_decode, decoder, found)

    def _decoder_for(self, budget: Budget) -> FrameDecoder:
        if budget.max_output is None:
            return self._decoder
        return dataclasses.replace(self._decoder, budget=budget)

    def _kept_at(self, offset: int) -> Stretch | None:
        if not (place := bisect.bisect(self._starts, offset)):
            return None
        stretch = self._kept[self._starts[place - 1]]
        return stretch if offset < stretch.stop else None

    def _keep(self, stretch: Stretch) -> None:
        if stretch.start in self._kept:
            self._kept.move_to_end(stretch.start)
            return
        self._kept[stretch.start] = stretch
        bisect.insort(self._starts, stretch.start)
        self._room -= len(stretch.data)
        while self._room < 0 and len(self._kept) > 1:
            start, oldest = self._kept.popitem(last=False)
            del self._starts[bisect.bisect_left(self._starts, start)]
            self._room += len(oldest.data)


def _reset_busy_caches() -> None:
    """After a fork: the thread that was changing one has not come along."""
    for cache in _caches:
        if cache.is_busy:
            cache.reset()


_caches: "weakref.WeakSet[ChunkCache]" = weakref.WeakSet()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_busy_caches)


def _decode(decoder: FrameDecoder, chunk: Chunk) -> Stretch:
    return Stretch(np.frombuffer(decoder.decode(chunk).output, np.uint8), chunk.offset)
