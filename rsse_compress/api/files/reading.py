"""A container as a file to read."""

import bisect
import contextlib
import functools
import io
import itertools
import operator
import os
from collections.abc import Callable, Generator, Iterator
from typing import Any, BinaryIO, NoReturn, cast

from rsse_compress.api.files.damage import damage_as_os_error
from rsse_compress.container.budget import Budget
from rsse_compress.container.seeking import Frame, find_frames
from rsse_compress.errors import ContainerError, RSSEError
from rsse_compress.formats import FORMATS
from rsse_compress.pipeline.chunks import Decoded, FrameDecoder
from rsse_compress.pipeline.decompress import restore
from rsse_compress.pipeline.pool import in_order

_FIXED_WIDTH = ("raw", "bytes", "npy", "fasta")


class OwnPosition(io.RawIOBase):
    """A file read by offset, since forked processes would share its descriptor's position."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._position = file.tell()

    def fileno(self) -> int:
        return self._file.fileno()

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        base = self._file.seek(0, whence) if whence == io.SEEK_END else self._position * whence
        self._position = base + offset
        return self._position

    def read(self, size: int = -1) -> bytes:
        data = os.pread(self._file.fileno(), size, self._position)
        self._position += len(data)
        return data


@contextlib.contextmanager
def opened_to_read(path: Any) -> Iterator[BinaryIO]:
    """With no buffer, which would read more than a small chunk."""
    with open(path, "rb", 0) as file:
        has_offsets = file.seekable() and hasattr(os, "pread")
        yield cast(BinaryIO, OwnPosition(file) if has_offsets else file)


class _Watched:
    """Notes whether a stream has given any byte."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.is_empty = True

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        self.is_empty &= not data
        return data


class ContainerReader(io.RawIOBase):
    """Seeks by the index. A pipe, or output whose offsets the index lacks, is read through."""

    def __init__(
        self,
        stream: BinaryIO,
        threads: int,
        max_output: int | None,
        noise: bool,
        owned: contextlib.ExitStack,
    ) -> None:
        self._stream = stream
        self._threads = threads
        self._max_output = max_output
        self._noise = noise
        self._owned = contextlib.ExitStack()
        self._pieces: Generator[memoryview, None, None] | None = None
        self._piece = memoryview(b"")
        self._start = 0  # of the piece, in the output
        self._position = 0
        self._failure: BaseException | None = None
        self._origin = stream.tell() if getattr(stream, "seekable", bool)() else None
        budget = Budget(max_output)
        frames = []
        if self._origin is not None and stream.read(1):
            stream.seek(self._origin)
            frames = find_frames(stream, budget)
        self._indexed = bool(frames) and all(_fits_index(frame, noise) for frame in frames)
        self._chunks = [(frame, at) for frame in frames for at in range(len(frame.entries))]
        sizes = (frame.entries[at].output_size for frame, at in self._chunks)
        self._offsets = [0, *itertools.accumulate(sizes)]
        budget.take(self._offsets[-1])
        self._owned = owned.pop_all()

    @property
    def can_rewind(self) -> bool:
        return self._origin is not None

    def fileno(self) -> int:
        return self._stream.fileno()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """Forwards, at least."""
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        if whence == io.SEEK_END and not self.can_rewind:
            raise io.UnsupportedOperation("a container in a pipe cannot seek from its end")
        base = self._size() if whence == io.SEEK_END else self._position * whence
        if (position := base + operator.index(offset)) < 0:
            raise ValueError(f"negative seek position {position}")
        if position < self._start and not self.can_rewind:
            raise io.UnsupportedOperation("a container in a pipe seeks only forwards")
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
                with damage_as_os_error():
                    piece = next(self._pieces, None)
            except BaseException as error:
                self._pieces = None
                self._failure = error
                raise
            if piece is None:
                return False
            self._start += len(self._piece)
            self._piece = piece
        return True

    def _restart(self, position: int) -> None:
        if self._pieces:
            self._pieces.close()
        self._piece = memoryview(b"")
        self._start = 0
        if self._indexed:
            first = bisect.bisect_right(self._offsets, position) - 1
            self._pieces = self._from_chunk(first)
            self._start = self._offsets[first]
            return
        if self._origin is not None:
            self._stream.seek(self._origin)
        elif self._failure:
            raise self._failure
        self._pieces = self._from_start()

    def _from_start(self) -> Generator[memoryview, None, None]:
        """As in gzip, an empty file holds no bytes."""
        stream = _Watched(self._stream)
        try:
            yield from restore(stream, self._threads, self._max_output, noise=self._noise)
        except ContainerError:
            if not stream.is_empty:
                raise

    def _from_chunk(self, first: int) -> Generator[memoryview, None, None]:
        """Reads ahead on threads only once reading has gone on past two chunks."""
        budget = Budget(self._max_output)  # afresh, so that seeking to and fro never uses it up
        jobs = self._jobs(first, budget)
        for job in itertools.islice(jobs, 2):
            yield job().output
        with contextlib.closing(in_order(jobs, budget.threads(self._threads))) as decoded:
            yield from (each.output for each in decoded)

    def _jobs(self, first: int, budget: Budget) -> Iterator[Callable[[], Decoded]]:
        """A fault is reported when its chunk is wanted, not when that is read ahead."""
        decoder = None
        job: Callable[[], Decoded]
        for at in range(first, len(self._chunks)):
            frame, number = self._chunks[at]
            try:
                if decoder is None or decoder.header is not frame.header:
                    decoder = FrameDecoder.of(frame.header, budget, self._noise)
                job = functools.partial(decoder.decode, frame.chunk(self._stream, number, budget))
            except RSSEError as error:
                job = functools.partial(_raise, error)
            yield job


class ContainerFile(io.BufferedIOBase):
    """It is no `BufferedReader`, because NumPy would read past one of those to its descriptor."""

    mode = "rb"

    def __init__(self, reader: ContainerReader, name: str | bytes | int) -> None:
        self.name = name
        self.raw = reader
        self.claims_to_seek = reader.can_rewind
        self._buffer = io.BufferedReader(reader)

    def fileno(self) -> int:
        return self._buffer.fileno()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self.claims_to_seek

    def tell(self) -> int:
        return self._buffer.tell()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._buffer.seek(offset, whence)

    def rewind(self) -> None:
        self.seek(0)

    def peek(self, size: int = 0) -> bytes:
        return self._buffer.peek(size)

    def read(self, size: int | None = -1) -> bytes:
        return self._buffer.read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._buffer.read1(size)

    def readinto(self, buffer: Any) -> int:
        return self._buffer.readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._buffer.readline(size)

    def close(self) -> None:
        self._buffer.close()
        super().close()


class TextReader(io.TextIOWrapper):
    def __init__(
        self, file: ContainerFile, encoding: str | None, errors: str | None, newline: str | None
    ) -> None:
        # A wrapper asks once whether its file seeks, and refuses `tell` for ever if it does not.
        file.claims_to_seek = True
        super().__init__(cast(BinaryIO, file), encoding, errors, newline)
        file.claims_to_seek = file.raw.can_rewind


def _fits_index(frame: Frame, noise: bool) -> bool:
    """The index counts bytes before gzip, and with the noise, which may spell 9 as 10."""
    is_fixed_width = frame.header.format in map(FORMATS.index, _FIXED_WIDTH)
    return not frame.header.gzipped and (noise or is_fixed_width)


def _raise(error: Exception) -> NoReturn:
    raise error
