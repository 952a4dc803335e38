"""Spelling tables: the bytes that stand for each symbol in a file."""

import functools
from dataclasses import dataclass, replace
from enum import IntEnum

from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.errors import ContainerError

MAX_TABLES = 64
MAX_SPELLING = 32  # bytes, with the zeros
MAX_ZEROS = 7
#: A keyed table has at most this many strings, in all of its lists.
MAX_STRINGS = 256

_MAX_NUMBER = (1 << 28) - 1
_KEYED_STRING_WORK = 7_500  # nanoseconds, for the budget


class Style(IntEnum):
    BYTE = 0  # symbol v is the byte v
    DECIMAL = 1  # symbol v is v in decimal digits
    LISTED = 2  # symbol v is the v-th string
    FIXED = 3  # one string, which takes no symbol
    HEXADECIMAL = 4  # two digits for a group of bits, the lowest first
    KEYED = 5  # several lists of strings, and a key that says which list spells each cell


@dataclass(frozen=True)
class ListKey:
    """Cell i of a piece is spelled by the list `lists[(start + i) // stretch % len(lists)]`.

    So each row of cells, or each column, can have its own letters.
    """

    lists: bytes
    stretch: int = 1
    start: int = 0


@dataclass(frozen=True)
class Table:
    """Spellings, each byte of which has `before` zero bytes before it and `after` after it.

    The zeros make wide integers and wide characters, in either byte order.

    >>> Table(Style.DECIMAL, after=1).spellings(11)[10].decode("utf-16-le")
    '10'
    """

    style: Style
    before: int = 0
    after: int = 0
    strings: tuple[bytes, ...] = ()
    #: For the hexadecimal style: the bits in a cell, and the case of its letters.
    group: int = 1
    capitals: bool = False
    #: For the keyed style, whose `strings` are its lists one after another.
    key: ListKey | None = None

    @property
    def takes(self) -> int:
        """The symbols in a cell."""
        return 0 if self.style == Style.FIXED else self.group

    def growth(self, alphabet: int) -> int:
        """The most bytes by which an error can lengthen a cell."""
        lengths = set(map(len, self.spellings(alphabet)))
        return max(lengths) - min(lengths)

    def spellings(self, alphabet: int) -> tuple[bytes, ...]:
        return _spellings(replace(self, key=None) if self.key else self, alphabet)

    def write(self, out: FieldWriter) -> None:
        out.varint(self.style, self.before, self.after)
        if self.style == Style.HEXADECIMAL:
            out.varint(self.group, self.capitals)
        if self.key:
            out.varint(len(self.strings), self.key.stretch, self.key.start)
            out.sized(self.key.lists)
        for string in self.strings:
            out.sized(string)

    @classmethod
    def read(cls, fields: FieldReader, alphabet: int) -> "Table":
        style = Style(fields.varint("style of a spelling table", 0, max(Style)))
        before = fields.varint("number of zeros in a spelling", 0, MAX_ZEROS)
        after = fields.varint("number of zeros in a spelling", 0, MAX_ZEROS - before)
        if style == Style.HEXADECIMAL:
            if alphabet != 2:
                raise ContainerError("damaged container: a hexadecimal table is for bits only")
            group = fields.varint("number of bits in a hexadecimal cell", 1, 8)
            capitals = fields.varint("case of a hexadecimal table", 0, 1)
            return cls(style, before, after, group=group, capitals=bool(capitals))
        count, key = {Style.LISTED: alphabet, Style.FIXED: 1}.get(style, 0), None
        if style == Style.KEYED:
            count = fields.varint("number of strings in a keyed table", 1, MAX_STRINGS)
            key = _read_key(fields, count, alphabet)
        longest = MAX_SPELLING // (before + 1 + after)
        strings = tuple(
            bytes(fields.raw("spelling", fields.varint("length of a spelling", 1, longest)))
            for _ in range(count)
        )
        return cls(style, before, after, strings, key=key)


def _read_key(fields: FieldReader, strings: int, alphabet: int) -> ListKey:
    spend(_KEYED_STRING_WORK * strings)
    stretch = fields.varint("stretch of a key", 1, _MAX_NUMBER)
    start = fields.varint("start of a key", 0, stretch - 1)
    lists = bytes(fields.sized("key of a spelling table"))
    count, spare = divmod(strings, alphabet)
    if spare or not lists or lists.translate(None, bytes(range(count))):
        raise ContainerError("damaged container: a key does not fit its spelling table")
    return ListKey(lists, stretch, start)


@functools.lru_cache(maxsize=2 * MAX_TABLES)
def _spellings(table: Table, alphabet: int) -> tuple[bytes, ...]:
    strings = table.strings
    if table.style == Style.BYTE:
        strings = tuple(bytes([value]) for value in range(alphabet))
    elif table.style == Style.DECIMAL:
        strings = tuple(b"%d" % value for value in range(alphabet))
    elif table.style == Style.HEXADECIMAL:
        pattern = b"%02X" if table.capitals else b"%02x"
        strings = tuple(pattern % value for value in range(1 << table.group))
    size = table.before + 1 + table.after
    spellings = []
    for string in strings:
        wide = bytearray(len(string) * size)
        wide[table.before :: size] = string
        spellings.append(bytes(wide))
    return tuple(spellings)
