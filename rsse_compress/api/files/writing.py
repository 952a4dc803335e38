"""A container as a file to write."""

import contextlib
import io
import threading
import warnings
from types import TracebackType
from typing import IO, Any, BinaryIO, cast

from rsse_compress.errors import InputError, RSSEWarning
from rsse_compress.pipeline.compress import Job
from rsse_compress.planning.options import Options

_BUFFER_BYTES = 1 << 21


class _Pipe:
    """A bounded buffer between two threads. Either side can break it with an error."""

    def __init__(self) -> None:
        self._data, self._ended, self._changed = bytearray(), False, threading.Condition()
        self.failure: BaseException | None = None

    def write(self, data: memoryview) -> None:
        for start in range(0, len(data), _BUFFER_BYTES):
            with self._changed:
                self._changed.wait_for(lambda: len(self._data) < _BUFFER_BYTES or self.failure)
                if self.failure:
                    raise self.failure
                self._data += data[start : start + _BUFFER_BYTES]
                if len(self._data) >= _BUFFER_BYTES // 2:
                    self._changed.notify_all()

    def read(self, size: int) -> bytes:
        with self._changed:
            self._changed.wait_for(lambda: self._data or self._ended)
            if self.failure:
                raise self.failure
            data = bytes(self._data[:size])
            del self._data[:size]
            self._changed.notify_all()
            return data

    def end(self, failure: BaseException | None = None) -> None:
        with self._changed:
            self._ended, self.failure = True, self.failure or failure
            self._changed.notify_all()


class ContainerWriter(io.BufferedIOBase):
    """Formats pull their input, so a thread runs the compressor on what `write` hands it.

    An error in the data is raised by a later `write`, or by `close`.
    """

    def __init__(
        self, stream: IO[bytes], options: Options, threads: int, owned: contextlib.ExitStack
    ) -> None:
        self._pipe, self._owned, self._position = _Pipe(), owned, 0
        self._warnings: list[str] = []
        arguments = self._pipe, stream, options, threads, self._warnings
        self._thread = threading.Thread(target=_compress, args=arguments, daemon=True)
        self._thread.start()

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def write(self, data: Any) -> int:
        if self.closed:
            raise ValueError("write to a closed file")
        view = memoryview(data)
        self._pipe.write(
            view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
        )
        self._position += view.nbytes
        return view.nbytes

    def abandon(self) -> None:
        """Close without ending the frame, and undo what can be undone."""
        stop = InputError("the container was abandoned")
        self._pipe.end(stop)
        with contextlib.suppress(Exception):
            self.close()

    def close(self) -> None:
        if self.closed:
            return
        super().close()
        with self._owned:
            self._pipe.end()
            self._thread.join()
            if self._pipe.failure:
                raise self._pipe.failure
        for warning in self._warnings:
            warnings.warn(warning, RSSEWarning, stacklevel=2)

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if kind is None:
            self.close()
        else:
            self.abandon()


class TextWriter(io.TextIOWrapper):
    """Abandons the container when a `with` block fails, as the binary writer does."""

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if kind is None:
            self.close()
        else:
            cast(ContainerWriter, self.buffer).abandon()


def _compress(
    pipe: _Pipe, stream: IO[bytes], options: Options, threads: int, notes: list[str]
) -> None:
    try:
        job = Job.open(cast(BinaryIO, pipe), options)
        notes += filter(None, [job.source.warning])
        job.run(stream.write, threads)
    except BaseException as error:
        pipe.end(error)
