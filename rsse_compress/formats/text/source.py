"""Text of digits: strings such as 0101, and tables of small integers."""

from dataclasses import dataclass

import numpy as np

from rsse_compress import kernels
from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError
from rsse_compress.formats.characters import NUMBER, Characters, new_marks
from rsse_compress.formats.draft import Draft, Steps, keep
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import Request, Source
from rsse_compress.formats.text import fps
from rsse_compress.formats.text.dialect import Dialect, sniff
from rsse_compress.formats.text.sample import COMMENT, PADDING, Sample, line_number
from rsse_compress.formats.text.warnings import doubt


@dataclass
class _Fault(Exception):
    """A field that is no symbol, `position` characters into the text."""

    position: int
    field: str
    is_number: bool


class _Fields:
    """Marks the fields of one text, a window after another."""

    def __init__(self, dialect: Dialect, alphabet: int) -> None:
        classes = kernels.text.fields
        class_of = np.zeros(256, np.uint8)
        class_of[[*range(65, 91), *range(97, 123), *range(128, 256)]] = classes.LETTER
        class_of[list(b"0123456789")] = classes.DIGIT
        class_of[list(PADDING)] = classes.PADDING
        class_of[list(dialect.delimiter.replace(b" ", b" \t"))] |= classes.DELIMITER
        class_of[list(b"\r\n")] = classes.LINE_END
        class_of[list(COMMENT)] = classes.COMMENT
        kept = np.zeros(max(dialect.kept, default=-1) + 1, np.uint8)
        kept[list(dialect.kept)] = 1
        self._settings = class_of, kept, dialect.one_digit, alphabet, np.zeros(3, np.int64)

    def mark(self, text: Bytes, is_last: bool, kinds: Bytes, values: Bytes) -> int:
        fields = kernels.text.fields
        stop, fault, end = fields.mark_fields(text, is_last, *self._settings, kinds, values)
        if fault:
            field = text[stop : min(end, stop + 30)].tobytes().decode("utf-8", "replace")
            raise _Fault(stop, field, fault == fields.OUTSIDE)
        return stop


def _largest(head: bytes, is_whole: bool, dialect: Dialect) -> int:
    """The largest symbol at the start of a text, all of which must be small whole numbers."""
    text = np.frombuffer(head, np.uint8)[dialect.start :]
    kinds, values = new_marks(text.size)
    try:
        _Fields(dialect, 256).mark(text, is_whole, kinds, values)
    except _Fault as fault:
        line = line_number(head, dialect.start + fault.position)
        raise InputError(
            f"line {line} has {fault.field!r}, which is not a whole number from 0 to 255"
        ) from None
    return int(values.max(where=kinds == NUMBER, initial=0))


def recognise(head: bytes, is_whole: bool, alphabet: int | None) -> bool:
    """Whether text is of digits. If it nearly is, an `InputError` says what is wrong."""
    dialect = sniff(Sample.take(head, is_whole), alphabet, sure=False)
    if fps.recognise(head):
        return True
    if dialect:
        _largest(head, is_whole, dialect)
    return dialect is not None


def open_text(reader: Reader, request: Request) -> Source:
    """The digits or numbers in reading order. Titles, labels, separators and comments stay."""
    characters = Characters(reader)
    head, is_whole = characters.head()
    if fps.recognise(head):
        return fps.open_fps(characters, request, 0)
    sample = Sample.take(head, is_whole)
    inferred = None
    if request.alphabet is None and (guess := sniff(sample, None, sure=True)):
        inferred = max(2, _largest(head, is_whole, guess) + 1)
    # The alphabet bears on the dialect. Naming it later, as `verify` does, must give this one.
    dialect = sniff(sample, request.alphabet or inferred, sure=True)
    if dialect is None and head.strip():
        raise InputError(
            "the input is not a text of digits: none of its first lines is whole numbers from 0 "
            "to 255, or a string such as 0101"
        )
    dialect = dialect or Dialect(0, b" ", False, frozenset())
    alphabet = request.alphabet or inferred or 2
    warning = doubt(head, sample, dialect, inferred) if sample.rows else None
    fields = _Fields(dialect, alphabet)

    def steps(draft: Draft) -> Steps:
        yield from characters.keep(draft, dialect.start, with_mark=True)
        try:
            while characters.peek(1).size:
                yield from characters.window(draft, fields.mark)
        except _Fault as fault:
            cause = "which is not a whole number from 0 to 255"
            if fault.is_number:
                cause = f"outside the alphabet 0..{alphabet - 1}"
            if fault.is_number and request.alphabet is None:
                cause += " that the start of the input uses; give --alphabet"
            line = characters.line(fault.position)
            raise InputError(f"line {line} has {fault.field!r}, {cause}") from None
        yield from keep(reader, draft)

    return Source("text", alphabet, Draft(alphabet, steps).read, warning=warning)
