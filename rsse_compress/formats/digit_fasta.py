"""FASTA of digits: the presence of genes, or the states of characters, as phylogenies take them."""

import collections
import re

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import OptionError, Phrase
from rsse_compress.formats.characters import FIRST_LETTERS, Characters
from rsse_compress.formats.draft import Draft, Steps, keep
from rsse_compress.formats.grid import ANY, Grid
from rsse_compress.formats.legend import the_values
from rsse_compress.formats.source import ReadingOptions, Source
from rsse_compress.formats.tables import Style
from rsse_compress.kernels.text import marks

_DIGITS = b"0123456789"
#: These take a place in a line, and stay.
_UNKNOWN = b"?-.*~NXnx"
_SPACE = b" \t\r\n,"
_REMARK = re.compile(rb"[>;#][^\r\n]*")
_NUMBER = re.compile(rb"(?<![0-9])[0-9]{2,3}[ \t,]")
_ALIGNED = 0.9  # the share of the records that have one length


def has_digits(sequence: bytes) -> bool:
    r"""Whether the letters of records are digits, and not numbers such as qualities.

    >>> has_digits(b"0110?-01\n"), has_digits(b"40 38 40 7\n"), has_digits(b"1 ACGTAC\n")
    (True, False, False)
    """
    known = sequence.translate(None, _SPACE + _UNKNOWN)
    digits = len(known) - len(known.translate(None, _DIGITS))
    return digits > 0.9 * len(known) and 8 * len(_NUMBER.findall(sequence)) < digits


def _symbols(sequence: bytes, request: ReadingOptions) -> bytes:
    """The digits that are symbols. A 9 that stands apart from the others means missing."""
    missing = "".join(value for value in request.table.missing if len(value) == 1).encode()
    if request.alphabet:
        digits = _DIGITS.translate(None, missing)
        if request.alphabet > len(digits):
            raise OptionError(
                Phrase("{--alphabet:{size}} is more than the digits", size=request.alphabet)
            )
        found = bytes(digit for digit in digits if digit in sequence)
        return found if len(found) == request.alphabet else digits[: request.alphabet]
    found = bytes(digit for digit in _DIGITS.translate(None, missing) if digit in sequence)
    if len(found) > 2 and b"8" not in found and not missing:
        found = found.removesuffix(b"9")
    return found if len(found) > 1 else b"01"


def _record_length(records: bytes) -> int | None:
    """The places in each record, if the records are aligned."""
    parts = re.split(rb">[^\r\n]*", records)[1:]
    sequences = [_REMARK.sub(b"", part) for part in parts[:-1] or parts]
    lengths = collections.Counter(
        len(each) - len(each.translate(None, _DIGITS + _UNKNOWN)) for each in sequences
    )
    ((length, times),) = lengths.most_common(1)
    return length if len(parts) > 1 and length > 1 and times >= _ALIGNED * len(sequences) else None


def open_digits(characters: Characters, request: ReadingOptions, head: bytes, start: int) -> Source:
    """The digits of all records in turn. `start` is where the first record does in `head`."""
    symbols = _symbols(_REMARK.sub(b"", head[start:]), request)
    names = tuple(symbols.decode())
    kind_of, value_of = np.zeros((2, 256), np.uint8)
    kind_of[list(_DIGITS + _UNKNOWN)] = list(_DIGITS + _UNKNOWN)
    kind_of[list(b">;#")] = marks.REMARK
    kind_of[list(symbols)], value_of[list(symbols)] = FIRST_LETTERS, range(len(symbols))
    spellings = (name.encode() for name in names)
    characters.tables[FIRST_LETTERS] = characters.encoding.table(Style.LISTED, *spellings)
    state = np.zeros(1, np.int64)

    def mark(text: Bytes, is_last: bool, kinds: Bytes, values: Bytes) -> int:
        marks.mark_digits(text, kind_of, value_of, state, kinds, values)
        return text.size

    def steps(draft: Draft) -> Steps:
        yield from characters.keep(draft, start, with_mark=True)
        while characters.peek(1).size:
            yield from characters.window(draft, mark)
        yield from keep(characters.reader, draft)
        # A digit that is no symbol has been given a table of its own.
        others = [chr(digit) for digit in _DIGITS if digit in characters.tables]
        if others := [digit for digit in others if digit not in request.table.missing]:
            source.late_warning = Phrase(
                "kept exactly as no symbols: {values}; {--alphabet} says how many digits are",
                values=the_values(others),
            )

    length = _record_length(head[start:])
    source = Source(
        "fasta",
        len(symbols),
        Draft(len(symbols), steps).read,
        summary=f"errors go to the digits of the records, from {the_values(names)}",
        period=length,
        value_names=names,
        grid=Grid((ANY, length), has_holes=True) if length else Grid(),
    )
    return source
