"""Containers as file objects, in the manner of `gzip.open`."""

import builtins
import contextlib
import io
import os
from typing import IO, Any

from rsse_compress.api.files.reading import ContainerReader
from rsse_compress.api.files.writing import ContainerWriter, TextWriter
from rsse_compress.core.outputs import Output
from rsse_compress.errors import OptionError
from rsse_compress.planning.options import Options, thread_count

_MODES = [letter + kind for letter in "rwax" for kind in ("", "b", "t")]


def open(
    file: Any,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    threads: int | None = None,
    **options: Any,
) -> IO[Any]:
    """Open a path or a binary file. The modes are r, w, x and a, each with b (the default) or t.

    Reading can seek, and decodes only the chunks that it needs. Writing takes the coding options.
    A path that is written gets its new content on `close`, or none if an error comes first.
    """
    if mode not in _MODES:
        raise OptionError(f"the mode must be one of {', '.join(_MODES)}, not {mode!r}")
    text, reading = mode.endswith("t"), mode[0] == "r"
    if not text and (encoding, errors, newline) != (None, None, None):
        raise OptionError("encoding, errors and newline are for text modes, such as 'rt'")
    if reading and options:
        raise OptionError(f"reading takes no coding options, and got {next(iter(options))!r}")
    is_path = isinstance(file, str | bytes | os.PathLike)
    if not is_path and not hasattr(file, "read" if reading else "write"):
        raise OptionError(f"expected a path or a binary file, not {type(file).__name__}")
    count, checked = thread_count(threads), Options.of(**options)
    with contextlib.ExitStack() as stack:
        if reading:
            stream = stack.enter_context(builtins.open(file, "rb", 0)) if is_path else file
            binary: Any = io.BufferedReader(ContainerReader(stream, count, stack))
        else:
            stream = _written(os.fsdecode(file), mode[0], stack) if is_path else file
            binary = ContainerWriter(stream, checked, count, stack.pop_all())
    if not text:
        return binary
    wrapper = io.TextIOWrapper if reading else TextWriter
    return wrapper(binary, io.text_encoding(encoding), errors, newline)


def _written(path: str, letter: str, stack: contextlib.ExitStack) -> IO[bytes]:
    """Leaving `stack` with an error undoes the writing."""
    if letter != "a" or not os.path.isfile(path):
        return stack.enter_context(Output(path, replace=letter != "x")).file
    size = os.path.getsize(path)
    stack.push(lambda kind, *_: os.truncate(path, size) if kind else None)
    return stack.enter_context(builtins.open(path, "ab"))
