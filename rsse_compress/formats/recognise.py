"""Choosing the format of an input from its content."""

import io
import os
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from rsse_compress.core.symbols import TIGHT_WIDTHS
from rsse_compress.errors import InputError, OptionError, Phrase, RSSEError, option
from rsse_compress.formats import bgzf
from rsse_compress.formats.catalogue import CATALOGUE, FORMATS, Format
from rsse_compress.formats.characters import HEAD_BYTES, Characters, is_text
from rsse_compress.formats.probe import START_BYTES, Probe
from rsse_compress.formats.reader import GZIP_MAGIC, Gunzip, Reader, gunzip_start
from rsse_compress.formats.source import ReadingOptions, Source, UnfitInputError
from rsse_compress.formats.table_options import TableOptions


class _Guess(NamedTuple):
    format: Format
    #: What an input of no format seems to be.
    kind: str | None = None
    #: What opens the input, if its recogniser has done part of that.
    open: Callable[[], Source] | None = None


def _named(name: str) -> Format:
    for format in CATALOGUE:
        if format.name == name:
            return format
    raise OptionError(f"unknown format {name!r}; choose from auto, {', '.join(FORMATS)}")


def _identify(reader: Reader, request: ReadingOptions, formats: list[Format] = CATALOGUE) -> _Guess:
    probe = Probe(reader, request)
    for format in formats:
        try:
            if format.recognise and (answer := format.recognise(probe)):
                return _Guess(format, open=answer if callable(answer) else None)
        except UnfitInputError:
            if not request.is_lossless:
                raise
    splits_bytes = (request.alphabet or 2) in TIGHT_WIDTHS
    return _Guess(_named("raw" if splits_bytes else "bytes"), probe.foreign_kind)


def _holds_known_format(reader: Reader, request: ReadingOptions) -> bool:
    if reader.peek(len(GZIP_MAGIC)) != GZIP_MAGIC:
        return False
    from rsse_compress.formats import fasta
    from rsse_compress.formats.text import sample

    size = HEAD_BYTES
    while True:
        content = gunzip_start(reader.peek(2 * size), size)
        inner = Reader(io.BytesIO(content))
        head, _ = Characters(inner).head(size)
        is_enough = sample.is_enough(head, request.table.header) or fasta.recognise(head)
        if len(content) < size or size >= sample.LONGEST_HEAD or is_enough:
            break
        if not is_text(head[:START_BYTES]):
            break
        size *= 2
    try:
        return _identify(inner, request).format.recognise is not None
    except RSSEError:  # a table, which will be refused again when it is opened
        return True


def _check_options(guess: _Guess, request: ReadingOptions) -> None:
    name, taken = guess.format.name, guess.format.options
    for flag in request.table.flags:
        if flag not in taken:
            found = f"the input looks like {guess.kind}" if guess.kind else f"the format is {name}"
            raise OptionError(option(flag) + f" is for tables of symbols, and {found}")
    if request.packed and name != "npy" and (name, request.alphabet or 2) != ("raw", 2):
        raise OptionError(
            option("--packed") + f" is for arrays of 8-bit integers, and the format is {name}"
        )
    if request.per_row and "--per-row" not in taken:
        raise OptionError(
            option("--per-row") + f" needs an array, an image or a table, and the format is {name}"
        )


def _open(guess: _Guess, reader: Reader, request: ReadingOptions) -> Source:
    alphabet = request.alphabet
    _check_options(guess, request)
    format, kind = guess.format.name, guess.kind
    if kind and format == "bytes" and max(reader.peek(START_BYTES)) >= (alphabet or 2):
        raise InputError(
            f"the input looks like {kind}, and has bytes outside the alphabet "
            f"0..{(alphabet or 2) - 1}"
        )
    source = guess.open() if guess.open else guess.format.open(reader, request)
    if kind:
        what = "bits" if format == "raw" else "bytes"
        source.warning = Phrase(
            "the input looks like {kind}; it is compressed as raw {what}, and errors "
            "will probably ruin it ({--format:{format}} says that this is meant)",
            kind=kind,
            what=what,
            format=format,
        )
    return source


def _open_recognised(reader: Reader, request: ReadingOptions) -> Source:
    formats = CATALOGUE
    while True:
        guess = _identify(reader, request, formats)
        try:
            return _open(guess, reader, request)
        except UnfitInputError:
            if not request.is_lossless:
                raise
        formats = formats[formats.index(guess.format) + 1 :]


def open_source(
    stream: BinaryIO,
    format: str = "auto",
    alphabet: int | None = None,
    packed: bool = False,
    per_row: bool = False,
    gzipped: bool | None = None,
    table: TableOptions | None = None,
    is_lossless: bool = False,
) -> Source:
    r"""Open a binary stream, which is never closed, as symbols and skeleton.

    With `gzipped=None`, gzip is read through if it holds a recognised or a named format. With
    `is_lossless`, an input that does not fit the format that it seems to have goes on to the next.

    >>> import io
    >>> source = open_source(io.BytesIO(b"\x0f"))
    >>> source.format, source.read(want=64, unit=8).symbols.values().tolist()
    ('raw', [0, 0, 0, 0, 1, 1, 1, 1])
    """
    named = None if format == "auto" else _named(format)
    if alphabet is not None and not 2 <= alphabet <= 256:
        raise OptionError(f"the alphabet must have 2 to 256 symbols, not {alphabet}")
    name = getattr(stream, "name", None)
    path = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else None
    request = ReadingOptions(alphabet, packed, per_row, table or TableOptions(), path, is_lossless)
    reader = Reader(stream)
    if gzipped is None and format == "auto":
        gzipped = _holds_known_format(reader, request)
    elif gzipped is None:
        gzipped = format not in ("raw", "bytes") and reader.peek(len(GZIP_MAGIC)) == GZIP_MAGIC
    is_bgzf = gzipped and bgzf.is_bgzf(reader.peek(bgzf.SIGNATURE_BYTES))
    if gzipped:
        reader = Reader(Gunzip(reader))
    source = _open(_Guess(named), reader, request) if named else _open_recognised(reader, request)
    source.gzipped = gzipped
    source.bgzf = is_bgzf
    return source
