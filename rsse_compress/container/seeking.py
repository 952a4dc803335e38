"""Finding the frames of a seekable container from its end, and reading any chunk alone."""

import contextlib
import functools
import io
import itertools
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from rsse_compress.container import records
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Entry, Header, parse_index
from rsse_compress.container.reader import read_frames, read_header
from rsse_compress.errors import ContainerError

_BAD_INDEX = "damaged container: the index does not match the chunks"


@dataclass(frozen=True)
class Frame:
    """A frame as its index describes it."""

    header: Header
    entries: list[Entry]
    size: int
    first_chunk: int  # its position in the file
    chain: int

    @functools.cached_property
    def offsets(self) -> list[int]:
        """Where each chunk's output starts; last, the size of the whole."""
        return [0, *itertools.accumulate(entry.output_size for entry in self.entries)]

    @functools.cached_property
    def _positions(self) -> list[int]:
        sizes = (entry.stored_size for entry in self.entries)
        return list(itertools.accumulate(sizes, initial=self.first_chunk))

    def chunk(self, stream: BinaryIO, number: int, budget: Budget | None = None) -> Chunk:
        stream.seek(self._positions[number])
        offset = self.offsets[number]
        record = records.read_record(
            stream, (records.CHUNK,), self.chain, f"at output byte {offset}", budget
        )
        chunk = Chunk.parse(record.body)
        if (chunk.number, chunk.offset, chunk.entry) != (number, offset, self.entries[number]):
            raise ContainerError(_BAD_INDEX)
        return chunk


@contextlib.contextmanager
def seekable(stream: BinaryIO) -> Iterator[BinaryIO]:
    """The stream itself, or a temporary copy if it is a pipe."""
    if stream.seekable():
        yield stream
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(stream, copy)
        copy.seek(0)
        yield copy


def find_frames(stream: BinaryIO, budget: Budget | None = None) -> list[Frame]:
    """The frames from the stream's position to its end. It reads no chunk unless it fails."""
    start = stream.tell()
    records.check_signature(records.read_up_to(stream, len(records.SIGNATURE)))
    budget = budget or Budget()
    frames = []
    end = stream.seek(0, io.SEEK_END)
    try:
        while end > start:
            frames.append(_frame_before(stream, start, end, budget))
            end -= frames[-1].size
    except ContainerError:
        stream.seek(start)
        for _ in read_frames(stream, budget):  # reading from the front names the cause
            pass
        raise
    return frames[::-1]


def _frame_before(stream: BinaryIO, start: int, end: int, budget: Budget) -> Frame:
    def go_to(position: int) -> int:
        if position < start:
            raise ContainerError(_BAD_INDEX)
        stream.seek(position)
        return position

    trailer = go_to(end - records.TRAILER.size)
    size, mark = records.TRAILER.unpack(records.read_exactly(stream, end - trailer, "the trailer"))
    index = go_to(trailer - size)
    if mark != records.END_MARK or records.read_up_to(stream, len(records.INDEX)) != records.INDEX:
        raise ContainerError(_BAD_INDEX)
    # The index's checksum continues the header's, which only the index can lead to.
    go_to(index + records.PREFIX.size)
    body = records.read_within(stream, max(0, size - records.OVERHEAD), "the index", budget)
    header_size, entries = parse_index(memoryview(body), budget)
    first_chunk = index - sum(entry.stored_size for entry in entries)
    first = go_to(first_chunk - header_size - len(records.SIGNATURE))
    records.check_signature(records.read_up_to(stream, len(records.SIGNATURE)))
    header = read_header(stream, budget)
    go_to(index)
    checked = records.read_record(stream, (records.INDEX,), header.checksum, "at the end", budget)
    if (header.size, checked.size) != (header_size, size):
        raise ContainerError(_BAD_INDEX)
    return Frame(Header.parse(header.body), entries, end - first, first_chunk, header.checksum)
