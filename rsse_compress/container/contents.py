"""The bodies of the three records: header, chunk and index."""

import enum
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from rsse_compress.container import limits
from rsse_compress.container.budget import Budget
from rsse_compress.container.fields import FieldReader, FieldWriter, known, unsupported
from rsse_compress.container.records import CHECKSUM, OVERHEAD

SEED_BYTES = 16
_GZIP, _PACKED, _PER_ROW, _BGZF = _FLAGS = 1, 2, 4, 8
_INDEX_BYTE_WORK = 1_500  # nanoseconds


class Origin(enum.IntEnum):
    """What the API was given, and so gives back."""

    BYTES = 0
    ARRAY = 1
    BIG_ENDIAN_BITS = 2
    LITTLE_ENDIAN_BITS = 3


class Method(enum.IntEnum):
    """The values of a chunk's method field."""

    CODED = 0
    PACKED = 1  # losslessly, as they lie in memory
    SPREAD = 2  # losslessly, one in each byte
    COINS = 3  # with their noise, against a prior
    MIXED = 4  # losslessly, by context mixing


@dataclass(frozen=True)
class Header:
    seed: bytes
    format: int
    origin: Origin
    gzipped: bool
    packed: bool
    per_row: bool
    plan: bytes
    bgzf: bool = False  # the gzip file is cut into blocks, as bgzip does

    def body(self) -> bytes:
        out = FieldWriter()
        settings = self.gzipped, self.packed, self.per_row, self.bgzf
        flags = sum(flag for flag, is_set in zip(_FLAGS, settings, strict=True) if is_set)
        out.varint(flags, self.format, self.origin)
        out.raw(self.seed)
        out.raw(self.plan)
        return out.getvalue()

    @classmethod
    def parse(cls, body: memoryview) -> "Header":
        fields = FieldReader(body)
        flags = fields.varint("set of flags")
        defined = _GZIP | _PACKED | _PER_ROW | (_BGZF if flags & _GZIP else 0)
        if flags & ~defined:
            raise unsupported(f"header flag {flags.bit_length() - 1}")
        format = fields.varint("input format")
        origin = known("origin", fields.varint("origin"), list(Origin))
        seed = bytes(fields.raw("seed", SEED_BYTES))
        gzipped, packed, per_row, bgzf = (bool(flags & flag) for flag in _FLAGS)
        return cls(seed, format, origin, gzipped, packed, per_row, bytes(fields.ahead()), bgzf)


class Entry(NamedTuple):
    """What the index says of a chunk."""

    stored_size: int
    output_size: int
    symbols: int
    method: int


@dataclass(frozen=True)
class Chunk:
    """`offset` is where its output starts within its frame's. `data` is skeleton, then symbols."""

    number: int
    offset: int
    output_size: int
    symbols: int
    method: int
    row: int
    group: int
    checksum: int  # of the decoded symbols
    data: bytes | memoryview

    def start_of_body(self) -> bytes:
        out = FieldWriter()
        out.varint(self.number, self.offset, self.output_size, self.symbols, self.method)
        out.varint(self.row, self.group)
        out.raw(CHECKSUM.pack(self.checksum))
        return out.getvalue()

    @property
    def entry(self) -> Entry:
        size = len(self.start_of_body()) + len(self.data) + OVERHEAD
        return Entry(size, self.output_size, self.symbols, self.method)

    @classmethod
    def parse(cls, body: memoryview) -> "Chunk":
        fields = FieldReader(body)
        number = fields.varint("chunk number")
        offset = fields.varint("output offset")
        size = fields.varint("output size of a chunk", 0, limits.MAX_CHUNK_OUTPUT)
        symbols = fields.varint("number of symbols in a chunk", 0, limits.MAX_CHUNK_SYMBOLS)
        method = fields.varint("chunk method")
        row = fields.varint("row length", 0, symbols)
        group = fields.varint("group length", 0, row)
        (checksum,) = CHECKSUM.unpack(fields.raw("checksum of the symbols", CHECKSUM.size))
        return cls(number, offset, size, symbols, method, row, group, checksum, fields.ahead())


def index_body(header_size: int, entries: Iterable[Entry]) -> bytes:
    out = FieldWriter()
    out.varint(header_size, *(value for entry in entries for value in entry))
    return out.getvalue()


def parse_index(body: memoryview, budget: Budget | None = None) -> tuple[int, list[Entry]]:
    """The size of the header record, and the entries."""
    if budget:
        budget.spend(_INDEX_BYTE_WORK * len(body))
    fields = FieldReader(body)
    entries = []
    header_size = fields.varint("size of the header")
    while fields.remaining:
        stored = fields.varint("size of a chunk", OVERHEAD, limits.MAX_RECORD_BYTES + OVERHEAD)
        output = fields.varint("output size of a chunk", 0, limits.MAX_CHUNK_OUTPUT)
        symbols = fields.varint("number of symbols in a chunk", 0, limits.MAX_CHUNK_SYMBOLS)
        entries.append(Entry(stored, output, symbols, fields.varint("chunk method")))
    return header_size, entries
