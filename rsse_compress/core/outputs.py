"""Output files that appear whole or not at all."""

import contextlib
import errno
import functools
import os
import re
import secrets
import shutil
import stat
import sys
import tempfile
import threading
from types import TracebackType
from typing import Any, BinaryIO, Self

_MOST_LINKS = 40  # as Linux follows

_unfinished: set[str] = set()
_creating = threading.RLock()


def remove_unfinished() -> None:
    """For a process that is about to die: delete every temporary file, and allow no new one."""
    _creating.acquire()
    for path in list(_unfinished):
        with contextlib.suppress(OSError):
            os.unlink(path)


def _forget_unfinished() -> None:
    """They are the parent's to finish or remove."""
    global _creating
    _unfinished.clear()
    _creating = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_unfinished)


def descriptor_named(path: str) -> int | None:
    """The open descriptor that a path such as /dev/stdout or /dev/fd/3 stands for."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        if re.fullmatch(rf"/dev/fd|/proc/{os.getpid()}(/task/\d+)?/fd", folder):
            return int(name) if re.fullmatch(r"[0-9]{1,9}", name) else None
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def write_position(stream: Any) -> int | None:
    """Where in its file the next write to `stream` lands. None for a pipe and its like."""
    try:
        position: int = stream.tell()
    except (AttributeError, OSError, ValueError):
        return None
    if sys.platform != "win32":
        import fcntl

        # A descriptor that the shell opened with >> stands at 0 until its first write.
        with contextlib.suppress(AttributeError, OSError, ValueError):
            if fcntl.fcntl(stream.fileno(), fcntl.F_GETFL) & os.O_APPEND:
                return max(position, os.fstat(stream.fileno()).st_size)
    return position


class Output:
    """Writes beside `path`, and takes its name on `commit`.

    Devices, pipes and open descriptors are written directly. `like` is a file whose permissions and
    times the output gets.
    """

    def __init__(self, path: str, replace: bool, like: os.stat_result | None = None) -> None:
        self._name = path
        self._path = os.path.realpath(path)
        self._replace = replace
        self._like = like
        self._temporary = ""
        self.file: BinaryIO
        if (descriptor := descriptor_named(path)) is not None:
            # Opening it by name would empty the file behind it, and forget that it appends.
            try:
                self.file = open(os.dup(descriptor), "wb")  # noqa: SIM115
            except OSError as error:
                raise OSError(error.errno, error.strerror, path) from None
            return
        model = like
        with contextlib.suppress(FileNotFoundError):
            status = os.stat(path)
            if not stat.S_ISREG(status.st_mode):
                self.file = open(path, "wb")  # noqa: SIM115
                return
            model = like or status
        if not replace and os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)
        self._temporary = os.path.join(os.path.dirname(self._path), f".rsse-{secrets.token_hex(8)}")
        _unfinished.add(self._temporary)
        mode = model.st_mode & 0o777 if model else 0o666
        try:
            opener = functools.partial(os.open, mode=mode)
            with _creating:
                self.file = open(self._temporary, "xb", opener=opener)  # noqa: SIM115
        except OSError as error:
            _unfinished.discard(self._temporary)
            raise OSError(error.errno, error.strerror, path) from None

    def commit(self) -> None:
        try:
            self.file.close()
            if self._temporary:
                self._take_name()
        finally:
            self.abandon()

    def abandon(self) -> None:
        with contextlib.suppress(OSError):
            self.file.close()
        with contextlib.suppress(OSError):
            os.unlink(self._temporary)
        _unfinished.discard(self._temporary)

    def _take_name(self) -> None:
        if like := self._like:
            with contextlib.suppress(OSError):  # some file systems keep neither
                os.utime(self._temporary, ns=(like.st_atime_ns, like.st_mtime_ns))
                os.chmod(self._temporary, like.st_mode & 0o777)
        if not self._replace:
            with contextlib.suppress(OSError):  # a link never replaces; not every system has them
                os.link(self._temporary, self._path)
                return
            if os.path.lexists(self._path):
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), self._name)
        os.replace(self._temporary, self._path)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if kind is None:
            self.commit()
        else:
            self.abandon()


class Addition:
    """Gathers what is to follow a file's content, and appends it if the `with` block ends well."""

    def __init__(self, path: str) -> None:
        with contextlib.ExitStack() as stack:
            self._target = stack.enter_context(open(path, "ab"))
            try:
                # Beside the file, since the system's temporary folder may be held in memory.
                self.file = tempfile.TemporaryFile(dir=os.path.dirname(os.path.abspath(path)))  # noqa: SIM115
            except OSError:
                self.file = tempfile.TemporaryFile()  # noqa: SIM115
            stack.pop_all()
        self.offset = self._target.tell()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        with self._target, self.file:
            if kind is None:
                self._append()

    def _append(self) -> None:
        descriptor = self._target.fileno()
        size = os.fstat(descriptor).st_size
        self.file.seek(0)
        try:
            with open(descriptor, "ab", closefd=False) as target:
                shutil.copyfileobj(self.file, target)
        except BaseException:
            os.ftruncate(descriptor, size)
            raise
