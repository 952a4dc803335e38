"""Spelling tables: the bytes that stand for each symbol in a file."""

import functools
from dataclasses import dataclass
from enum import IntEnum

from rsse_compress.container.fields import FieldReader, FieldWriter

MAX_TABLES = 64
MAX_SPELLING = 32  # bytes, with the zeros
MAX_ZEROS = 7


class Style(IntEnum):
    BYTE = 0  # symbol v is the byte v
    DECIMAL = 1  # symbol v is v in decimal digits
    LISTED = 2  # symbol v is the v-th string
    FIXED = 3  # one string, which takes no symbol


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

    def spellings(self, alphabet: int) -> tuple[bytes, ...]:
        return _spellings(self, alphabet)

    def write(self, out: FieldWriter) -> None:
        out.varint(self.style, self.before, self.after)
        for string in self.strings:
            out.sized(string)

    @classmethod
    def read(cls, fields: FieldReader, alphabet: int) -> "Table":
        style = Style(fields.varint("style of a spelling table", 0, max(Style)))
        before = fields.varint("number of zeros in a spelling", 0, MAX_ZEROS)
        after = fields.varint("number of zeros in a spelling", 0, MAX_ZEROS - before)
        longest = MAX_SPELLING // (before + 1 + after)
        strings = tuple(
            bytes(fields.raw("spelling", fields.varint("length of a spelling", 1, longest)))
            for _ in range({Style.LISTED: alphabet, Style.FIXED: 1}.get(style, 0))
        )
        return cls(style, before, after, strings)


@functools.lru_cache(maxsize=2 * MAX_TABLES)
def _spellings(table: Table, alphabet: int) -> tuple[bytes, ...]:
    strings = table.strings
    if table.style == Style.BYTE:
        strings = tuple(bytes([value]) for value in range(alphabet))
    elif table.style == Style.DECIMAL:
        strings = tuple(b"%d" % value for value in range(alphabet))
    size = table.before + 1 + table.after
    spellings = []
    for string in strings:
        wide = bytearray(len(string) * size)
        wide[table.before :: size] = string
        spellings.append(bytes(wide))
    return tuple(spellings)
