"""Finding the chunk that holds a byte of the output, without reading a large index.

Every chunk states its own offset and size. So a reader can land anywhere, scan for the next tag,
and step from there to the chunk that it wants. A tag may be chance, but only a chunk with the
frame's checksum and the right offset is ever returned. If the search fails, the index decides.
"""

import bisect
import io
import math
import re
from typing import BinaryIO, NamedTuple

from rsse_compress.container import records
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.limits import MAX_RECORD_BYTES
from rsse_compress.container.reader import read_header
from rsse_compress.container.seeking import Frame, find_frames
from rsse_compress.errors import ContainerError

_SMALL_INDEX = 1 << 13  # bytes; less than a search would read
_HEAD = records.PREFIX.size + 24  # bytes that hold a chunk's number, offset and output size
_CHUNK_HEAD = re.compile(records.CHUNK + b".{4}" + rb"([\x80-\xff]*[\x00-\x7f])" * 3, re.DOTALL)
_SCAN_STEP = 1 << 11
_MOST_STEPS = 3  # from chunk to chunk, that are quicker than a jump
_MARGIN = 1 / 16  # of a chunk's size, by which a jump aims short
_TRUSTED_JUMPS = 4  # after them, every other jump halves the range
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
        self._end, self._index_size = self._last_index()
        #: Bytes that this search may still read. After that, the index would have been cheaper.
        self._credit = 0

    def chunk_at(self, offset: int, budget: Budget | None = None) -> Chunk:
        """The chunk whose output includes this byte of the frame's.

        `budget` takes over from the last one, which a long life of reads would use up.
        """
        self._budget = budget or self._budget
        if self._frame is None:
            try:
                return self._search(offset)
            except ContainerError:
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
        """Step from the nearest landmark if the chunk is close, and otherwise jump towards it."""
        self._credit = self._index_size if self._index_size > _SMALL_INDEX else 0
        ceiling = self._end  # no chunk from here on holds the offset
        jumps = 0
        while True:
            place = bisect.bisect(self._landmarks, (offset, math.inf))
            below = self._landmarks[place - 1]
            above = self._landmarks[place] if place < len(self._landmarks) else None
            if above and above.number == below.number + 1:
                return self._checked_chunk(below, above.position - below.position, offset)
            ceiling = min(ceiling, above.position if above else ceiling)
            aim = self._aim(offset, below, above, ceiling)
            if aim is None:
                if not self._note(below.position):
                    raise ContainerError("the search lost its way")
                continue
            jumps += 1
            if jumps > _TRUSTED_JUMPS and jumps % 2:  # the chunks' sizes are uneven
                aim = (below.position + ceiling) // 2
            if not self._scan(aim, ceiling):
                ceiling = aim

    def _aim(
        self, offset: int, below: _Landmark, above: _Landmark | None, ceiling: int
    ) -> int | None:
        """A little before where the chunk starts if all are alike. None if it is close."""
        if below.number < _MOST_STEPS:  # the first chunk has the input's header, and is no sample
            return None
        start, stop = (below, above) if above else (self._landmarks[1], below)
        count = stop.number - start.number
        chunk_size = (stop.position - start.position) / count
        ahead = (offset - below.offset) * count // max(stop.offset - start.offset, 1)
        distance = min(ahead * chunk_size, ceiling - below.position - chunk_size)
        if distance <= _MOST_STEPS * chunk_size:
            return None
        return below.position + int(distance - _MARGIN * chunk_size)

    def _scan(self, position: int, ceiling: int) -> bool:
        """Note the first chunk that starts from `position` on, if that is before `ceiling`."""
        overlap = len(records.CHUNK) - 1
        while position < ceiling:
            size = min(_SCAN_STEP, ceiling - position + overlap)
            data = self._read(position, size)
            if (found := data.find(records.CHUNK)) < 0:
                position += size - overlap
                continue
            if self._note(position + found, data[found : found + _HEAD]):
                return True
            position += found + 1
        return False

    def _checked_chunk(self, mark: _Landmark, size: int, offset: int) -> Chunk:
        """The size is known, so one read will do. What is wrong is for the index to name."""
        self._stream.seek(mark.position)
        if not records.OVERHEAD <= size <= MAX_RECORD_BYTES + records.OVERHEAD:
            raise ContainerError("the search found no chunk")
        data = memoryview(records.read_within(self._stream, size, "a chunk", self._budget))
        if not records.is_sealed(data, records.CHUNK, self._chain):
            raise ContainerError("the search found no chunk")
        chunk = Chunk.parse(data[records.PREFIX.size : -records.CHECKSUM.size])
        if not chunk.offset <= offset < chunk.offset + chunk.output_size:
            raise ContainerError("the search found another chunk")
        return chunk

    def _note(self, position: int, seen: bytes = b"") -> bool:
        """Note what the chunk here says of itself, and so of the next. Nothing is checked yet.

        False if that tells nothing new, or is out of order with what is known. `seen` is what has
        been read of it.
        """
        if not (head := _CHUNK_HEAD.match(seen) or _CHUNK_HEAD.match(self._read(position, _HEAD))):
            return False
        size = records.PREFIX.unpack_from(head[0])[1] + records.OVERHEAD
        number, offset, output = map(_varint, head.groups())
        own = _Landmark(offset, position, number)
        following = _Landmark(offset + output, position + size, number + 1)
        start = bisect.bisect_left(self._landmarks, own)
        stop = bisect.bisect(self._landmarks, following, start)
        known = self._landmarks[start:stop]
        is_in_order = (
            known in ([], [own], [following])
            and (known == [own] or (start > 0 and _precedes(self._landmarks[start - 1], own)))
            and (stop == len(self._landmarks) or _precedes(following, self._landmarks[stop]))
        )
        if is_in_order:
            self._landmarks[start:stop] = own, following
        return is_in_order

    def _read(self, position: int, size: int) -> bytes:
        self._credit -= size
        if self._credit < 0:
            raise ContainerError("the search has read as much as the index holds")
        self._budget.spend(_STEP_WORK)
        self._stream.seek(position)
        return records.read_up_to(self._stream, size)


def _precedes(first: _Landmark, second: _Landmark) -> bool:
    return first.position < second.position and first.number < second.number


def _varint(data: bytes) -> int:
    value = 0
    for byte in data[::-1]:
        value = (value << 7) | (byte & 127)
    return value
