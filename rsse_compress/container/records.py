"""The outer layer of a frame: its signature, checksummed records, and its trailer."""

import struct
from dataclasses import dataclass
from typing import Protocol

from zlib_ng.zlib_ng import crc32

from rsse_compress.container.budget import Budget
from rsse_compress.container.fields import unsupported
from rsse_compress.container.limits import MAX_HEADER_BYTES, MAX_RECORD_BYTES
from rsse_compress.errors import ContainerError

MAGIC = b"\x89RSSE"
VERSION = 1
SIGNATURE = MAGIC + bytes([VERSION])

HEADER, CHUNK, INDEX = b"HEAD", b"CHNK", b"INDX"
PREFIX = struct.Struct("<4sI")  # a record's tag and the size of its body
CHECKSUM = struct.Struct("<I")
OVERHEAD = PREFIX.size + CHECKSUM.size

TRAILER = struct.Struct("<I2s")  # the size of the index record, and the end mark
END_MARK = b"ER"

_NAMES = {HEADER: "header", CHUNK: "chunk", INDEX: "index"}
_READ_STEP = 1 << 24

# Nanoseconds, for the budget.
_RECORD_WORK = 30_000
_BYTE_WORK = 10
_COPIES = 2  # of a record, while its parts are joined


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


@dataclass(frozen=True)
class Record:
    tag: bytes
    body: memoryview
    checksum: int

    @property
    def size(self) -> int:
        return len(self.body) + OVERHEAD


def read_up_to(stream: Readable, size: int) -> bytes:
    """`size` bytes, or fewer at the end. A false size takes no more memory than the data."""
    parts = []
    while size and (part := stream.read(min(size, _READ_STEP))):
        parts.append(part)
        size -= len(part)
    return b"".join(parts)


def read_exactly(stream: Readable, size: int, name: str) -> bytes:
    if len(data := read_up_to(stream, size)) < size:
        raise ContainerError(f"truncated container: it ends in {name}")
    return data


def read_within(stream: Readable, size: int, name: str, budget: Budget) -> bytes:
    """`read_exactly`, charged to the budget. A false size is damage if the data ends in time."""
    if (memory := budget.memory) is None:
        return read_exactly(stream, size, name)
    data = read_exactly(stream, min(size, memory // _COPIES), name)
    budget.check_memory(_COPIES * size)
    budget.spend(_RECORD_WORK + _BYTE_WORK * size)
    return data


def size_limit(tag: bytes) -> int:
    """The most bytes in the body of a record."""
    return MAX_HEADER_BYTES if tag == HEADER else MAX_RECORD_BYTES


def check_signature(start: bytes, first: bool = True) -> None:
    """`start` is what stands where a frame should begin."""
    if not start:
        raise ContainerError("not an rsse container: it is empty")
    if not MAGIC.startswith(start[: len(MAGIC)]):
        raise ContainerError(
            "not an rsse container" if first else "trailing garbage after the end of the container"
        )
    if len(start) < len(SIGNATURE):
        raise ContainerError("truncated container: it ends in the signature")
    if start[-1] != VERSION:
        raise unsupported(f"format version {start[-1]}")


def seal(tag: bytes, parts: list[bytes], chain: int) -> list[bytes]:
    """A record's parts. Its checksum continues `chain`, which ties it to its frame."""
    parts = [PREFIX.pack(tag, sum(map(len, parts))), *parts]
    for part in parts:
        chain = crc32(part, chain)
    return [*parts, CHECKSUM.pack(chain)]


def is_sealed(record: memoryview, tag: bytes, chain: int) -> bool:
    """Whether these `OVERHEAD` or more bytes are what `seal` makes."""
    end = len(record) - CHECKSUM.size
    fits = PREFIX.unpack_from(record) == (tag, end - PREFIX.size)
    return fits and CHECKSUM.unpack_from(record, end) == (crc32(record[:end], chain),)


def read_record(
    stream: Readable, tags: tuple[bytes, ...], chain: int, where: str, budget: Budget | None = None
) -> Record:
    """The next record, which must have one of `tags`. `where` goes into the messages."""
    prefix = read_exactly(stream, PREFIX.size, f"the record {where}")
    tag, size = PREFIX.unpack(prefix)
    if tag not in tags:
        raise ContainerError(
            f"damaged container: no {' or '.join(map(_NAMES.__getitem__, tags))} {where}"
        )
    name = f"the {_NAMES[tag]} {where}"
    if size > (limit := size_limit(tag)):
        raise ContainerError(f"damaged container: {name} claims {size} bytes; the limit is {limit}")
    data = memoryview(read_within(stream, size + CHECKSUM.size, name, budget or Budget()))
    (checksum,) = CHECKSUM.unpack(data[size:])
    if crc32(data[:size], crc32(prefix, chain)) != checksum:
        raise ContainerError(f"damaged container: wrong checksum in {name}")
    return Record(tag, data[:size], checksum)
