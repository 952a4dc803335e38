"""The start of an input, from which its format is recognised."""

import functools

from rsse_compress.formats import foreign
from rsse_compress.formats.characters import Characters, is_text
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions

#: Most binary input is told from text by this many bytes.
START_BYTES = 1 << 12


class Probe:
    """Reads ahead no further than the recognisers ask, and leaves the reader where it is."""

    def __init__(self, reader: Reader, request: ReadingOptions) -> None:
        self.reader = reader
        self.request = request
        self.characters = Characters(reader)
        self.first_bytes = reader.peek(START_BYTES)
        self.first_characters, _ = self.characters.head(START_BYTES)

    @functools.cached_property
    def _head(self) -> bytes:
        if not is_text(self.first_characters) or foreign.is_binary_kind(self.first_bytes):
            return b""
        return self.characters.head()[0]

    @functools.cached_property
    def text(self) -> bytes:
        """The characters of the first MiB; none if the input is not text that may hold symbols."""
        return b"" if foreign.is_fastq(self._head) else self._head

    @property
    def foreign_kind(self) -> str | None:
        """What an input of no format seems to be."""
        if foreign.is_fastq(self._head):
            return foreign.FASTQ
        kind = foreign.foreign_kind(self.first_bytes)
        return kind or foreign.text_kind(self.first_bytes, self.characters.encoding)
