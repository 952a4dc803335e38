"""Choosing the format of an input from its content."""

from collections.abc import Callable
from typing import BinaryIO

from rsse_compress.errors import OptionError
from rsse_compress.formats import foreign, npy, npy_header, raw
from rsse_compress.formats.reader import GZIP_MAGIC, Filled, Gunzip, Reader, gunzip_start
from rsse_compress.formats.source import Request, Source
from rsse_compress.symbols import TIGHT_WIDTHS

#: A format's position here is its number in a container's header.
FORMATS = ("raw", "bytes", "npy", "pnm", "fasta", "text")

#: The format is decided from this much of the input.
HEAD_BYTES = 1 << 16

_OPENERS: dict[str, Callable[[Reader, Request], Source]] = {
    "raw": raw.open_raw,
    "bytes": raw.open_bytes,
    "npy": npy.open_npy,
}


def _identify(head: bytes) -> tuple[str | None, str | None]:
    """The format of an input that starts with `head`, or else what it seems to be."""
    if head.startswith(npy_header.MAGIC):
        return "npy", None
    return None, foreign.foreign_kind(head)


def _holds_known_format(reader: Reader) -> bool:
    if reader.peek(len(GZIP_MAGIC)) != GZIP_MAGIC:
        return False
    return _identify(gunzip_start(reader.peek(4 * HEAD_BYTES), HEAD_BYTES))[0] is not None


def open_source(
    stream: BinaryIO,
    format: str = "auto",
    alphabet: int | None = None,
    packed: bool = False,
    per_row: bool = False,
    gzipped: bool | None = None,
) -> Source:
    r"""Open a binary stream, which is never sought or closed, as symbols and skeleton.

    With `gzipped=None`, gzip is read through if it holds a recognised or a named format.

    >>> import io
    >>> source = open_source(io.BytesIO(b"\x0f"))
    >>> source.format, source.read(want=64, unit=8).symbols.values().tolist()
    ('raw', [0, 0, 0, 0, 1, 1, 1, 1])
    """
    if format != "auto" and format not in FORMATS:
        raise OptionError(f"unknown format {format!r}; choose from auto, {', '.join(FORMATS)}")
    if alphabet is not None and not 2 <= alphabet <= 256:
        raise OptionError(f"the alphabet must have 2 to 256 symbols, not {alphabet}")
    reader = Reader(stream)
    if gzipped is None and format == "auto":
        gzipped = _holds_known_format(reader)
    elif gzipped is None:
        gzipped = format not in ("raw", "bytes") and reader.peek(len(GZIP_MAGIC)) == GZIP_MAGIC
    if gzipped:
        reader = Reader(Gunzip(Filled(reader)))
    kind = None
    if format == "auto":
        known, kind = _identify(reader.peek(HEAD_BYTES))
        format = known or ("raw" if (alphabet or 2) in TIGHT_WIDTHS else "bytes")
    if packed and format != "npy" and (format, alphabet or 2) != ("raw", 2):
        raise OptionError(f"--packed is for arrays of 8-bit integers, and the format is {format}")
    if per_row and format not in ("npy", "pnm"):
        raise OptionError(f"--per-row needs an array or an image, and the format is {format}")
    source = _OPENERS[format](reader, Request(alphabet, packed, per_row))
    source.gzipped = gzipped
    if kind:
        source.warning = (
            f"the input looks like {kind}; it is compressed as plain symbols, and their errors "
            f"will probably ruin it (--format {format} says that this is meant)"
        )
    return source
