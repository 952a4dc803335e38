"""Saving what is intact of a damaged container."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from rsse_compress.container import records
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.limits import MAX_CHUNK_OUTPUT
from rsse_compress.container.salvage import End, Gap, salvage
from rsse_compress.errors import ContainerError
from rsse_compress.pipeline.chunks import FrameDecoder
from rsse_compress.pipeline.decompress import Allowance, Wrapper
from rsse_compress.pipeline.pool import in_order

_ZEROS = memoryview(bytes(1 << 20))


@dataclass
class Losses:
    """Ranges are `(start, stop)` in bytes. A lost range with no stop has an unknown length."""

    lost: list[tuple[int, int | None]] = field(default_factory=list)  # of the output's content
    damaged: list[tuple[int, int]] = field(default_factory=list)  # of the container

    def __bool__(self) -> bool:
        return bool(self.lost or self.damaged)


class _Output:
    """Writes content at its offset within the current frame, with zeros for what is missing."""

    def __init__(self, write: Callable[[memoryview], object], max_output: int | None) -> None:
        self._write, self._allowance = write, Allowance(max_output)
        self._wrapper: Wrapper | None = None
        self._start = self._position = 0
        self.losses = Losses()

    def begin(self, header: Header) -> None:
        self.end(None)
        self._wrapper, self._start = Wrapper(header), self._position

    def put(self, offset: int, content: memoryview) -> None:
        missing = self._start + offset - self._position
        if self._wrapper is None or missing < 0:
            return  # a repeat
        self._allowance.take(missing + len(content))
        if missing:
            self.losses.lost.append((self._position, self._position + missing))
        for left in range(missing, 0, -len(_ZEROS)):
            self._write(self._wrapper.wrap(_ZEROS[:left]))
        self._write(self._wrapper.wrap(content))
        self._position += missing + len(content)

    def end(self, size: int | None) -> None:
        if self._wrapper is None:
            return
        if size is None:
            self.losses.lost.append((self._position, None))
        else:
            self.put(size, memoryview(b""))
        self._write(self._wrapper.end())
        self._wrapper = None


def recover(
    stream: BinaryIO, write: Callable[[memoryview], object], threads: int, max_output: int | None
) -> Losses:
    """Write every intact chunk in its place, and zeros for the others. `stream` must seek."""
    output, frames = _Output(write, max_output), 0
    start = stream.tell()
    signature = records.read_up_to(stream, len(records.SIGNATURE))
    stream.seek(start)
    with contextlib.closing(in_order(_jobs(stream), threads)) as results:
        for item, content in results:
            if isinstance(item, Header):
                output.begin(item)
                frames += 1
            elif isinstance(item, Gap):
                output.losses.damaged.append((item.start, item.stop))
            elif isinstance(item, End):
                output.end(item.output_size)
            elif content is not None:
                output.put(item.offset, content)
    output.end(None)
    if not frames:
        records.check_signature(signature)
        raise ContainerError("damaged container: the header is lost, so nothing can be recovered")
    return output.losses


_Item = Header | Chunk | End | Gap


def _jobs(stream: BinaryIO) -> Iterator[Callable[[], tuple[_Item, memoryview | None]]]:
    decoder = None
    for item in salvage(stream):
        if isinstance(item, Header):
            decoder = FrameDecoder.of(item)
        yield functools.partial(_content, decoder, item)


def _content(decoder: FrameDecoder | None, item: _Item) -> tuple[_Item, memoryview | None]:
    if decoder and isinstance(item, Chunk) and item.offset <= item.number * MAX_CHUNK_OUTPUT:
        with contextlib.suppress(ContainerError):
            return item, decoder.decode(item).output
    return item, None
