"""Saving what is intact of a damaged container."""

import contextlib
import functools
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from rsse_compress.container import records
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.limits import MAX_CHUNK_OUTPUT
from rsse_compress.container.salvage import End, Gap, salvage
from rsse_compress.errors import ContainerError
from rsse_compress.pipeline.chunks import FrameDecoder
from rsse_compress.pipeline.decompress import Wrapper
from rsse_compress.pipeline.pool import in_order

_ZEROS = memoryview(bytes(1 << 20))
#: Beyond one chunk's worth, the most zeros for each byte of the container. No chunk of zeros that
#: `compress` writes shrinks by as much, so a position that needs more is false.
_ZEROS_PER_BYTE = 1 << 15


@dataclass
class Losses:
    """Ranges are `(start, stop)` in bytes. A lost range with no stop has an unknown length."""

    lost: list[tuple[int, int | None]] = field(default_factory=list)  # of the output's content
    damaged: list[tuple[int, int]] = field(default_factory=list)  # of the container

    def __bool__(self) -> bool:
        return bool(self.lost or self.damaged)


class _Output:
    """Writes content at its offset within the current frame, with zeros for what is missing."""

    def __init__(
        self, write: Callable[[memoryview], object], max_output: int | None, most_zeros: int
    ) -> None:
        self._sink = write
        self._content = Budget(max_output)
        self._written = Budget(max_output)  # gzip can make the output longer than the content
        self._zeros_left = most_zeros
        self._wrapper: Wrapper | None = None
        self._start = 0
        self._position = 0
        self.losses = Losses()

    def begin(self, header: Header) -> None:
        self.end(None)
        self._wrapper = Wrapper(header)
        self._start = self._position

    def put(self, offset: int, size: int, content: memoryview) -> bool:
        """False if the offset is too far on to be true.

        `size` is that of the content with its noise, which may spell symbols at another length.
        """
        missing = self._start + offset - self._position
        if self._wrapper is None or missing < 0:
            return True  # a repeat
        if missing > self._zeros_left:
            return False
        self._zeros_left -= missing
        self._content.take(missing + len(content))
        if missing:
            self.losses.lost.append((self._position, self._position + missing))
        for left in range(missing, 0, -len(_ZEROS)):
            self._write(self._wrapper.wrap(_ZEROS[:left]))
        self._write(self._wrapper.wrap(content))
        self._position += missing + size
        return True

    def end(self, size: int | None) -> None:
        if self._wrapper is None:
            return
        if size is None or not self.put(size, 0, memoryview(b"")):
            self.lose_rest()
        self._write(self._wrapper.end())
        self._wrapper = None

    def lose_rest(self) -> None:
        """Record a loss of unknown length, here."""
        if (loss := (self._position, None)) not in self.losses.lost[-1:]:
            self.losses.lost.append(loss)

    def _write(self, data: memoryview) -> None:
        self._written.take(len(data))
        self._sink(data)


def recover(
    stream: BinaryIO,
    write: Callable[[memoryview], object],
    threads: int,
    max_output: int | None,
    *,
    noise: bool = True,
) -> Losses:
    """Write every intact chunk in its place, and zeros for the others. `stream` must seek."""
    start = stream.tell()
    signature = records.read_up_to(stream, len(records.SIGNATURE))
    size = stream.seek(0, io.SEEK_END) - start
    stream.seek(start)
    budget = Budget(max_output)
    output = _Output(write, max_output, MAX_CHUNK_OUTPUT + _ZEROS_PER_BYTE * size)
    frames = 0
    jobs = _jobs(stream, budget, noise)
    with contextlib.closing(in_order(jobs, budget.threads(threads))) as results:
        for item, content in results:
            if isinstance(item, Header):
                output.begin(item)
                frames += 1
            elif isinstance(item, Gap):
                output.losses.damaged.append((item.start, item.stop))
            elif isinstance(item, End):
                output.end(item.output_size)
            elif content is not None and not output.put(item.offset, item.output_size, content):
                output.lose_rest()
    output.end(None)
    if not frames:
        records.check_signature(signature)
        raise ContainerError("damaged container: the header is lost, so nothing can be recovered")
    return output.losses


_Item = Header | Chunk | End | Gap


def _jobs(
    stream: BinaryIO, budget: Budget, noise: bool
) -> Iterator[Callable[[], tuple[_Item, memoryview | None]]]:
    """A chunk that would end past the cap is refused before it is decoded."""
    decoder = None
    earlier = 0  # bytes that the frames before this one claim
    reach = 0  # and that this one does, so far
    for item in salvage(stream, budget):
        if isinstance(item, Header):
            decoder = FrameDecoder.of(item, budget, noise)
            earlier += reach
            reach = 0
        elif isinstance(item, Chunk):
            if decoder is None or item.offset > item.number * MAX_CHUNK_OUTPUT:
                continue
            decoder.check_exact(item)  # that is no damage, so it must not be filled with zeros
            reach = max(reach, item.offset + item.output_size)
            budget.check_output(earlier + reach)
        yield functools.partial(_content, decoder, item)


def _content(decoder: FrameDecoder | None, item: _Item) -> tuple[_Item, memoryview | None]:
    if decoder and isinstance(item, Chunk):
        with contextlib.suppress(ContainerError):
            return item, decoder.decode(item).output
    return item, None
