"""Finding the intact records of a damaged container, in time linear in its size."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from zlib_ng.zlib_ng import crc32, crc32_combine

from rsse_compress.container import records
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Header, parse_index
from rsse_compress.errors import ContainerError

_TAGS = (records.HEADER, records.CHUNK, records.INDEX)
_ANY_TAG = re.compile(b"|".join(_TAGS))
_WINDOW = 1 << 16
_STRIDE = 1 << 13  # bytes from one kept checksum to the next

# Nanoseconds, for the budget.
_TAG_WORK = 30_000
_BYTE_WORK = 15


@dataclass(frozen=True)
class End:
    """The index of the current frame."""

    output_size: int


@dataclass(frozen=True)
class Gap:
    """Bytes of the container that belong to no intact record."""

    start: int
    stop: int


class _Scanner:
    """Finds tags, and tests the records that they claim to start without reading those.

    Each false tag may claim the rest of the file. A CRC is linear, so that of any stretch follows
    from those of the two prefixes that end where it starts and stops.
    """

    def __init__(self, stream: BinaryIO, budget: Budget) -> None:
        self._stream = stream
        self._budget = budget
        self.start = stream.tell()
        self.stop = stream.seek(0, io.SEEK_END)
        self._window = b""
        self._window_start = self.start
        self._prefixes = [0]  # the checksum of the first 0, 1, 2, ... strides

    def read(self, position: int, size: int) -> bytes:
        self._stream.seek(max(position, 0))
        return records.read_up_to(self._stream, size)

    def next_tag(self, position: int) -> tuple[int, bytes] | None:
        """The first tag from `position` on. Positions never fall from one call to the next."""
        while not (match := _ANY_TAG.search(self._window, position - self._window_start)):
            end = self._window_start + len(self._window)
            if end >= self.stop:
                return None
            position = max(position, end - len(records.HEADER) + 1)
            self._budget.spend(_BYTE_WORK * min(_WINDOW, self.stop - position))
            self._window = self.read(position, _WINDOW)
            self._window_start = position
            if len(self._window) < _WINDOW:
                self.stop = position + len(self._window)  # the file may have shrunk
        self._budget.spend(_TAG_WORK)
        return self._window_start + match.start(), match[0]

    def is_intact(self, position: int, chain: int) -> bool:
        """Whether a record whose checksum continues `chain` starts at this tag."""
        if position + records.OVERHEAD > self.stop:
            return False
        tag, size = records.PREFIX.unpack(self.read(position, records.PREFIX.size))
        end = position + records.PREFIX.size + size
        if size > records.size_limit(tag) or end + records.CHECKSUM.size > self.stop:
            return False
        checksum = crc32_combine(self._prefix(position) ^ chain, self._prefix(end), end - position)
        return self.read(end, records.CHECKSUM.size) == records.CHECKSUM.pack(checksum)

    def _prefix(self, position: int) -> int:
        """The checksum of all before `position`."""
        strides, rest = divmod(position - self.start, _STRIDE)
        while (done := len(self._prefixes) - 1) < strides:
            self._budget.spend(_STRIDE)
            stride = self.read(self.start + done * _STRIDE, _STRIDE)
            self._prefixes.append(crc32(stride, self._prefixes[-1]))
        return crc32(self.read(position - rest, rest), self._prefixes[strides])


def salvage(stream: BinaryIO, budget: Budget | None = None) -> Iterator[Header | Chunk | End | Gap]:
    """What is intact, in order. A record counts only after the header of its own frame."""
    budget = budget or Budget()
    scanner = _Scanner(stream, budget)
    accounted = position = scanner.start
    frame_chain = 0
    while (found := scanner.next_tag(position)) is not None:
        start, tag = found
        chain = 0 if tag == records.HEADER else frame_chain
        if not scanner.is_intact(start, chain):
            position = start + 1
            continue
        stream.seek(start)
        record = records.read_record(stream, _TAGS, chain, "being recovered", budget)
        position = start + record.size
        try:
            item = _parse(record, budget)
        except ContainerError:
            continue  # past all of it: records nested in each other would be read many times
        if tag == records.HEADER:
            frame_chain = record.checksum
            size = len(records.SIGNATURE)
            start -= size * (scanner.read(start - size, size) == records.SIGNATURE)
        elif tag == records.INDEX:
            trailer = records.TRAILER.pack(record.size, records.END_MARK)
            position += len(trailer) * (scanner.read(position, len(trailer)) == trailer)
        if start > accounted:
            yield Gap(accounted, start)
        yield item
        accounted = position
    if scanner.stop > accounted:
        yield Gap(accounted, scanner.stop)


def _parse(record: records.Record, budget: Budget) -> Header | Chunk | End:
    if record.tag == records.INDEX:
        return End(sum(entry.output_size for entry in parse_index(record.body, budget)[1]))
    return (Header if record.tag == records.HEADER else Chunk).parse(record.body)
