"""Section 2 of the specification: frames."""

import gzip
import hashlib
import math
import struct
import zlib
from collections.abc import Iterator

from tools.reference_decoder.channels import read_channel
from tools.reference_decoder.chunks import Frame, decode_chunk
from tools.reference_decoder.decoders import read_decoder
from tools.reference_decoder.errors import Unsupported, require
from tools.reference_decoder.fields import Fields


def read_record(file: Fields, chain: int) -> tuple[bytes, bytes, int]:
    """Its tag, body and checksum."""
    start, tag, size = file.at, file.take(4), file.u32()
    require(size <= (2**22 if tag == b"HEAD" else 2**28), "a record is too large")
    body = file.take(size)
    checksum = zlib.crc32(file.data[start : file.at], chain)
    require(file.u32() == checksum, "a record has the wrong checksum")
    return tag, body, checksum


def read_header(body: bytes) -> tuple[int, Frame]:
    fields = Fields(body)
    flags = fields.choice("set of flags", (*range(8), 9, 11, 13, 15))
    fields.choice("input format", range(12))
    fields.choice("origin", range(4))
    key, channel = hashlib.sha256(fields.take(16)).digest(), read_channel(fields)
    fields.choice("scheme", range(7))
    require(all(0 <= x < math.inf for x in struct.unpack("<3d", fields.take(24))), "a bad figure")
    decoder = read_decoder(fields, channel)
    require(not fields.more(), "stray bytes in the header")
    return flags, Frame(key, channel, decoder)


def decode_frame(file: Fields) -> tuple[bytes, bool]:
    """Its content, and whether that was gzipped."""
    require(file.take(5) == b"\x89RSSE", "not an rsse frame")
    if (version := file.take(1)[0]) != 1:
        raise Unsupported(f"unsupported format version {version}")
    tag, body, chain = read_record(file, 0)
    require(tag == b"HEAD", "no header")
    (flags, frame), index, content = read_header(body), [len(body) + 12], bytearray()
    while (record := read_record(file, chain))[0] == b"CHNK":
        output, count, method = decode_chunk(record[1], frame, len(index) // 4, len(content))
        index += [len(record[1]) + 12, len(output), count, method]
        content += output
    tag, fields = record[0], Fields(record[1])
    listed = tag == b"INDX" and [fields.varint() for _ in index]
    require(listed == index and not fields.more(), "the index does not match the chunks")
    require((file.u32(), file.take(2)) == (len(record[1]) + 12, b"ER"), "a bad trailer")
    return bytes(content), bool(flags & 1)


def frames(data: bytes) -> Iterator[tuple[bytes, bool]]:
    file = Fields(data)
    yield decode_frame(file)
    while file.more():
        yield decode_frame(file)


def decode(data: bytes) -> bytes:
    """The output of a whole container."""
    return b"".join(
        gzip.compress(content, mtime=0) if gzipped else content for content, gzipped in frames(data)
    )
