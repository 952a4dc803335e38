"""Containers that `compress` would not make: tiny chunks, or wrong fields with right checksums."""

import dataclasses
import io
from typing import Any

from rsse_compress.api.objects import job_for
from rsse_compress.container import records
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.fields import FieldWriter
from rsse_compress.container.reader import read_frames
from rsse_compress.container.writer import FrameWriter
from rsse_compress.planning.options import Options


def compress(
    data: Any, chunk_symbols: int | None = None, threads: int = 1, **options: Any
) -> bytes:
    out = io.BytesIO()
    job_for(data, Options.of(**options)).run(out.write, threads, chunk_symbols)
    return out.getvalue()


def take_apart(container: bytes) -> tuple[Header, list[Chunk]]:
    header, chunks = next(read_frames(io.BytesIO(container)))
    return header, list(chunks)


def put_together(header: Header, chunks: list[Chunk]) -> bytes:
    out = io.BytesIO()
    writer = FrameWriter(out.write, header)
    for chunk in chunks:
        writer.add(chunk)
    writer.finish()
    return out.getvalue()


def with_header(container: bytes, **changes: Any) -> bytes:
    header, chunks = take_apart(container)
    return put_together(dataclasses.replace(header, **changes), chunks)


def with_first_chunk(container: bytes, **changes: Any) -> bytes:
    header, (first, *rest) = take_apart(container)
    return put_together(header, [dataclasses.replace(first, **changes), *rest])


def spans(container: bytes) -> list[slice]:
    """Where each record of the first frame lies: the header, the chunks, the index."""
    found, start, tag = [], len(records.SIGNATURE), b""
    while tag != records.INDEX:
        tag, size = records.PREFIX.unpack_from(container, start)
        found.append(slice(start, start := start + size + records.OVERHEAD))
    return found


def flipped(container: bytes, byte: int, bit: int = 0) -> bytes:
    changed = bytearray(container)
    changed[byte] ^= 1 << bit
    return bytes(changed)


def varints(*values: int) -> bytes:
    out = FieldWriter()
    out.varint(*values)
    return out.getvalue()
