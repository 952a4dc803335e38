"""Output files that appear whole or not at all."""

import contextlib
import errno
import functools
import os
import secrets
import stat
import threading
from types import TracebackType
from typing import BinaryIO, Self

_unfinished: set[str] = set()
_creating = threading.RLock()


def remove_unfinished() -> None:
    """For a process that is about to die: delete every temporary file, and allow no new one."""
    _creating.acquire()
    for path in list(_unfinished):
        with contextlib.suppress(OSError):
            os.unlink(path)


class Output:
    """Writes beside `path`, and takes its name on `commit`. Devices and pipes are written directly.

    `like` is a file whose permissions and times the output gets.
    """

    def __init__(self, path: str, replace: bool, like: os.stat_result | None = None) -> None:
        self._name, self._path, self._replace, self._like = (
            path,
            os.path.realpath(path),
            replace,
            like,
        )
        self._temporary, model = "", like
        with contextlib.suppress(FileNotFoundError):
            status = os.stat(path)
            if not stat.S_ISREG(status.st_mode):
                self.file: BinaryIO = open(path, "wb")  # noqa: SIM115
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
