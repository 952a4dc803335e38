"""Finding the chunk that holds a byte of the output, without reading a large index.

Every chunk states its own offset and size. So a reader can land anywhere, scan for the next tag,
and step from there to the chunk that it wants. A tag may be chance, but only a chunk with the
frame's checksum and the right offset is ever returned. If the search fails, the index decides.
"""

import bisect
import contextlib
import io
from typing import BinaryIO, NamedTuple

from rsse_compress.container import records
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.fields import FieldReader
from rsse_compress.container.reader import read_header
from rsse_compress.container.seeking import Frame, find_frames
from rsse_compress.errors import ContainerError

_SMALL_INDEX = 1 << 13  # bytes; less than a search would read
_HEAD = records.PREFIX.size + 24  # bytes that hold a chunk's number, offset and output size
_SCAN_STEP = 1 << 9
_STEP_WORK = 10_000  # nanoseconds, for the budget


class _Landmark(NamedTuple):
    """Where a chunk starts."""

    offset: int  # in the output
    position: int  # in the file
    number: int


class ChunkFinder:
    """The chunks of a container's first frame. The stream must seek, and is best unbuffered."""

    def __init__(self, stream: BinaryIO, budget: Budget | None = None) -> None:
        self._stream = stream
        self._budget = budget or Budget()
        self._start = stream.tell()
        records.check_signature(records.read_up_to(stream, len(records.SIGNATURE)))
        record = read_header(stream, self._budget)
        self.header = Header.parse(record.body)
        self._chain = record.checksum
        self._frame: Frame | None = None
        self._landmarks = [_Landmark(0, stream.tell(), 0)]
        self._end, index_size = self._last_index()
        #: Bytes that searches may still read. After that, the index would have been cheaper.
        self._credit = index_size if index_size > _SMALL_INDEX else 0

    def chunk_at(self, offset: int, budget: Budget | None = None) -> Chunk:
        """The chunk whose output includes this byte of the frame's.

        `budget` takes over from the last one, which a long life of reads would use up.
        """
        self._budget = budget or self._budget
        if self._frame is None:
            with contextlib.suppress(ContainerError):
                return self._search(offset)
            self._stream.seek(self._start)
            self._frame = find_frames(self._stream, self._budget)[0]
        offsets = self._frame.offsets
        if not 0 <= offset < offsets[-1]:
            raise ContainerError(f"damaged container: it holds no output byte {offset}")
        return self._frame.chunk(self._stream, bisect.bisect(offsets, offset) - 1, self._budget)

    def _last_index(self) -> tuple[int, int]:
        """The position and size of the file's last index. No trailer gives a size of 0."""
        end = self._stream.seek(0, io.SEEK_END) - records.TRAILER.size
        self._stream.seek(end)
        size, mark = records.TRAILER.unpack(records.read_up_to(self._stream, records.TRAILER.size))
        return end - size, size if mark == records.END_MARK and size < end else 0

    def _search(self, offset: int) -> Chunk:
        """Step forwards from the nearest landmark, and jump where that reads less."""
        while True:
            place = max(bisect.bisect(self._landmarks, offset, key=lambda each: each.offset), 1)
            mark = self._landmarks[place - 1]
            following = self._following(mark)
            if offset < following.offset:
                break
            above = self._landmarks[place] if place < len(self._landmarks) else None
            self._note(following)
            with contextlib.suppress(ContainerError):
                self._jump(offset, following, above)
        self._stream.seek(mark.position)
        where = f"at output byte {mark.offset}"
        record = records.read_record(
            self._stream, (records.CHUNK,), self._chain, where, self._budget
        )
        chunk = Chunk.parse(record.body)
        if not chunk.offset <= offset < chunk.offset + chunk.output_size:
            raise ContainerError("the search found another chunk")
        return chunk

    def _jump(self, offset: int, below: _Landmark, above: _Landmark | None) -> None:
        """Note a landmark a little before `offset`, unless stepping there would be cheaper."""
        first = self._landmarks[0]
        start, stop = (below, above) if above and above != below else (first, below)
        chunk_size = (stop.position - start.position) / max(stop.number - start.number, 1)
        bytes_per_output = (stop.position - start.position) / max(stop.offset - start.offset, 1)
        room = (above.position if above else self._end) - below.position
        distance = min((offset - below.offset) * bytes_per_output, room)
        if distance / chunk_size * _HEAD <= chunk_size / 2 or distance < 4 * chunk_size:
            return
        self._note(self._scan(below.position + int(distance - 2 * chunk_size), below, above))

    def _scan(self, position: int, below: _Landmark, above: _Landmark | None) -> _Landmark:
        """The first chunk from `position` on that could lie between two landmarks."""
        overlap = len(records.CHUNK) - 1
        while len(window := self._read(position, _SCAN_STEP)) > overlap:
            if (found := window.find(records.CHUNK)) < 0:
                position += len(window) - overlap
                continue
            with contextlib.suppress(ContainerError):
                mark, _ = self._head(position + found)
                is_later = below.number < mark.number and below.offset <= mark.offset
                is_earlier = above is None or (mark.number <= above.number and mark <= above)
                if is_later and is_earlier:
                    return mark
            position += found + 1
        raise ContainerError("the search passed the last chunk")

    def _following(self, mark: _Landmark) -> _Landmark:
        found, following = self._head(mark.position)
        if found != mark:
            raise ContainerError("the search lost its way")
        return following

    def _head(self, position: int) -> tuple[_Landmark, _Landmark]:
        """What the chunk here says of itself, and so of the next. Nothing of it is checked yet."""
        fields = FieldReader(self._read(position, _HEAD))
        tag, size = records.PREFIX.unpack(fields.raw("record", records.PREFIX.size))
        if tag != records.CHUNK:
            raise ContainerError("the search lost its way")
        number, offset, output = (fields.varint(name) for name in ("number", "offset", "size"))
        following = _Landmark(offset + output, position + size + records.OVERHEAD, number + 1)
        return _Landmark(offset, position, number), following

    def _note(self, mark: _Landmark) -> None:
        place = bisect.bisect(self._landmarks, mark)
        if self._landmarks[place - 1] != mark:
            self._landmarks.insert(place, mark)

    def _read(self, position: int, size: int) -> bytes:
        self._credit -= size
        if self._credit < 0:
            raise ContainerError("the search has read as much as the index holds")
        self._budget.spend(_STEP_WORK)
        self._stream.seek(position)
        return records.read_up_to(self._stream, size)
