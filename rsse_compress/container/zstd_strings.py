"""Byte strings that are stored with zstd where that makes them smaller."""

import threading

import zstandard

from rsse_compress.container.budget import reserve, spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.errors import ContainerError

QUICK, THOROUGH = 3, 12
_FASTEST = 1  # the level whose tables stay in the processor's cache
_WINDOW_LOG = 21  # so that every level sees a whole chunk
_LARGEST_WINDOW = 1 << 27  # of a frame that does not state its size

# Nanoseconds, for the budget. A few stored bytes can make zstd build its tables anew.
_FRAME_WORK = 50_000
_STORED_BYTE_WORK = 100
_BYTE_WORK = 5

_local = threading.local()  # a compressor is slow to set up, and serves one thread


def _frame(data: bytes | memoryview, level: int) -> bytes:
    compressors: dict[int, zstandard.ZstdCompressor] = _local.__dict__.setdefault("compressors", {})
    if level not in compressors:
        compressors[level] = zstandard.ZstdCompressor(
            compression_params=zstandard.ZstdCompressionParameters(
                compression_level=level, window_log=_WINDOW_LOG, write_content_size=False
            )
        )
    return compressors[level].compress(data)


def _field(data: bytes | memoryview, frame: bytes) -> bytes:
    out = FieldWriter()
    out.varint(len(data))
    if len(data):
        out.sized(frame if len(frame) < len(data) else data)
    return out.getvalue()


def zstd_string(data: bytes | memoryview, level: int) -> bytes:
    """The field that holds `data`."""
    return _field(data, _frame(data, level) if len(data) else b"")


def fastest_zstd_string(data: memoryview) -> bytes | None:
    """The field at the lowest level, if that gains anything. Random bytes cost about one copy."""
    frame = _frame(data, _FASTEST)
    return _field(data, frame) if len(frame) < len(data) else None


def read_zstd_string(fields: FieldReader, name: str, low: int, high: int) -> bytes:
    """A string of `low` to `high` bytes."""
    size = fields.varint(f"size of the {name}", low, high)
    stored = fields.raw(name, fields.varint(f"stored size of the {name}", 1, size) if size else 0)
    if len(stored) == size:
        reserve(size)
        return bytes(stored)
    reserve(2 * size)  # the string, and as much of the window as it fills
    spend(_FRAME_WORK + _STORED_BYTE_WORK * len(stored) + _BYTE_WORK * size)
    try:
        claimed = zstandard.frame_content_size(stored)
        if claimed in (-1, size):
            decompressor = zstandard.ZstdDecompressor(max_window_size=_LARGEST_WINDOW)
            data = decompressor.decompress(stored, size, allow_extra_data=False)
            if len(data) == size:
                return data
    except zstandard.ZstdError:
        pass
    raise ContainerError(f"damaged container: the {name} is not a zstd frame of {size} bytes")
