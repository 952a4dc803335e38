"""Fingerprints in hexadecimal.

In FPS, chemfp's format, a line has a fingerprint and then its name. In Open Babel's .fpt, a name
after `>` is followed by lines of 32-bit words.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, Phrase
from rsse_compress.formats.characters import FIRST_LETTERS, TAIL, Characters, line_number
from rsse_compress.formats.draft import Draft, Steps, keep
from rsse_compress.formats.grid import ANY, Grid
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source, UnfitInputError
from rsse_compress.formats.tables import Style

_MAX_BITS = 1 << 20
_LONGEST_TITLE = 1 << 12
_SIGNATURE = re.compile(rb'(?i)(?<![^\r\n])[ "]*#(?:FPS1|num_bits=[0-9]+)[ \t",;|]*[\r\n]')
_NUM_BITS = re.compile(rb'(?i)(?<![^\r\n])[ "]*#num_bits *= *([0-9]{1,9})')
#: A line's first field, around a pattern for its digits.
_RECORD = rb'(?<![^\r\n])[ "]*+(%s)(?![^\s",;|])'
_NIBBLES = np.array([int(chr(c), 16) if c in b"0123456789abcdefABCDEF" else 0 for c in range(256)])

_FPT_NAME = re.compile(rb'(?i)(?<![^\r\n])[ "]*>[^\r\n]*? (?:[0-9]+ bits set|Tanimoto from )')
#: A line of an .fpt file's words, and one word.
_FPT_LINE = re.compile(
    rb'(?<![^\r\n])(?:[ \t",;|]*+[0-9a-fA-F]{8}(?![^\s",;|]))++[ \t",;|]*+(?![^\r\n])'
)
_FPT_WORD = re.compile(rb"[0-9a-f]{8}|[0-9A-F]{8}")
_WORD_BITS = 32

#: With no header: 64 bits or more, and then a name.
_BARE_LINE = re.compile(rb'[ "]*+((?:[0-9a-fA-F]{2}){8,}+)"?(?:[ \t,;|](.*))?')
#: After a checksum, these are the symbols of a table.
_SYMBOLS = re.compile(rb"[0-2]{12}|[ACGT]{12}|(?:[^\s,;|]++[\s,;|]++){5}")
_BARE_SAMPLE = 1 << 16
#: Checksums have half their bits set.
_SPARSE = 0.4


def _bare_digits(head: bytes) -> bytes:
    """The digits of the fingerprints at the start of a text with no header, if it is all such."""
    lines = head[:_BARE_SAMPLE].splitlines()[: None if len(head) < _BARE_SAMPLE else -1]
    lines = [line for line in lines if line.strip(b' \t",;|\x1a') and not line.startswith(b"#")]
    matches = filter(None, map(_BARE_LINE.fullmatch, lines))
    fields = [found[1] for found in matches if not _SYMBOLS.search(found[2] or b"")]
    fields = [field for field in fields if len(field) == len(fields[len(fields) // 2])]
    if len(fields) < max(2, 0.9 * len(lines) - 2):
        fields = [found[0] for line in lines if (found := _FPT_LINE.match(line))]
        fields = _FPT_WORD.findall(b" ".join(fields)) if 1 < len(fields) == len(lines) else []
    digits = b"".join(fields)
    # Strings of decimal digits, or of bases, are symbols as they stand.
    is_hexadecimal = re.search(rb"[a-fA-F]", digits) and re.search(rb"[0-9]", digits)
    return digits if is_hexadecimal else b""


def _has_header(head: bytes) -> bool:
    return any(pattern.search(head, 0, _LONGEST_TITLE) for pattern in (_SIGNATURE, _FPT_NAME))


def recognise(head: bytes) -> bool:
    return _has_header(head) or bool(_bare_digits(head))


class _Layout(NamedTuple):
    #: In one field of digits.
    field_bits: int
    #: In a fingerprint, or None if the text does not show where one ends.
    bits: int | None
    is_fpt: bool


class _Fingerprints:
    """Marks each byte of a fingerprint as a cell, and turns those cells into bits."""

    def __init__(self, characters: Characters, layout: _Layout) -> None:
        self._is_fpt = layout.is_fpt
        self._bits = bits = layout.field_bits
        self._size = -(-bits // 8)
        self._last_group = (bits - 1) % 8 + 1
        digits = 2 * self._size
        self._pattern = re.compile(_RECORD % (b"[0-9a-f]{%d}|[0-9A-F]{%d}" % (digits, digits)))
        self._cells = 0  # laid out so far
        self._capitals = False
        self._is_mid_line = False
        for offset in range(4):
            group = self._last_group if offset & 1 else 8
            table = characters.encoding.table(Style.HEXADECIMAL, group=group, capitals=offset > 1)
            characters.tables[FIRST_LETTERS + offset] = table

    def _fields(self, text: bytes) -> Iterator[tuple[int, bytes]]:
        start = int(self._is_mid_line)
        if self._is_fpt:
            for line in _FPT_LINE.finditer(text, start):
                for word in _FPT_WORD.finditer(text, *line.span()):
                    yield word.start(), word[0]
        else:
            for found in self._pattern.finditer(text, start):
                yield found.start(1), found[1]

    def _records(self, text: bytes) -> Iterator[tuple[int, bool]]:
        """Where each sound field starts, and whether it is in capitals."""
        for start, digits in self._fields(text):
            if not int(digits[-2:], 16) >> self._last_group:
                if not digits.isdigit():
                    self._capitals = digits.isupper()
                yield start, self._capitals

    def mark(self, text: Bytes, is_whole: bool, kinds: Bytes, values: Bytes) -> int:
        records = np.array(list(self._records(text.tobytes())), np.int64).reshape(-1, 2)
        places = records[:, :1] + 2 * np.arange(self._size)
        kinds[places] = FIRST_LETTERS + 2 * records[:, 1:]
        kinds[places + 1] = TAIL
        if self._last_group < 8:
            kinds[places[:, -1]] += 1
        values[places] = _NIBBLES[text[places]] << 4 | _NIBBLES[text[places + 1]]
        self._is_mid_line = not is_whole
        return text.size

    def room(self, draft: Draft) -> int:
        rows, cells = divmod(self._cells, self._size)
        done = rows * self._bits + 8 * cells
        draft.end_on_a_byte(self._bits, done)
        rows, bits = divmod(done + draft.room, self._bits)
        return rows * self._size + bits // 8 - self._cells

    def symbols(self, cells: Bytes) -> Bytes:
        first = self._cells % self._size
        self._cells += cells.size
        bits = np.unpackbits(cells, bitorder="little").reshape(-1, 8)
        if self._last_group == 8:
            return bits.reshape(-1)
        is_used = np.ones(bits.shape, bool)
        is_used[self._size - 1 - first :: self._size, self._last_group :] = False
        return bits[is_used]


def _bit_count(head: bytes, start: int) -> int:
    """The header's `num_bits`, which the first fingerprint must fit, or else its length."""
    stated = _NUM_BITS.search(head)
    # With no header to pass, a title such as `2024` may come first.
    patterns = (rb"(?:[0-9a-fA-F]{2}){%d,}+" % fewest for fewest in (1 if start else 8, 1))
    records = (re.compile(_RECORD % pattern).search(head, start) for pattern in patterns)
    record = next(filter(None, records), None)
    if not record and not _has_header(head) and head.strip():
        raise InputError("the input is not FPS: no line starts with a field of hexadecimal digits")
    length = len(record[1]) if record else 2
    bits = int(stated[1]) if stated else 4 * length
    if not 0 < bits <= _MAX_BITS:
        raise InputError(f"an FPS fingerprint must have 1 to {_MAX_BITS} bits, not {bits}")
    if record and length != 2 * -(-bits // 8):
        raise InputError(
            f"line {line_number(head, record.start())} has {length} hexadecimal digits, "
            f"which do not fit num_bits={bits}"
        )
    return bits


def _fpt_bits(head: bytes) -> int | None:
    """The bits under the first name that has any. 0 if no line has words."""
    records = re.split(rb'(?<![^\r\n])[ "]*>', head, maxsplit=8)
    for record in records[1:] or records:
        if words := _FPT_WORD.findall(b" ".join(_FPT_LINE.findall(record))):
            return _WORD_BITS * len(words) if len(records) > 1 else None
    return 0


def _layout(head: bytes, start: int) -> _Layout:
    has_names = not start and _FPT_NAME.search(head, 0, _LONGEST_TITLE)
    first_words = None if start else _FPT_LINE.search(head, 0, _LONGEST_TITLE)
    if not has_names and not (first_words and len(_FPT_WORD.findall(first_words[0])) > 2):
        bits = _bit_count(head, start)
        return _Layout(bits, bits, is_fpt=False)
    if (row := _fpt_bits(head)) == 0:
        raise UnfitInputError("this .fpt file lists no fingerprints: give obabel -xh, or write FPS")
    return _Layout(_WORD_BITS, row, is_fpt=True)


def _warning(head: bytes) -> str | None:
    digits = b"" if _has_header(head) else _bare_digits(head)
    if int(digits or b"0", 16).bit_count() <= _SPARSE * 4 * len(digits):
        return None
    return Phrase(
        "the hexadecimal digits are read as fingerprints, but there is no header to say so, and "
        "they may be checksums; {--distortion:0} keeps them"
    )


def open_fps(reader: Reader, options: ReadingOptions) -> Source:
    """The bits of each byte of digits, from the lowest up.

    A line of FPS stays if its field has another length or mixed case, or has a spare bit set.
    """
    alphabet = options.fixed_alphabet(2, "FPS fingerprints")
    characters = Characters(reader)
    head, _ = characters.head()
    signature = _SIGNATURE.search(head, 0, _LONGEST_TITLE)
    start = signature.end() if signature else 0
    layout = _layout(head, start)
    if options.per_row and not layout.bits:
        raise InputError(Phrase("{--per-row} needs a name before each fingerprint of an .fpt file"))
    fingerprints = _Fingerprints(characters, layout)

    def steps(draft: Draft) -> Steps:
        yield from characters.keep(draft, start, with_mark=True)
        yield from characters.lines(draft, fingerprints.mark, groups=fingerprints)
        yield from keep(reader, draft)

    bits = layout.bits
    summary = f"errors go to the {f'{bits} bits' if bits else 'bits'} of each fingerprint"
    if layout.is_fpt and bits:
        summary += "; the counts and Tanimoto coefficients beside the names go stale"
    return Source(
        "fps",
        alphabet,
        Draft(alphabet, steps).read,
        row_length=bits,
        warning=_warning(head),
        summary=summary,
        period=bits,
        grid=Grid((ANY, bits) if bits else (ANY,)),
        symbol_bits=2 * characters.encoding.size,
    )
