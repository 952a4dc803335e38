"""Reading ahead in a stream that cannot seek, and reading through gzip."""

import contextlib
import copy
import io
import zlib
from collections.abc import Iterator
from typing import Any

from zlib_ng import zlib_ng

from rsse_compress.container.records import Readable
from rsse_compress.errors import InputError
from rsse_compress.formats.replay import Replay

GZIP_MAGIC = b"\x1f\x8b\x08"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_GZIP_STEP = 1 << 16
_DAMAGE: Any = zlib_ng.error  # its stub does not say that it is a class


class Reader:
    """A stream whose reads are short only at its end, so nothing depends on a pipe's timing."""

    def __init__(self, stream: Readable) -> None:
        self._stream = stream
        self._ahead = b""
        self._start = 0
        self._ended = False
        self.position = 0

    def _fill(self, size: int) -> None:
        missing = size - (len(self._ahead) - self._start)
        if missing <= 0 or self._ended:
            return
        parts = [self._ahead[self._start :]] if missing < size else []
        while missing > 0:
            part = self._stream.read(missing)
            if part is None:
                raise InputError("the input is a non-blocking stream that has no data ready")
            if isinstance(part, str):
                raise InputError("the input is open in text mode; open it in binary mode")
            if not part:
                self._ended = True
                break
            parts.append(part)
            missing -= len(part)
        self._ahead, self._start = b"".join(parts), 0

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, without moving on."""
        self._fill(size)
        return self._ahead[self._start : self._start + size]

    def skip(self, size: int) -> None:
        """Move past bytes that `peek` has shown."""
        self._start += size
        self.position += size

    def read(self, size: int, /) -> bytes:
        data = self.peek(size)
        self.skip(len(data))
        return data

    @contextlib.contextmanager
    def first_pass(self) -> Iterator[tuple["Reader", bool]]:
        """Another reader of what is left, and whether going back is free. This one stays put."""
        self._stream = replay = Replay(self._stream)
        yield copy.copy(self), replay.can_seek
        replay.rewind()

    def exactly(self, size: int, subject: str) -> bytes:
        """The next `size` bytes, which belong to `subject`."""
        data = self.read(size)
        if len(data) < size:
            raise InputError(f"{subject} is cut short: the input ends after {self.position} bytes")
        return data


class Gunzip:
    """The content of a gzip stream, of any number of members.

    zlib-ng's own file class cannot read a header that is longer than its buffer.
    """

    def __init__(self, stream: Readable) -> None:
        self._stream = stream
        self._member: Any = zlib_ng.decompressobj(_GZIP_WINDOW)
        self._unread = b""

    def read(self, size: int, /) -> bytes:
        while size:
            data = self._unread or self._stream.read(_GZIP_STEP)
            self._unread = b""
            if self._member.eof:
                if not data:
                    break
                if not (data := data.lstrip(b"\0")):  # tapes and tar pad a file with zeros
                    continue
                self._member = zlib_ng.decompressobj(_GZIP_WINDOW)
            if content := self._inflate(data, size):
                return content
            if not data and not self._member.eof:
                raise InputError("the gzip data is damaged or cut short: it ends in a member")
        return b""

    def _inflate(self, data: bytes, size: int) -> bytes:
        member = self._member
        try:
            content: bytes = member.decompress(data, size)
        except _DAMAGE as error:
            raise InputError(f"the gzip data is damaged or cut short: {error}") from None
        self._unread = member.unused_data if member.eof else member.unconsumed_tail
        return content


def gunzip_start(data: bytes, size: int) -> bytes:
    """Up to `size` bytes of content, or as many as can be had from the start of a gzip file."""
    content = bytearray()
    member, rest, part = zlib.decompressobj(_GZIP_WINDOW), io.BytesIO(data), b""
    with contextlib.suppress(zlib.error):
        # Small parts, because damage loses all that the part would have given.
        while len(content) < size and (part := part or rest.read(256)):
            content += member.decompress(part, size - len(content))
            part = member.unused_data
            if member.eof:
                member = zlib.decompressobj(_GZIP_WINDOW)
    return bytes(content)
