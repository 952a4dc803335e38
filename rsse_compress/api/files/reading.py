"""A container as a file to read."""

import bisect
import contextlib
import functools
import io
import itertools
import operator
from collections.abc import Callable, Generator
from typing import Any, BinaryIO, NoReturn

from rsse_compress.container.seeking import Frame, find_frames
from rsse_compress.errors import ContainerError
from rsse_compress.pipeline.chunks import Decoded, FrameDecoder
from rsse_compress.pipeline.decompress import restore
from rsse_compress.pipeline.pool import in_order


class ContainerReader(io.RawIOBase):
    """Seeks by the index. Pipes, and gzip output, which has no fixed offsets, are read through."""

    def __init__(self, stream: BinaryIO, threads: int, owned: contextlib.ExitStack) -> None:
        self._stream, self._threads, self._owned = stream, threads, contextlib.ExitStack()
        self._pieces: Generator[memoryview, None, None] | None = None
        self._piece, self._start, self._position = memoryview(b""), 0, 0
        self._origin = stream.tell() if getattr(stream, "seekable", bool)() else None
        frames = [] if self._origin is None else find_frames(stream)
        self._indexed = bool(frames) and not any(frame.header.gzipped for frame in frames)
        self._chunks = [(frame, at) for frame in frames for at in range(len(frame.entries))]
        sizes = (frame.entries[at].output_size for frame, at in self._chunks)
        self._offsets = [0, *itertools.accumulate(sizes)]
        self._failure: BaseException | None = None
        self._owned = owned.pop_all()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        base = self._size() if whence == io.SEEK_END else self._position * whence
        if (position := base + operator.index(offset)) < 0:
            raise ValueError(f"negative seek position {position}")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        data = self._read(len(view))
        view[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        out = io.BytesIO()
        while data := self._read(1 << 62):
            out.write(data)
        return out.getvalue()

    def close(self) -> None:
        if self._pieces:
            self._pieces.close()
        self._owned.close()
        super().close()

    def _size(self) -> int:
        if self._indexed:
            return self._offsets[-1]
        self._reach(1 << 64)
        return self._start + len(self._piece)

    def _read(self, size: int) -> memoryview:
        if not self._reach(self._position):
            return memoryview(b"")
        data = self._piece[self._position - self._start :][:size]
        self._position += len(data)
        return data

    def _reach(self, position: int) -> bool:
        """Make the current piece the one that holds `position`, unless that is past the end."""
        end = self._start + len(self._piece)
        if self._start <= position < end:
            return True
        if self._indexed and position >= self._offsets[-1]:
            return False
        if self._pieces is None or position < self._start or (self._indexed and position > end):
            self._restart(position)
        assert self._pieces is not None
        while position >= self._start + len(self._piece):
            try:
                piece = next(self._pieces, None)
            except BaseException as error:
                self._pieces, self._failure = None, error
                raise
            if piece is None:
                return False
            self._piece, self._start = piece, self._start + len(self._piece)
        return True

    def _restart(self, position: int) -> None:
        if self._pieces:
            self._pieces.close()
        self._piece, self._start = memoryview(b""), 0
        if self._indexed:
            first = bisect.bisect_right(self._offsets, position) - 1
            self._pieces, self._start = self._from_chunk(first), self._offsets[first]
            return
        if self._origin is not None:
            self._stream.seek(self._origin)
        elif self._failure:
            raise self._failure
        self._pieces = restore(self._stream, self._threads)

    def _from_chunk(self, first: int) -> Generator[memoryview, None, None]:
        """Reads ahead on threads only once reading has gone on past two chunks."""
        jobs = (self._job(*self._chunks[at]) for at in range(first, len(self._chunks)))
        for job in itertools.islice(jobs, 2):
            yield job().output
        with contextlib.closing(in_order(jobs, self._threads)) as decoded:
            yield from (each.output for each in decoded)

    def _job(self, frame: Frame, number: int) -> Callable[[], Decoded]:
        """Damage is reported when its chunk is wanted, not when that is read ahead."""
        try:
            chunk = frame.chunk(self._stream, number)
        except ContainerError as error:
            return functools.partial(_raise, error)
        return functools.partial(FrameDecoder.of(frame.header).decode, chunk)


def _raise(error: Exception) -> NoReturn:
    raise error
