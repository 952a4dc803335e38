"""Appending frames to a path, while other processes may do so too."""

import contextlib
import io
import os
import shutil
import struct
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from types import TracebackType
from typing import BinaryIO, Self, TypeVar

from rsse_compress.api.files.damage import DamagedFileError
from rsse_compress.container import records
from rsse_compress.errors import ContainerError

_Result = TypeVar("_Result")

_COPY_BYTES = 1 << 20
_LOCK_RECORD = struct.Struct("hhqqi4x")  # Linux's struct flock: type, whence, start, length, pid

_threads_turn = threading.Lock()
_lockers: set[int] = set()


def _forget_other_threads() -> None:
    global _threads_turn
    _threads_turn = threading.Lock()
    _lockers.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)


class Addition:
    """Gathers a frame, and appends it under a lock if the `with` block ends well."""

    def __init__(self, path: str) -> None:
        self._name = path
        self._path = os.path.realpath(path)
        try:
            with open(path, "a+b", 0, opener=_open_existing) as target:
                self.offset = between_appends(target, lambda: self._checked_size(target))
        except FileNotFoundError:
            self.offset = 0
        try:
            # Beside the file, since the system's temporary folder may be held in memory.
            self.file = tempfile.TemporaryFile(dir=os.path.dirname(self._path))  # noqa: SIM115
        except OSError as error:
            if not os.path.exists(path):
                raise OSError(error.errno, error.strerror, path) from None
            self.file = tempfile.TemporaryFile()  # noqa: SIM115

    def divert(self, ending: str) -> str | None:
        """If the file exists, spare it: go to its path with `ending`, and return that."""
        if not os.path.exists(self._path):
            return None
        self._path += ending
        return self._path

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        with self.file:
            while kind is None and not self._try_to_append():
                pass

    def _try_to_append(self) -> bool:
        """False if the file was replaced or removed while we waited for its lock."""
        is_new = not os.path.exists(self._path)
        with open(self._path, "a+b", 0) as target, _locked(target):
            if not _is_still_at(self._path, target):
                return False
            size = self._checked_size(target)
            self.file.seek(0)
            try:
                with open(target.fileno(), "ab", closefd=False) as buffered:
                    shutil.copyfileobj(self.file, buffered, _COPY_BYTES)
            except BaseException:
                target.truncate(size)
                if is_new and not size:
                    os.unlink(self._path)
                raise
        return True

    def _checked_size(self, target: BinaryIO) -> int:
        """No reader would get past a frame that is cut short, as by a killed process."""
        size = target.seek(0, io.SEEK_END)
        target.seek(0)
        start = target.read(len(records.MAGIC))
        if start and records.MAGIC.startswith(start) and not _ends_with_index(target, size):
            raise DamagedFileError(
                f"cannot append to {self._name!r}: its last frame is cut short; "
                "save what it holds with rsse-decompress --recover"
            )
        return size


def between_appends(file: BinaryIO, read: Callable[[], _Result]) -> _Result:
    """What `read` gives from the start of the file, whose end may be half written just now."""
    try:
        return read()
    except ContainerError:
        with _locked(file, shared=True):
            file.seek(0)
            return read()


def is_locking() -> bool:
    """Whether this thread holds a file's lock, so that another append here would wait for ever."""
    return threading.get_ident() in _lockers


def _open_existing(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_CREAT)


def _ends_with_index(file: BinaryIO, size: int) -> bool:
    if (trailer := size - records.TRAILER.size) < 0:
        return False
    file.seek(trailer)
    index_size, mark = records.TRAILER.unpack(
        records.read_exactly(file, records.TRAILER.size, "the trailer")
    )
    if mark != records.END_MARK or index_size > trailer:
        return False
    file.seek(trailer - index_size)
    return file.read(len(records.INDEX)) == records.INDEX


def _is_still_at(path: str, file: BinaryIO) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(file.fileno()))
    except FileNotFoundError:
        return False


@contextlib.contextmanager
def _locked(file: BinaryIO, shared: bool = False) -> Iterator[None]:
    """Keeps other threads out, and other processes too where the file system has locks."""
    with contextlib.ExitStack() as held:
        _lockers.add(thread := threading.get_ident())
        held.callback(_lockers.discard, thread)
        held.enter_context(_threads_turn)
        with contextlib.suppress(OSError):
            _lock(file.fileno(), shared, held)
        yield


def _lock(descriptor: int, shared: bool, held: contextlib.ExitStack) -> None:
    """Not `flock`, with which a program may be guarding its own appends: we would wait for ever."""
    if sys.platform == "win32":
        return
    import fcntl

    if sys.platform != "linux":
        fcntl.lockf(descriptor, fcntl.LOCK_SH if shared else fcntl.LOCK_EX)
        held.callback(fcntl.lockf, descriptor, fcntl.LOCK_UN)
        return

    # These locks belong to the open file. That of `lockf` ends when the process closes any other.
    def ask(command: int, kind: int) -> bytes:
        return fcntl.fcntl(descriptor, command, _LOCK_RECORD.pack(kind, os.SEEK_SET, 0, 0, 0))

    kind = fcntl.F_RDLCK if shared else fcntl.F_WRLCK
    *_, holder = _LOCK_RECORD.unpack(ask(fcntl.F_OFD_GETLK, kind))
    if holder != os.getpid():  # or the program holds the file itself, by `lockf`
        ask(fcntl.F_OFD_SETLKW, kind)
        held.callback(ask, fcntl.F_OFD_SETLK, fcntl.F_UNLCK)  # a fork may keep the file open
