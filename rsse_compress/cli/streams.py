"""Which files a command reads and writes, and going on after one fails."""

import contextlib
import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import typer

from rsse_compress.cli.console import EXPECTED, complain
from rsse_compress.core.outputs import Output
from rsse_compress.errors import InputError, OptionError

SUFFIX = ".rsse"
STANDARD = "-"


def shown(name: str) -> str:
    return "(stdin)" if name == STANDARD else name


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

    def read(self, size: int | None = -1) -> bytes:
        data = self._stream.read(-1 if size is None else size)
        self.count += len(data)
        self._advance(len(data))
        return data


@dataclass(frozen=True)
class Targets:
    """The inputs of one call, and where -o, -c and -f send each."""

    names: list[str]
    output: str | None
    stdout: bool
    force: bool

    def __post_init__(self) -> None:
        if self.output is not None and self.stdout:
            raise OptionError("-o and -c cannot go together")
        if self.output == "":
            raise OptionError("-o needs a name")
        if self.output not in (None, STANDARD) and len(self.names) > 1:
            raise OptionError("-o takes one input; -c writes several to one stream")

    def destination(self, name: str, default: Callable[[str], str]) -> str:
        return self.output or (STANDARD if self.stdout or name == STANDARD else default(name))

    @contextlib.contextmanager
    def writing(self, path: str, name: str, source: BinaryIO) -> Iterator[Callable[[Any], object]]:
        """The function that writes to `path`. A file appears only if the block ends well."""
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

            yield lambda data: named(_write_all, file, data)
            named(file.flush)

    def each(self, work: Callable[[str], None]) -> None:
        """Do every input, and exit with the worst status."""
        status = 0
        for name in self.names:
            try:
                work(name)
            except BrokenPipeError:
                raise
            except EXPECTED as error:
                status = max(status, complain(error, shown(name)))
        raise typer.Exit(status)


def _write_all(file: BinaryIO, data: Any) -> None:
    """Unbuffered standard output may take a part at a time."""
    view = memoryview(data)
    while view:
        view = view[file.write(view) :]
