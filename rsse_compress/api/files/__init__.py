"""Containers as file objects, in the manner of `gzip.open`."""

import contextlib
import functools
import io
import os
from typing import Any, BinaryIO, Literal, Protocol, TextIO, TypeAlias, Unpack, overload

from rsse_compress.api.files.appending import Addition, between_appends
from rsse_compress.api.files.damage import damage_as_os_error
from rsse_compress.api.files.reading import (
    ContainerFile,
    ContainerReader,
    TextReader,
    opened_to_read,
)
from rsse_compress.api.files.writing import ContainerWriter, Destination, TextWriter
from rsse_compress.api.options import CodingOptions, Distortion, checked_cap, shows
from rsse_compress.container.records import Readable
from rsse_compress.core.outputs import Output, descriptor_named, write_position
from rsse_compress.errors import OptionError
from rsse_compress.planning.options import Options, thread_count

_MODES = [letter + kind for letter in "rwax" for kind in ("", "b", "t")]


class _Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


_Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


@overload
def open(
    file: _Path | Readable,
    mode: Literal["r", "rb"] = "rb",
    *,
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> BinaryIO: ...
@overload
def open(
    file: _Path | Readable,
    mode: Literal["rt"],
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> TextIO: ...
@overload
def open(
    file: _Path | _Writable,
    mode: Literal["w", "wb", "x", "xb", "a", "ab"],
    *,
    threads: int | None = None,
    distortion: Distortion | None = None,
    **options: Unpack[CodingOptions],
) -> BinaryIO: ...
@overload
def open(
    file: _Path | _Writable,
    mode: Literal["wt", "xt", "at"],
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    threads: int | None = None,
    distortion: Distortion | None = None,
    **options: Unpack[CodingOptions],
) -> TextIO: ...
@overload
def open(
    file: _Path | Readable | _Writable = ...,
    mode: str = "rb",
    *,
    filename: _Path | Readable | _Writable = ...,
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
    distortion: Distortion | None = None,
    **options: Unpack[CodingOptions],
) -> BinaryIO | TextIO: ...
@shows(CodingOptions)
def open(
    file: Any = None,
    mode: str = "rb",
    *,
    filename: Any = None,
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
    distortion: Distortion | None = None,
    **options: Any,
) -> Any:
    """Open a path or a binary file. The modes are r, w, x and a, each with b (the default) or t.

    Reading can seek, and decodes only the chunks that it needs. Without `noise` it gives the exact
    data, where the container holds that. Writing takes the coding options.
    A path that is written gets its new content on `close`, or none if an error comes first.
    `filename` and `compresslevel` are gzip's names for `file` and `level`.
    """
    if file is not None and filename is not None:
        raise OptionError("file and filename are the same: give one")
    file = filename if file is None else file
    if mode not in _MODES:
        raise OptionError(f"the mode must be one of {', '.join(_MODES)}, not {mode!r}")
    is_text = mode.endswith("t")
    reading = mode[0] == "r"
    if distortion is not None:
        options["distortion"] = distortion
    if compresslevel is not None and not reading:
        if options.get("level") is not None:
            raise OptionError("level and compresslevel are the same: give one")
        options["level"] = compresslevel or 1
    if not is_text and (encoding, errors, newline) != (None, None, None):
        raise OptionError("encoding, errors and newline are for text modes, such as 'rt'")
    if reading and options:
        raise OptionError(f"reading takes no coding options, and got {next(iter(options))!r}")
    if not reading and (max_output is not None or not noise):
        raise OptionError("max_output and noise are for reading")
    if not _is_path(file) and not hasattr(file, "read" if reading else "write"):
        raise OptionError(f"expected a path or a binary file, not {type(file).__name__}")
    if isinstance(file, io.TextIOBase):
        raise OptionError("the file is open in text mode; open it in binary mode")
    count = thread_count(threads)
    if is_text:
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)  # fails before a file is touched
    if reading:
        reader = _reader(file, count, checked_cap(max_output), noise)
        return TextReader(reader, encoding, errors, newline) if is_text else reader
    checked = Options.of(**options)
    writer = ContainerWriter(_destination(file, mode[0]), checked, count)
    if not is_text:
        return writer
    return TextWriter(writer, encoding, errors, newline, write_through=True)


def _is_path(file: Any) -> bool:
    return isinstance(file, str | bytes | os.PathLike)


def _name(file: Any) -> Any:
    return os.fspath(file) if _is_path(file) else getattr(file, "name", "")


def _reader(file: Any, threads: int, max_output: int | None, noise: bool) -> ContainerFile:
    with contextlib.ExitStack() as owned, damage_as_os_error():
        stream = owned.enter_context(opened_to_read(file)) if _is_path(file) else file
        make = functools.partial(ContainerReader, stream, threads, max_output, noise, owned)
        return ContainerFile(
            between_appends(stream, make) if _is_path(file) else make(), _name(file)
        )


def _destination(file: Any, letter: str) -> Destination:
    if not _is_path(file):
        return Destination(file, _name(file), write_position(file), None)
    path = os.fsdecode(file)
    is_special = descriptor_named(path) is not None or (
        os.path.exists(path) and not os.path.isfile(path)
    )
    if letter == "a" and not is_special:
        addition = Addition(path)
        return Destination(addition.file, _name(file), addition.offset, addition)
    output = Output(path, replace=letter != "x", follow_links=True)
    return Destination(output.file, _name(file), write_position(output.file), output)
