"""Reading a stream twice: by seeking back, or else through a temporary file."""

import contextlib
import weakref
from collections.abc import Iterator
from typing import Any

from rsse_compress.errors import InputError, option

#: So much of a pipe is held in memory. More goes to a temporary file.
MEMORY_BYTES = 1 << 24


class Replay:
    """Passes a stream on, and after `rewind` passes it on again from the same place."""

    def __init__(self, stream: Any) -> None:
        import tempfile

        self._stream = stream
        self.can_seek = bool(hasattr(stream, "seekable") and stream.seekable())
        self._start = stream.tell() if self.can_seek else 0
        self._is_recording = not self.can_seek
        self._spool = tempfile.SpooledTemporaryFile(MEMORY_BYTES)  # noqa: SIM115
        self._close = weakref.finalize(self, _discard, self._spool)

    def read(self, size: int, /) -> bytes:
        if not self._is_recording and self._close.alive:
            if recorded := self._spool.read(size):
                return recorded
            self._close()
        data: bytes = self._stream.read(size)
        if self._is_recording and isinstance(data, bytes):  # the reader explains anything else
            with _explained():
                self._spool.write(data)
        return data

    def rewind(self) -> None:
        self._is_recording = False
        if self.can_seek:
            self._stream.seek(self._start)
            return
        with _explained():
            self._spool.seek(0)


def _discard(spool: Any) -> None:
    with contextlib.suppress(OSError):  # closing writes what a full disk has refused
        spool.close()


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"the input must be read twice to find its values, and a temporary file cannot hold it "
            f"({error.strerror}); name an unzipped file, set TMPDIR, or for an array give "
            + option("--alphabet")
        ) from None
