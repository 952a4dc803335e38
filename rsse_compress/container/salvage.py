"""Finding the intact records of a damaged container."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from rsse_compress.container import records
from rsse_compress.container.contents import Chunk, Header, parse_index
from rsse_compress.errors import ContainerError

_TAGS = (records.HEADER, records.CHUNK, records.INDEX)
_ANY_TAG = re.compile(b"|".join(_TAGS))
_WINDOW = 1 << 16


@dataclass(frozen=True)
class End:
    """The index of the current frame."""

    output_size: int


@dataclass(frozen=True)
class Gap:
    """Bytes of the container that belong to no intact record."""

    start: int
    stop: int


def salvage(stream: BinaryIO) -> Iterator[Header | Chunk | End | Gap]:
    """What is intact, in order. A record counts only after the header of its own frame."""
    accounted = position = stream.tell()
    chain = 0
    while (found := _next_tag(stream, position)) is not None:
        position, tag = found
        stream.seek(position)
        try:
            record = records.read_record(stream, _TAGS, 0 if tag == records.HEADER else chain, "")
            item = _parse(record)
        except ContainerError:
            position += 1
            continue
        start, stop = position, position + record.size
        if tag == records.HEADER:
            chain = record.checksum
            if _holds(stream, start - len(records.SIGNATURE), records.SIGNATURE):
                start -= len(records.SIGNATURE)
        elif tag == records.INDEX:
            trailer = records.TRAILER.pack(record.size, records.END_MARK)
            stop += len(trailer) * _holds(stream, stop, trailer)
        if start > accounted:
            yield Gap(accounted, start)
        yield item
        accounted = position = stop
    if stream.tell() > accounted:
        yield Gap(accounted, stream.tell())


def _parse(record: records.Record) -> Header | Chunk | End:
    if record.tag == records.INDEX:
        return End(sum(entry.output_size for entry in parse_index(record.body)[1]))
    return (Header if record.tag == records.HEADER else Chunk).parse(record.body)


def _holds(stream: BinaryIO, position: int, data: bytes) -> bool:
    stream.seek(max(position, 0))
    return records.read_up_to(stream, len(data)) == data


def _next_tag(stream: BinaryIO, position: int) -> tuple[int, bytes] | None:
    """The first tag from `position` on. With none, the stream is left at its end."""
    while True:
        stream.seek(position)
        window = records.read_up_to(stream, _WINDOW)
        if match := _ANY_TAG.search(window):
            return position + match.start(), match[0]
        if len(window) < _WINDOW:
            return None
        position += _WINDOW - len(records.HEADER) + 1
