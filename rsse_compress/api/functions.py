"""The functions of the Python API. docs/api.md has examples."""

import array
import contextlib
import dataclasses
import io
import mmap
import os
import warnings
from typing import Any, BinaryIO, Generic, TypeAlias, TypeVar, Unpack, overload

import numpy as np
from bitarray import bitarray

from rsse_compress.api.description import Info, describe
from rsse_compress.api.objects import (
    as_input,
    container_stream,
    job_for,
    object_of,
    stream_of,
    warnings_for,
)
from rsse_compress.api.options import CodingOptions, Distortion, Limits, checked_cap, shows
from rsse_compress.api.verification import Verification, verify_frames
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Origin
from rsse_compress.container.records import Readable
from rsse_compress.container.seeking import find_frames, seekable
from rsse_compress.errors import ContainerError, OptionError, Phrase
from rsse_compress.pipeline.decompress import restore
from rsse_compress.planning.options import Options, thread_count
from rsse_compress.planning.plan import Plan, make_plan

_Integer: TypeAlias = (
    np.int8 | np.int16 | np.int32 | np.int64 | np.uint8 | np.uint16 | np.uint32 | np.uint64
)
_Array: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.bool_ | _Integer]]
_Bytes: TypeAlias = bytes | bytearray | memoryview | mmap.mmap
_Data: TypeAlias = "_Bytes | bitarray | np.ndarray[Any, Any] | np.generic | array.array[int]"
_File: TypeAlias = str | os.PathLike[str] | Readable

_Element = TypeVar("_Element", bound=np.generic)
_Content = TypeVar("_Content", covariant=True)


class Compressed(bytes, Generic[_Content]):
    """For type checkers only: bytes that `decompress` turns into a `_Content`."""


@overload
def compress(
    data: np.ndarray[Any, np.dtype[_Element]],
    distortion: Distortion | None = None,
    *,
    threads: int | None = None,
    **options: Unpack[CodingOptions],
) -> Compressed[np.ndarray[tuple[int, ...], np.dtype[_Element]]]: ...
@overload
def compress(
    data: bitarray,
    distortion: Distortion | None = None,
    *,
    threads: int | None = None,
    **options: Unpack[CodingOptions],
) -> Compressed[bitarray]: ...
@overload
def compress(
    data: bytes | bytearray | mmap.mmap,
    distortion: Distortion | None = None,
    *,
    threads: int | None = None,
    **options: Unpack[CodingOptions],
) -> Compressed[bytes]: ...
@overload
def compress(
    data: _Data,
    distortion: Distortion | None = None,
    *,
    threads: int | None = None,
    **options: Unpack[CodingOptions],
) -> bytes: ...
@shows(CodingOptions)
def compress(
    data: _Data, distortion: Distortion | None = None, *, threads: int | None = None, **options: Any
) -> bytes:
    """The container for bytes, a NumPy array or a bitarray.

    The keywords are the coding options of `rsse-compress`, with `_` for `-`. `channel` may be a
    channel object, and `code` a `LinearCode` or a parity-check matrix.

    >>> blob = compress(bytes(range(256)), distortion=0)
    >>> decompress(blob) == bytes(range(256))
    True
    """
    checked = Options.of(distortion=distortion, **options)
    count = thread_count(threads)
    job = job_for(data, checked)
    job.plan.check_time(_size_of(data), count)
    for warning in warnings_for(job, job.source.warning):
        warnings.warn(warning, stacklevel=2)
    out = io.BytesIO()
    job.run(out.write, count)
    for warning in warnings_for(job, job.source.late_warning):
        warnings.warn(warning, stacklevel=2)
    return out.getvalue()


@overload
def decompress(  # type: ignore[overload-overlap]
    blob: Compressed[_Content],
    *,
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> _Content: ...
@overload
def decompress(
    blob: _Bytes,
    *,
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> bytes | _Array | bitarray: ...
@overload
def decompress(
    blob: _Bytes,
    *,
    expect: type[bytes],
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> bytes: ...
@overload
def decompress(
    blob: _Bytes,
    *,
    expect: type[bitarray],
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> bitarray: ...
@overload
def decompress(
    blob: _Bytes,
    *,
    expect: type[np.ndarray[Any, Any]],
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> _Array: ...
def decompress(
    blob: _Bytes,
    *,
    expect: type | None = None,
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> object:
    """The data with its noise: bytes for bytes, and an array or a bitarray as one.

    `expect` is `bytes`, `np.ndarray` or `bitarray`. A container that holds another is refused.
    With `noise=False` the data is exact, and a container that does not hold that is refused.
    """
    if expect not in (None, bytes, np.ndarray, bitarray):
        raise OptionError(f"expect must be bytes, np.ndarray or bitarray, not {expect!r}")
    if not isinstance(noise, int | np.bool_):
        raise OptionError(f"noise must be True or False, not {noise!r}")
    out = io.BytesIO()
    frames: list[tuple[Origin, int]] = []
    for piece in restore(
        container_stream(blob),
        thread_count(threads),
        checked_cap(max_output),
        lambda header, symbols: frames.append((header.origin, symbols)),
        noise=bool(noise),
    ):
        out.write(piece)
    data = object_of(out, frames)
    if expect and not isinstance(data, expect):
        raise ContainerError(f"the container holds {type(data).__name__}, not {expect.__name__}")
    return data


@shows(CodingOptions)
def plan(
    distortion: Distortion | None = None,
    *,
    row_length: int | None = None,
    **options: Unpack[CodingOptions],
) -> Plan:
    """What these options choose, and its expected cost. `row_length` plans for `per_row`.

    A block cannot span chunks, so `chunk_size` may shorten it. The input is taken to be raw bytes.
    """
    if row_length is not None:
        options["per_row"] = True
    checked = Options.of(distortion=distortion, **options)
    if checked.size is not None and checked.distortion is None and checked.radius is None:
        raise OptionError(
            Phrase("what fits in a {--size} depends on the input; to see a plan, give {-D}")
        )
    found = make_plan(checked, row=row_length)
    if checked.chunk_size and checked.block is None and row_length is None:
        from rsse_compress.formats import open_source
        from rsse_compress.pipeline.cutting import longest_block

        plain_bytes = open_source(io.BytesIO(), alphabet=found.alphabet)
        if found.block > (most := longest_block(plain_bytes, checked)):
            return make_plan(dataclasses.replace(checked, block=most))
    return found


def info(container: _Bytes | _File) -> Info:
    """What a container holds and promises. It may be bytes, a path or a binary file."""
    with _opened(container) or container_stream(container) as stream, seekable(stream) as whole:
        return describe(find_frames(whole))


@shows(Limits)
def verify(
    original: "_Data | _File",
    container: _Bytes | _File,
    *,
    threads: int | None = None,
    max_output: int | None = None,
    **limits: Unpack[Limits],
) -> Verification:
    """Decode a container and measure it against its original. Each may be a path or a file too.

    A container does not store `cost`, `keep` or `importance`. Give them again, and a change that
    they forbid is a problem. `importance` on a table also needs the options that read the table.
    """
    if unknown := [name for name in limits if name not in Limits.__annotations__]:
        names = ", ".join(["threads", "max_output", *Limits.__annotations__])
        raise OptionError(f"unknown option {unknown[0]!r}; the options are {names}")
    checked = Options.of(**limits)
    count = thread_count(threads)
    budget = Budget(checked_cap(max_output))
    with _opened(container) or container_stream(container) as stream, seekable(stream) as whole:
        frames = find_frames(whole, budget)
        as_bytes = frames[0].header.origin == Origin.BYTES
        with _opened(original) or stream_of(as_input(original, as_bytes)) as source:
            return verify_frames(source, whole, frames, count, budget, checked)


def _size_of(data: Any) -> int:
    return getattr(data, "nbytes", None) or memoryview(data).nbytes


def _opened(data: Any) -> contextlib.AbstractContextManager[BinaryIO] | None:
    """A path as an open file, and a file as it is. None for data in memory."""
    if isinstance(data, str | os.PathLike):
        return open(data, "rb")
    is_file = hasattr(data, "read") and not isinstance(data, mmap.mmap)
    return contextlib.nullcontext(data) if is_file else None
