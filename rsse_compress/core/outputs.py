"""Output files that appear whole or not at all."""

import contextlib
import errno
import functools
import os
import re
import stat
import sys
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


def is_temporary(name: str) -> bool:
    """Whether a file of this name is an output that is not whole yet, or never became so."""
    return re.fullmatch(r"\.rsse-[0-9a-f]{16}", name) is not None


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

    Devices, pipes and open descriptors are written directly. A link to a file is replaced, unless
    `follow_links`. The output gets the owner, permissions and times of `like`, or else the owner
    and permissions of the file that it replaces.
    """

    def __init__(
        self,
        path: str,
        replace: bool,
        like: os.stat_result | None = None,
        follow_links: bool = False,
    ) -> None:
        self._name = path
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
        replaces_link = not follow_links and os.path.islink(path)
        old = None
        with contextlib.suppress(OSError if replaces_link else FileNotFoundError):
            old = os.stat(path)
        if old and not stat.S_ISREG(old.st_mode):
            self.file = open(path, "wb")  # noqa: SIM115
            return
        if not replace and os.path.lexists(path):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)
        # The target of a link is no model: whoever made the link chose it.
        self._model = like or (None if replaces_link else old)
        folder, name = os.path.split(path if replaces_link else os.path.realpath(path))
        folder = os.path.realpath(folder)
        self._path = os.path.join(folder, name)
        self._temporary = os.path.join(folder, f".rsse-{os.urandom(8).hex()}")
        _unfinished.add(self._temporary)
        try:
            opener = functools.partial(os.open, mode=0o600 if self._model else 0o666)
            with _creating:
                self.file = open(self._temporary, "xb", opener=opener)  # noqa: SIM115
        except OSError as error:
            _unfinished.discard(self._temporary)
            raise OSError(error.errno, error.strerror, path) from None

    def divert(self, ending: str) -> str | None:
        """Spare the file to replace, if any: go to its path with `ending`, and return that."""
        if not self._temporary or not os.path.exists(self._path):
            return None
        self._name = self._path = self._path + ending
        self._replace = False
        return self._path

    def commit(self) -> None:
        try:
            if self._temporary and self._model and not self.file.closed:
                _take_owner_and_permissions(self.file.fileno(), self._model)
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
            with contextlib.suppress(OSError):  # some file systems keep none
                os.utime(self._temporary, ns=(like.st_atime_ns, like.st_mtime_ns))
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


def _take_owner_and_permissions(descriptor: int, model: os.stat_result) -> None:
    """As far as this user and this file system may. Only root can give a file away."""
    if sys.platform == "win32":
        return
    mode = model.st_mode & 0o777
    try:
        os.fchown(descriptor, -1, model.st_gid)
    except OSError:
        if os.fstat(descriptor).st_gid != model.st_gid:
            # Our own group must get no right that the model denies to others.
            rights_of_others = mode & stat.S_IRWXO
            mode &= ~stat.S_IRWXG | (rights_of_others << 3)
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, mode)
    with contextlib.suppress(OSError):
        os.fchown(descriptor, model.st_uid, -1)
