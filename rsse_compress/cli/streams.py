"""Which files a command reads and writes, and going on after one fails."""

import contextlib
import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

from rsse_compress.cli.console import EXPECTED, complain, log
from rsse_compress.core.outputs import Output, is_temporary, write_position
from rsse_compress.errors import InputError, OptionError

SUFFIX = ".rsse"
STANDARD = "-"


def shown(name: str) -> str:
    return "(stdin)" if name == STANDARD else name


def has_suffix(name: str) -> bool:
    return name.endswith(SUFFIX) and os.path.basename(name) != SUFFIX


def _standard(stream: Any) -> BinaryIO:
    if stream is None:
        raise OSError(errno.EBADF, "a standard stream is closed")
    return stream.buffer


@contextlib.contextmanager
def reading(name: str, force: bool = False) -> Iterator[BinaryIO]:
    if name != STANDARD:
        with open(name, "rb") as file:
            yield file
    elif _standard(sys.stdin).isatty() and not force:
        raise OptionError("standard input is a terminal: name a file, or see --help")
    else:
        yield _standard(sys.stdin)


def status_of(stream: BinaryIO) -> os.stat_result | None:
    """None unless the stream is a regular file."""
    try:
        status = os.fstat(stream.fileno())
    except OSError:
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def size_of(stream: BinaryIO) -> int | None:
    return status.st_size if (status := status_of(stream)) else None


class Counted(io.BufferedIOBase):
    """Counts what is read, and tells `advance`."""

    def __init__(self, stream: BinaryIO, advance: Callable[[int], None]) -> None:
        self._stream, self._advance, self.count = stream, advance, 0
        self._ahead = b""
        self.name = getattr(stream, "name", None)  # some formats need a file that lies beside it

    def seekable(self) -> bool:
        return status_of(self._stream) is not None

    def tell(self) -> int:
        return self._stream.tell() - len(self._ahead)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """What is read twice counts once."""
        before = self._stream.seek(self.tell())
        self._ahead = b""
        after = self._stream.seek(offset, whence)
        self.count += after - before
        self._advance(after - before)
        return after

    def peek(self, size: int) -> bytes:
        """The next `size` bytes, or fewer at the end. They stay to be read."""
        self._ahead += self._stream.read(max(0, size - len(self._ahead)))
        return self._ahead[:size]

    def read(self, size: int | None = -1) -> bytes:
        if size is None or size < 0:
            data, self._ahead = self._ahead + self._stream.read(), b""
        else:
            data = self.peek(size)
            self._ahead = self._ahead[size:]
        self.count += len(data)
        self._advance(len(data))
        return data


class Inputs:
    """The files of one call, in order.

    Under -r a folder stands for the regular files below it: its containers if `containers`, and
    else all the others. They are listed now, so that no output is taken for an input.
    """

    def __init__(self, given: list[str] | None, recursive: bool, containers: bool) -> None:
        self.names: list[str] = []
        self._unreadable: list[OSError] = []
        for name in given or [STANDARD]:
            if recursive and name != STANDARD and os.path.isdir(name):
                self.names += [path for path in self._below(name) if has_suffix(path) == containers]
            else:
                self.names.append(name)

    def _below(self, top: str) -> Iterator[str]:
        """Links are not followed, as in zstd: they could lead in a circle, or out of the tree."""
        waiting = [top]  # os.walk recurses before Python 3.12, and a tree may be too deep for it
        while waiting:
            try:
                with os.scandir(waiting.pop()) as found:
                    entries = sorted(found, key=lambda entry: entry.name)
                waiting += [
                    each.path for each in entries[::-1] if each.is_dir(follow_symlinks=False)
                ]
                files = [each for each in entries if each.is_file(follow_symlinks=False)]
            except OSError as error:
                self._unreadable.append(error)
            else:
                yield from (each.path for each in files if not is_temporary(each.name))

    def each(self, work: Callable[[str], None]) -> int:
        """Do every input, and return the worst status."""
        status = max(map(complain, self._unreadable), default=0)
        if not self.names:
            log.warning("-r found no file to work on")
        for name in self.names:
            try:
                if name != STANDARD and os.path.isdir(name):
                    raise InputError("Is a directory; -r goes through it")
                work(name)
            except BrokenPipeError:
                raise
            except EXPECTED as error:
                status = max(status, complain(error, shown(name)))
        return status


class Sink(NamedTuple):
    write: Callable[[Any], None]
    offset: int  # the bytes that the output held already


@dataclass
class Targets:
    """Where -o, -c and -f send each input of one call."""

    inputs: Inputs
    output: str | None
    stdout: bool
    force: bool
    _written: int = 0  # by this call, which is all that can be known of a pipe

    def __post_init__(self) -> None:
        if self.output is not None and self.stdout:
            raise OptionError("-o and -c cannot go together")
        if self.output == "":
            raise OptionError("-o needs a name")
        if self.output not in (None, STANDARD) and len(self.inputs.names) > 1:
            raise OptionError("-o takes one input; -c writes several to one stream")

    def destination(self, name: str, default: Callable[[str], str]) -> str:
        return self.output or (STANDARD if self.stdout or name == STANDARD else default(name))

    @contextlib.contextmanager
    def writing(self, path: str, name: str, source: BinaryIO) -> Iterator[Sink]:
        """Opens `path`. A file appears only if the block ends well."""
        like, there = status_of(source), None
        with contextlib.suppress(OSError):
            there = status_of(_standard(sys.stdout)) if path == STANDARD else os.stat(path)
        if like and there and os.path.samestat(like, there):
            raise InputError("the output is the input itself, which is never changed")
        with contextlib.ExitStack() as stack:
            if path == STANDARD:
                file = _standard(sys.stdout)
            else:
                model = None if name == STANDARD else like
                file = stack.enter_context(Output(path, self.force, model)).file

            def named(action: Callable[..., object], *arguments: Any) -> None:
                try:
                    action(*arguments)
                except OSError as error:
                    error.filename = "(stdout)" if path == STANDARD else path
                    raise

            def write(data: Any) -> None:
                named(_write_all, file, data)
                self._written += len(data)

            position = write_position(file)
            yield Sink(write, self._written if position is None else position)
            named(file.flush)


def _write_all(file: BinaryIO, data: Any) -> None:
    """Unbuffered standard output may take a part at a time."""
    view = memoryview(data)
    while view:
        view = view[file.write(view) :]
