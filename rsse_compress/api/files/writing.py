"""A container as a file to write."""

import atexit
import contextlib
import gc
import io
import operator
import os
import sys
import tempfile
import threading
import warnings
import weakref
from types import TracebackType
from typing import IO, Any, BinaryIO, NamedTuple, cast

from rsse_compress.api.files.appending import Addition, is_locking
from rsse_compress.api.files.endings import Ending, Users
from rsse_compress.api.files.feeding import Feeder
from rsse_compress.api.objects import open_job, warnings_for
from rsse_compress.core.outputs import Output
from rsse_compress.errors import InputError, RSSEWarning
from rsse_compress.pipeline.pool import THREAD_NAME
from rsse_compress.planning.options import Options

_STEP_BYTES = 1 << 20

_unclosed: "weakref.WeakSet[ContainerWriter]" = weakref.WeakSet()
_left_for_exit: "list[ContainerWriter]" = []
#: The files of each open writer, or the garbage collector could close them before the writer.
_in_use: dict[int, list[object]] = {}
#: The bytes written so far to streams that cannot tell, such as pipes.
_sent: "weakref.WeakKeyDictionary[IO[bytes], int]" = weakref.WeakKeyDictionary()


class Destination(NamedTuple):
    stream: IO[bytes]
    name: str | bytes | int
    offset: int | None  # of the new frame; None if the stream cannot tell
    owned: Output | Addition | None  # for a path. Leaving it with an error undoes the writing


class _Frame:
    """Compresses into a destination. It knows no writer, so its thread keeps none alive."""

    def __init__(self, destination: Destination, options: Options, threads: int) -> None:
        self._stream = destination.stream
        self._options = options
        self._threads = threads
        self._offset = destination.offset
        self.size = 0
        self.warnings: list[RSSEWarning] = []

    def compress(self, source: BinaryIO) -> None:
        job = open_job(source, self._options)
        offset = self._offset or 0
        with contextlib.suppress(TypeError):  # not every object can be a weak key
            offset = offset or _sent.get(self._stream, 0)
        job.run(self._write, self._threads, offset=offset)
        self.warnings = warnings_for(job, job.source.warning, job.source.late_warning)
        if self._offset is None:
            with contextlib.suppress(TypeError):
                _sent[self._stream] = offset + self.size

    def _write(self, data: bytes) -> None:
        """Leaves nothing in a buffer, which a forked child would write a second time."""
        self.size += len(data)
        count = self._stream.write(data)
        while isinstance(self._stream, io.RawIOBase) and (data := data[count:]):
            count = self._stream.write(data)
        getattr(self._stream, "flush", bool)()


class ContainerWriter(io.BufferedIOBase):
    """An error in the data is raised by a later `write`, or by `close`.

    A writer that is dropped, or still open when the program ends well, is closed. Only the process
    that opened it can write or finish it.
    """

    mode = "wb"

    def __init__(self, destination: Destination, options: Options, threads: int) -> None:
        self.name = destination.name
        self._destination = destination
        self._frame = _Frame(destination, options, threads)
        self._feeder = Feeder(self._frame.compress)
        self._position = 0
        self._failure: BaseException | None = None
        self._lock = threading.RLock()
        self._process = os.getpid()
        self._users = Users()
        self._side_door: IO[bytes] | None = None
        self._descriptor_lent = False
        self._wrapper_dropped = False
        _in_use[id(self)] = [destination, self._feeder]
        _unclosed.add(self)

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """Forwards only. A text wrapper asks this before it writes a byte-order mark."""
        return True

    def tell(self) -> int:
        self.write(b"")
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """As in a gzip file, the gap is filled with zeros."""
        gap = operator.index(offset) - self.tell() * (whence == io.SEEK_SET)
        if gap < 0:
            raise io.UnsupportedOperation("a container that is being written seeks only forwards")
        for start in range(0, gap, _STEP_BYTES):
            self.write(bytes(min(_STEP_BYTES, gap - start)))
        return self._position

    def rewind(self) -> None:
        raise io.UnsupportedOperation("a container that is being written cannot be rewound")

    def fileno(self) -> int:
        """For a file object, its own. For a path, a temporary file's, whose content is taken in.

        Pillow and `ndarray.tofile` write straight to the descriptor of any file that has one.
        """
        self.write(b"")
        if self._destination.owned is None:
            self._descriptor_lent = True
            return self._destination.stream.fileno()
        if self._side_door is None:
            self._side_door = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._side_door.seek(self._position)
            _in_use[id(self)].append(self._side_door)
        return self._side_door.fileno()

    def write(self, data: Any) -> int:
        if self.closed:
            raise ValueError("write to a closed file")
        if self._process != os.getpid():
            raise InputError(
                "this container was opened before a fork; only the parent can write it"
            )
        view = memoryview(data)
        view = view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
        with self._lock:
            self._users.add_current()
            self._push(view)
        return len(view)

    def _push(self, data: memoryview) -> None:
        if self._failure:
            raise self._failure
        try:
            if door := self._side_door:
                door.seek(self._position)
                while direct := door.read(_STEP_BYTES):
                    self._feeder.push(memoryview(direct))
                    self._position += len(direct)
                door.truncate(0)
                door.seek(self._position + len(data))
            self._feeder.push(data)
        except Exception as error:
            self._failure = error
            raise
        except BaseException:
            self._failure = InputError("a write was interrupted, so the container is abandoned")
            raise
        self._position += len(data)

    def abandon(self) -> None:
        """Close without ending the frame, and undo what can be undone."""
        self._failure = self._failure or InputError("the container was abandoned")
        with contextlib.suppress(Exception):
            self.close()

    def _dealloc_warn(self, wrapper: object) -> None:
        """A wrapper from `io` calls this before it closes us, if it was dropped and not closed."""
        self._wrapper_dropped = True

    def close(self) -> None:
        if self._wrapper_dropped:
            self._wrapper_dropped = False
            self.__del__()
            return
        if self._process != os.getpid():
            super().close()
            return
        with self._lock:
            if self.closed:
                return
            super().close()
            del _in_use[id(self)]
            self._users.release()
            with self._destination.owned or contextlib.nullcontext():
                self._finish()
        for warning in self._frame.warnings:
            warnings.warn(warning, stacklevel=2)

    def _finish(self) -> None:
        try:
            self._push(memoryview(b""))
            self._check_no_direct_writes()
            self._feeder.finish()
        finally:
            self._feeder.close(wait=not sys.is_finalizing())  # by then no other thread runs
            if self._side_door:
                self._side_door.close()

    def _check_no_direct_writes(self) -> None:
        stream, _, offset, _ = self._destination
        if not self._descriptor_lent or offset is None:
            return
        if os.lseek(stream.fileno(), 0, os.SEEK_CUR) > offset + self._frame.size:
            raise InputError(
                "bytes were written through fileno(), past the compressor; give rsse.open a path"
            )

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if kind is None:
            self.close()
        else:
            self.abandon()

    def __del__(self) -> None:
        if self.closed or self._process != os.getpid():
            return
        if self._failure or sys.is_finalizing():
            self.abandon()
        elif _may_hold_up_compression():
            _close_later(self, self._users.ending())
        else:
            self.close_after(self._users.ending())

    def close_at_exit(self) -> None:
        if self.closed or self._process != os.getpid():
            return
        ending = Ending.FAILED if self._failure else self._users.ending_at_exit()
        if ending != Ending.FAILED:
            _flush_wrappers(self)
        self.close_after(ending)

    def close_after(self, ending: Ending) -> None:
        """For a writer that was left open. What may be partial must not replace a whole file."""
        owned = self._destination.owned
        beside = None
        if ending == Ending.UNKNOWN and owned:
            beside = owned.divert(f".unclosed-{os.urandom(4).hex()}")
        if ending == Ending.FAILED:
            self.abandon()
            message = f"the container {self.name!r} was abandoned: it was open when its writer died"
            warnings.warn(message, RSSEWarning, stacklevel=1)
        self.close()
        if beside:
            message = (
                f"{self.name!r} stays as it was, since the program may have failed with it open; "
                f"what was written is in {beside!r}. Close the file, or use `with`"
            )
            warnings.warn(message, RSSEWarning, stacklevel=1)


class TextWriter(io.TextIOWrapper):
    """Abandons the container when a `with` block fails, as the binary writer does."""

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        cast(ContainerWriter, self.buffer).__exit__(kind, error, trace)

    def __del__(self) -> None:
        """It holds nothing back, and the binary writer knows when it is safe to close."""


def _may_hold_up_compression() -> bool:
    """The garbage collector can strike in a thread, or under a lock, that closing waits for."""
    compiler = sys.modules.get("numba.core.compiler_lock")
    compiling = compiler is not None and compiler.global_compiler_lock.is_locked()
    return compiling or is_locking() or threading.current_thread().name == THREAD_NAME


def _close_later(writer: ContainerWriter, ending: Ending) -> None:
    try:
        threading.Thread(target=writer.close_after, args=[ending], daemon=False).start()
    except RuntimeError:
        _left_for_exit.append(writer)
        _unclosed.add(writer)


def _flush_wrappers(file: Any) -> None:
    """The program may have put buffers of its own around a writer."""
    for holder in gc.get_referrers(file):
        if isinstance(holder, io.TextIOWrapper | io.BufferedWriter):
            _flush_wrappers(holder)
            holder.flush()


class _AfterExitHandlers:
    """Closes the writers that are left, after the handlers of `atexit`, which may still use them.

    `atexit` lets go of its handlers' arguments once all have run, while threads and imports work.
    """

    def __del__(self) -> None:
        with contextlib.ExitStack() as each:  # one failure must not stop the rest
            for writer in list(_unclosed):
                each.callback(writer.close_at_exit)


atexit.register(id, _AfterExitHandlers())
