"""BGZF, the gzip that bgzip writes: small members that state their size, so tools can index it."""

import struct

from zlib_ng import zlib_ng

#: A member's gzip header, with no name or time, up to the value of its extra field "BC".
_START = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\6\0BC\2\0"
_SIZE = struct.Struct("<H")  # of the member, less one
_TRAILER = struct.Struct("<II")  # the content's checksum and size
_CONTENT_BYTES = 0xFF00  # even if they do not shrink, the member stays within 64 KiB
_HAS_EXTRA_FIELD = 4

#: `is_bgzf` needs this much of a file.
SIGNATURE_BYTES = len(_START)


def is_bgzf(start: bytes) -> bool:
    """Whether a file starts as bgzip starts one. The time and the system may be any."""
    return (
        start[:3] == _START[:3]
        and start[10:SIGNATURE_BYTES] == _START[10:]
        and bool(start[3] & _HAS_EXTRA_FIELD)
    )


class Compressor:
    """Used as zlib's compressor is. The members do not depend on how the content is divided."""

    def __init__(self, level: int) -> None:
        self._level = level
        self._rest = b""

    def compress(self, content: bytes | memoryview, /) -> bytes:
        view = memoryview(self._rest + content)
        whole = len(view) - len(view) % _CONTENT_BYTES
        self._rest = bytes(view[whole:])
        starts = range(0, whole, _CONTENT_BYTES)
        return b"".join(self._member(view[at : at + _CONTENT_BYTES]) for at in starts)

    def flush(self) -> bytes:
        """The last member, and the empty one that marks the end."""
        last = self._member(self._rest) if self._rest else b""
        self._rest = b""
        return last + _framed(b"\3\0", b"")

    def _member(self, content: bytes | memoryview) -> bytes:
        return _framed(zlib_ng.compress(content, self._level, -zlib_ng.MAX_WBITS), content)


def _framed(deflated: bytes, content: bytes | memoryview) -> bytes:
    size = len(_START) + _SIZE.size + len(deflated) + _TRAILER.size
    trailer = _TRAILER.pack(zlib_ng.crc32(content), len(content))
    return b"".join([_START, _SIZE.pack(size - 1), deflated, trailer])
