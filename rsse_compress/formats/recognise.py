"""Choosing the format of an input from its content."""

import io
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from rsse_compress.core.symbols import TIGHT_WIDTHS
from rsse_compress.errors import InputError, OptionError, RSSEError
from rsse_compress.formats import bgzf, fasta, foreign, fps, raw
from rsse_compress.formats.characters import HEAD_BYTES, Characters, is_text
from rsse_compress.formats.npy import header as npy_header
from rsse_compress.formats.npy import source as npy
from rsse_compress.formats.pnm import source as pnm
from rsse_compress.formats.pnm.header import ImageHeader
from rsse_compress.formats.reader import GZIP_MAGIC, Gunzip, Reader, gunzip_start
from rsse_compress.formats.source import Request, Source
from rsse_compress.formats.table_options import TableOptions
from rsse_compress.formats.text import sample
from rsse_compress.formats.text import source as text

#: A format's position here is its number in a container's header.
FORMATS = ("raw", "bytes", "npy", "pnm", "fasta", "text", "fps")

#: Most binary input is told from text by this many bytes.
_GLANCE_BYTES = 1 << 12

_OPENERS: dict[str, Callable[[Reader, Request], Source]] = {
    "raw": raw.open_raw,
    "bytes": raw.open_bytes,
    "npy": npy.open_npy,
    "pnm": pnm.open_pnm,
    "fasta": fasta.open_fasta,
    "text": text.open_text,
    "fps": fps.open_fps,
}


class _Guess(NamedTuple):
    format: str | None = None
    #: What an input of no format seems to be.
    kind: str | None = None
    #: For text, whose judgement is too dear to make twice.
    open: Callable[[], Source] | None = None


def _identify(reader: Reader, request: Request) -> _Guess:
    start = reader.peek(_GLANCE_BYTES)
    if start.startswith(npy_header.MAGIC):
        return _Guess("npy")
    characters = Characters(reader)
    glance, _ = characters.head(_GLANCE_BYTES)
    if ImageHeader.find(glance):
        return _Guess("pnm")
    kind = foreign.foreign_kind(start)
    if not is_text(glance) or kind == foreign.SAFETENSORS:
        return _Guess(kind=kind or foreign.text_kind(start, characters.encoding))
    head, _ = characters.head()
    if ImageHeader.match(head):
        return _Guess("pnm")
    if foreign.is_fastq(head):
        return _Guess(kind=foreign.FASTQ)
    if fps.recognise(head):
        return _Guess("fps")
    if fasta.recognise(head):
        return _Guess("fasta")
    if opener := text.recognise(reader, request, is_named=bool(request.table.flags)):
        return _Guess("text", open=opener)
    return _Guess(kind=kind or foreign.text_kind(start, characters.encoding))


def _holds_known_format(reader: Reader, request: Request) -> bool:
    if reader.peek(len(GZIP_MAGIC)) != GZIP_MAGIC:
        return False
    size = HEAD_BYTES
    while True:
        content = gunzip_start(reader.peek(2 * size), size)
        inner = Reader(io.BytesIO(content))
        head, _ = Characters(inner).head(size)
        is_enough = sample.is_enough(head, request.table.header) or fasta.recognise(head)
        if len(content) < size or size >= sample.LONGEST_HEAD or is_enough:
            break
        if not is_text(head[:_GLANCE_BYTES]):
            break
        size *= 2
    try:
        return _identify(inner, request).format is not None
    except RSSEError:  # a table, which will be refused again when it is opened
        return True


def open_source(
    stream: BinaryIO,
    format: str = "auto",
    alphabet: int | None = None,
    packed: bool = False,
    per_row: bool = False,
    gzipped: bool | None = None,
    table: TableOptions | None = None,
) -> Source:
    r"""Open a binary stream, which is never closed, as symbols and skeleton.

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
    request = Request(alphabet, packed, per_row, table or TableOptions())
    reader = Reader(stream)
    if gzipped is None and format == "auto":
        gzipped = _holds_known_format(reader, request)
    elif gzipped is None:
        gzipped = format not in ("raw", "bytes") and reader.peek(len(GZIP_MAGIC)) == GZIP_MAGIC
    is_bgzf = gzipped and bgzf.is_bgzf(reader.peek(bgzf.SIGNATURE_BYTES))
    if gzipped:
        reader = Reader(Gunzip(reader))
    guess = _identify(reader, request) if format == "auto" else _Guess(format)
    format = guess.format or ("raw" if (alphabet or 2) in TIGHT_WIDTHS else "bytes")
    kind = guess.kind
    is_for_arrays = format == "npy" and request.table.flags == ["--missing"]
    if request.table.flags and format != "text" and not is_for_arrays:
        found = f"the input looks like {kind}" if kind else f"the format is {format}"
        raise OptionError(f"{request.table.flags[0]} is for tables of symbols, and {found}")
    if packed and format != "npy" and (format, alphabet or 2) != ("raw", 2):
        raise OptionError(f"--packed is for arrays of 8-bit integers, and the format is {format}")
    if per_row and format not in ("npy", "pnm", "text", "fps"):
        raise OptionError(
            f"--per-row needs an array, an image or a table, and the format is {format}"
        )
    if kind and format == "bytes" and max(reader.peek(_GLANCE_BYTES)) >= (alphabet or 2):
        raise InputError(
            f"the input looks like {kind}, and has bytes outside the alphabet "
            f"0..{(alphabet or 2) - 1}"
        )
    source = guess.open() if guess.open else _OPENERS[format](reader, request)
    source.gzipped = gzipped
    source.bgzf = is_bgzf
    if kind:
        what = "bits" if format == "raw" else "bytes"
        source.warning = (
            f"the input looks like {kind}; it is compressed as raw {what}, and errors "
            f"will probably ruin it (--format {format} says that this is meant)"
        )
    return source
