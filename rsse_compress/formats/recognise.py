"""Choosing the format of an input from its content."""

import io
from collections.abc import Callable
from typing import BinaryIO

from rsse_compress.core.symbols import TIGHT_WIDTHS
from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import bgzf, fasta, foreign, raw
from rsse_compress.formats.characters import HEAD_BYTES, Characters, is_text
from rsse_compress.formats.npy import header as npy_header
from rsse_compress.formats.npy import source as npy
from rsse_compress.formats.pnm import source as pnm
from rsse_compress.formats.pnm.header import ImageHeader
from rsse_compress.formats.reader import GZIP_MAGIC, Gunzip, Reader, gunzip_start
from rsse_compress.formats.source import Request, Source
from rsse_compress.formats.table_options import TableOptions
from rsse_compress.formats.text import source as text

#: A format's position here is its number in a container's header.
FORMATS = ("raw", "bytes", "npy", "pnm", "fasta", "text")

#: Most binary input is told from text by this many bytes.
_GLANCE_BYTES = 1 << 12

_OPENERS: dict[str, Callable[[Reader, Request], Source]] = {
    "raw": raw.open_raw,
    "bytes": raw.open_bytes,
    "npy": npy.open_npy,
    "pnm": pnm.open_pnm,
    "fasta": fasta.open_fasta,
    "text": text.open_text,
}


def _identify(reader: Reader, alphabet: int | None) -> tuple[str | None, str | None]:
    """The format of an input, or else what it seems to be."""
    start = reader.peek(_GLANCE_BYTES)
    if start.startswith(npy_header.MAGIC):
        return "npy", None
    characters = Characters(reader)
    glance, _ = characters.head(_GLANCE_BYTES)
    if ImageHeader.find(glance):
        return "pnm", None
    kind = foreign.foreign_kind(start)
    if not is_text(glance):
        return None, kind or foreign.text_kind(start, characters.encoding)
    head, is_whole = characters.head()
    if ImageHeader.match(head):
        return "pnm", None
    if fasta.recognise(head):
        return "fasta", None
    try:
        if text.recognise(head, is_whole, alphabet):
            return "text", None
    except InputError as error:
        return None, kind or f"a table of other things than symbols ({error.for_command})"
    return None, kind or foreign.text_kind(start, characters.encoding)


def _holds_known_format(reader: Reader, alphabet: int | None) -> bool:
    if reader.peek(len(GZIP_MAGIC)) != GZIP_MAGIC:
        return False
    content = gunzip_start(reader.peek(2 * HEAD_BYTES), HEAD_BYTES)
    return _identify(Reader(io.BytesIO(content)), alphabet)[0] is not None


def open_source(
    stream: BinaryIO,
    format: str = "auto",
    alphabet: int | None = None,
    packed: bool = False,
    per_row: bool = False,
    gzipped: bool | None = None,
    table: TableOptions | None = None,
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
        gzipped = _holds_known_format(reader, alphabet)
    elif gzipped is None:
        gzipped = format not in ("raw", "bytes") and reader.peek(len(GZIP_MAGIC)) == GZIP_MAGIC
    is_bgzf = gzipped and bgzf.is_bgzf(reader.peek(bgzf.SIGNATURE_BYTES))
    if gzipped:
        reader = Reader(Gunzip(reader))
    kind = None
    if format == "auto":
        known, kind = _identify(reader, alphabet)
        format = known or ("raw" if (alphabet or 2) in TIGHT_WIDTHS else "bytes")
    if packed and format != "npy" and (format, alphabet or 2) != ("raw", 2):
        raise OptionError(f"--packed is for arrays of 8-bit integers, and the format is {format}")
    if per_row and format not in ("npy", "pnm"):
        raise OptionError(f"--per-row needs an array or an image, and the format is {format}")
    if kind and format == "bytes" and max(reader.peek(_GLANCE_BYTES)) >= (alphabet or 2):
        raise InputError(
            f"the input looks like {kind}, and has bytes outside the alphabet "
            f"0..{(alphabet or 2) - 1}"
        )
    source = _OPENERS[format](reader, Request(alphabet, packed, per_row, table or TableOptions()))
    source.gzipped = gzipped
    source.bgzf = is_bgzf
    if kind:
        what = "bits" if format == "raw" else "bytes"
        source.warning = (
            f"the input looks like {kind}; it is compressed as raw {what}, and errors "
            f"will probably ruin it (--format {format} says that this is meant)"
        )
    return source
