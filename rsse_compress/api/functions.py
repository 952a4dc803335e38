"""The functions of the Python API. docs/api.md has examples."""

import contextlib
import io
import os
import warnings
from collections.abc import Iterator
from typing import Any, BinaryIO

from rsse_compress.api.description import Info, describe
from rsse_compress.api.objects import as_bytes, job_for, object_of, stream_of
from rsse_compress.api.verification import Verification, verify_streams
from rsse_compress.channels.base import whole_number
from rsse_compress.container.contents import Origin
from rsse_compress.container.seeking import find_frames, seekable
from rsse_compress.errors import RSSEWarning
from rsse_compress.pipeline.decompress import restore
from rsse_compress.planning.choose import Plan, make_plan
from rsse_compress.planning.options import Options, thread_count


def compress(
    data: Any, distortion: Any = None, *, threads: int | None = None, **options: Any
) -> bytes:
    """The container for bytes, a NumPy array or a bitarray.

    The keywords are the coding options of `rsse-compress`, with `_` for `-`. `channel` may be a
    channel object, and `code` a `LinearCode` or a parity-check matrix.

    >>> blob = compress(bytes(range(256)), distortion=0)
    >>> decompress(blob) == bytes(range(256))
    True
    """
    checked, count = Options.of(distortion=distortion, **options), thread_count(threads)
    job, out = job_for(data, checked), io.BytesIO()
    job.plan.check_time(getattr(data, "nbytes", None) or memoryview(data).nbytes, count)
    if job.source.warning:
        warnings.warn(job.source.warning, RSSEWarning, stacklevel=2)
    job.run(out.write, count)
    return out.getvalue()


def decompress(blob: Any, *, threads: int | None = None, max_output: int | None = None) -> Any:
    """The data with its noise: bytes for bytes, and an array or a bitarray as one."""
    if max_output is not None:
        max_output = whole_number("max_output", max_output, 0, 2**64)
    out, stream = io.BytesIO(), io.BytesIO(as_bytes(blob))
    frames: list[tuple[Origin, int]] = []
    for piece in restore(
        stream,
        thread_count(threads),
        max_output,
        lambda header, symbols: frames.append((header.origin, symbols)),
    ):
        out.write(piece)
    return object_of(out, frames)


def plan(distortion: Any = None, *, row_length: int | None = None, **options: Any) -> Plan:
    """What these options choose, and its expected cost. `row_length` plans for `per_row`."""
    if row_length is not None:
        options["per_row"] = True
    return make_plan(Options.of(distortion=distortion, **options), row=row_length)


def info(container: Any) -> Info:
    """What a container holds and promises. It may be bytes, a path or a binary file."""
    with _opened(container) as stream, seekable(stream) as whole:
        return describe(find_frames(whole))


def verify(original: Any, container: Any, *, threads: int | None = None) -> Verification:
    """Decode a container and measure it against its original. Each may be a path or a file too."""
    with _opened(original) as source, _opened(container) as stream, seekable(stream) as whole:
        return verify_streams(source, whole, thread_count(threads))


@contextlib.contextmanager
def _opened(data: Any) -> Iterator[BinaryIO]:
    if isinstance(data, str | os.PathLike):
        with open(data, "rb") as file:
            yield file
    else:
        yield data if hasattr(data, "read") else stream_of(data)
