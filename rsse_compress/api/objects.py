"""The objects that the API takes, as streams, and back."""

import dataclasses
import io
from typing import Any, BinaryIO

import numpy as np
from bitarray import bitarray

from rsse_compress.container.contents import Origin
from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import Piece, array_stream, load_array, open_source
from rsse_compress.pipeline.compress import Job
from rsse_compress.planning.options import Options

_ENDIANS = {Origin.BIG_ENDIAN_BITS: "big", Origin.LITTLE_ENDIAN_BITS: "little"}


def stream_of(data: Any) -> BinaryIO:
    """An array as its .npy file, a bitarray as its bits in order, and bytes as they are."""
    if isinstance(data, np.ndarray | np.generic):
        return array_stream(np.asanyarray(data))
    if isinstance(data, bitarray):
        return io.BytesIO(bitarray(data, endian="big").tobytes())
    return io.BytesIO(as_bytes(data, "bytes, a NumPy array or a bitarray"))


def as_bytes(data: Any, wanted: str = "bytes") -> bytes:
    try:
        return data if isinstance(data, bytes) else memoryview(data).tobytes()
    except (TypeError, ValueError):
        raise InputError(f"expected {wanted}, not {type(data).__name__}") from None


def job_for(data: Any, options: Options) -> Job:
    stream = stream_of(data)
    if isinstance(data, np.ndarray | np.generic):
        if options.format not in ("auto", "npy"):
            raise OptionError(f"format {options.format!r} does not fit an array; pass its bytes")
        return Job.open(stream, dataclasses.replace(options, format="npy"), Origin.ARRAY)
    if not isinstance(data, bitarray):
        return Job.open(stream, options)
    if options.format not in ("auto", "raw") or options.alphabet not in (None, 2):
        raise OptionError("a bitarray is raw bits: it takes no other format or alphabet")
    source, left = open_source(stream, "raw", 2, options.packed, options.per_row), len(data)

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
