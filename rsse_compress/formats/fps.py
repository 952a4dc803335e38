"""FPS, chemfp's text format: a line has a fingerprint in hexadecimal, then its name."""

import re
from collections.abc import Iterator

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError
from rsse_compress.formats.characters import FIRST_LETTERS, TAIL, Characters, line_number
from rsse_compress.formats.draft import Draft, Steps, keep
from rsse_compress.formats.grid import ANY, Grid
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import Request, Source
from rsse_compress.formats.tables import Style

_MAX_BITS = 1 << 20
_LONGEST_TITLE = 1 << 12
_SIGNATURE = re.compile(rb'(?i)(?<![^\r\n])[ "]*#(?:FPS1|num_bits=[0-9]+)[ \t",;|]*[\r\n]')
_NUM_BITS = re.compile(rb'(?i)(?<![^\r\n])[ "]*#num_bits *= *([0-9]{1,9})')
#: A line's first field, around a pattern for its digits.
_RECORD = rb'(?<![^\r\n])[ "]*+(%s)(?![^\s",;|])'
_NIBBLES = np.array([int(chr(c), 16) if c in b"0123456789abcdefABCDEF" else 0 for c in range(256)])


def recognise(head: bytes) -> bool:
    return _SIGNATURE.search(head, 0, _LONGEST_TITLE) is not None


class _Fingerprints:
    """Marks each byte of a fingerprint as a cell, and turns those cells into bits."""

    def __init__(self, characters: Characters, bits: int) -> None:
        self._characters = characters
        self._bits = bits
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

    def _records(self, text: bytes) -> Iterator[tuple[int, bool]]:
        """Where each sound fingerprint starts, and whether it is in capitals."""
        for found in self._pattern.finditer(text, int(self._is_mid_line)):
            if not int(found[1][-2:], 16) >> self._last_group:
                if not found[1].isdigit():
                    self._capitals = found[1].isupper()
                yield found.start(1), self._capitals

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
    record = re.compile(_RECORD % rb"(?:[0-9a-fA-F]{2})++").search(head, start)
    if not record and not recognise(head) and head.strip():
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


def open_fps(reader: Reader, request: Request) -> Source:
    """The bits of each fingerprint, from bit 0 up.

    A line stays if its field has another length or mixed case, or has a spare bit set.
    """
    alphabet = request.fixed_alphabet(2, "FPS fingerprints")
    characters = Characters(reader)
    head, _ = characters.head()
    signature = _SIGNATURE.search(head, 0, _LONGEST_TITLE)
    start = signature.end() if signature else 0
    bits = _bit_count(head, start)
    fingerprints = _Fingerprints(characters, bits)

    def steps(draft: Draft) -> Steps:
        yield from characters.keep(draft, start, with_mark=True)
        yield from characters.lines(draft, fingerprints.mark, groups=fingerprints)
        yield from keep(reader, draft)

    summary = f"errors go to the {bits} bits of each fingerprint"
    read = Draft(alphabet, steps).read
    grid = Grid((ANY, bits))
    return Source(
        "fps",
        alphabet,
        read,
        row_length=bits,
        summary=summary,
        period=bits,
        grid=grid,
        symbol_bits=2 * characters.encoding.size,
    )
