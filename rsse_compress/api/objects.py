"""The objects that the API takes, as streams, and back."""

import dataclasses
import io
import logging
import os
from typing import Any, BinaryIO

import numpy as np
from bitarray import bitarray

from rsse_compress.container.contents import Origin
from rsse_compress.errors import InputError, OptionError, RSSEWarning
from rsse_compress.formats import Piece, array_stream, load_array, open_source
from rsse_compress.pipeline.compress import Job
from rsse_compress.planning.options import Options

_ENDIANS = {Origin.BIG_ENDIAN_BITS: "big", Origin.LITTLE_ENDIAN_BITS: "little"}


def as_input(data: Any, as_bytes: bool = False) -> Any:
    """Bytes, an array or a bitarray. A buffer of other items than bytes is an array of them."""
    if isinstance(data, bytes | bitarray):
        return data
    if isinstance(data, np.ndarray | np.generic):
        return np.asanyarray(data)
    try:
        view = memoryview(data)
    except (TypeError, ValueError, BufferError):
        raise InputError(
            f"expected bytes, a NumPy array or a bitarray, not {type(data).__name__}{_advice(data)}"
        ) from None
    if as_bytes or (view.ndim == 1 and view.format.lstrip("@=<>!") in ("B", "c")):
        return view.tobytes()
    try:
        return np.asarray(view)
    except (TypeError, ValueError):
        raise InputError(f"a buffer of items of format {view.format!r} holds no symbols") from None


def _advice(data: Any) -> str:
    """How to convert an object. It goes by methods, so no library is imported to find out."""
    if isinstance(data, list | tuple | range):
        return "; convert it with np.array(data)"
    if isinstance(data, str):
        return "; pass data.encode() for text, or Path(name).read_bytes() for a file"
    if isinstance(data, os.PathLike):
        return "; pass its read_bytes()"
    for method in ("to_numpy", "toarray", "todense", "numpy", "read"):
        if hasattr(type(data), method):
            return f"; pass data.{method}()"
    if hasattr(type(data), "__array__") or hasattr(type(data), "__array_interface__"):
        return "; convert it with np.asarray(data)"
    return ""


def stream_of(data: Any) -> BinaryIO:
    """What `as_input` gave: an array as its .npy file, and a bitarray as its bits in order."""
    if isinstance(data, np.ndarray):
        return array_stream(data)
    if isinstance(data, bitarray):
        return io.BytesIO(bitarray(data, endian="big").tobytes())
    return io.BytesIO(data)


def container_stream(blob: Any) -> BinaryIO:
    try:
        return io.BytesIO(blob if isinstance(blob, bytes) else memoryview(blob).tobytes())
    except (TypeError, ValueError, BufferError):
        is_file = isinstance(blob, str | os.PathLike) or hasattr(blob, "read")
        advice = "; read a file with rsse.open" if is_file else ""
        raise InputError(f"expected bytes, not {type(blob).__name__}{advice}") from None


def warnings_for(job: Job, *messages: str | None) -> list[RSSEWarning]:
    """They are all about what errors do, so a lossless job has none."""
    if not job.may_err:
        return []
    return [RSSEWarning(message) for message in messages if message]


def open_job(stream: BinaryIO, options: Options) -> Job:
    """For a file's bytes. What the command says of how it reads them goes to the log."""
    job = Job.open(stream, options)
    if job.may_err and (summary := job.source.summary):
        logging.getLogger("rsse_compress").info("%s", getattr(summary, "for_python", summary))
    return job


def job_for(data: Any, options: Options) -> Job:
    data = as_input(data, as_bytes=options.format not in ("auto", "npy"))
    stream = stream_of(data)
    if isinstance(data, np.ndarray):
        if options.format not in ("auto", "npy"):
            raise OptionError(f"format {options.format!r} does not fit an array; pass its bytes")
        return Job.open(stream, dataclasses.replace(options, format="npy"), Origin.ARRAY)
    if not isinstance(data, bitarray):
        return open_job(stream, options)
    if options.format not in ("auto", "raw") or options.alphabet not in (None, 2):
        raise OptionError("a bitarray is raw bits: it takes no other format or alphabet")
    source = open_source(stream, "raw", 2, options.packed, options.per_row, table=options.table)
    left = len(data)

    def read(want: int, unit: int) -> Piece | None:
        """Drops the bits that pad the last byte."""
        nonlocal left
        if (piece := source.read(want, unit)) is None:
            return None
        symbols = dataclasses.replace(piece.symbols, count=min(piece.symbols.count, left))
        left -= symbols.count
        return dataclasses.replace(piece, symbols=symbols)

    origin = next(origin for origin, name in _ENDIANS.items() if name == data.endian)
    return Job.of(dataclasses.replace(source, read=read), options, origin)


def check_elements(dtype: np.dtype[Any], fill_value: Any, options: Options) -> None:
    """Refuse options that cannot work for arrays of this type that are padded with this value."""
    padding = np.full(1, fill_value, dtype)
    job = job_for(padding, options)
    try:
        job.source.read(8, 8)
    except InputError:
        raise OptionError(
            f"the fill value {padding[0]} is outside the alphabet 0..{job.source.alphabet - 1}, "
            "and edge chunks are padded with it; name it as missing"
        ) from None


def object_of(output: io.BytesIO, frames: list[tuple[Origin, int]]) -> Any:
    """What was compressed, given each frame's origin and symbols. Several frames give bytes."""
    (origin, symbols), *others = frames
    if others or origin == Origin.BYTES:
        return output.getvalue()
    if origin == Origin.ARRAY:
        return load_array(output.getbuffer())
    bits = bitarray(endian="big")
    bits.frombytes(output.getvalue())
    return bitarray(bits[:symbols], endian=_ENDIANS[origin])
