"""How a text is to be read, whether its table is delimited or JSON."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.errors import InputError
from rsse_compress.formats.characters import Characters
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text.schema import Schema
from rsse_compress.formats.text.values import shown

#: `mark(text, is_whole, report, kinds, values)` returns how many characters it has dealt with.
TableMarker: TypeAlias = Callable[[Bytes, bool, Ints, Bytes, Bytes], int]


class Shape(Protocol):
    """Where the fields of a text lie."""

    def marker(
        self, schema: Schema, characters: Characters, options: ReadingOptions, row: int
    ) -> TableMarker:
        """`row` is the number of symbols that a line must have, or 0."""


@dataclass(frozen=True)
class Reading:
    #: None if no column holds symbols.
    schema: Schema | None = None
    shape: Shape | None = None
    #: The characters to keep at the top.
    start: int = 0
    #: The symbols in a line with no missing value, if that is one number.
    row_length: int | None = None
    #: Of the sample.
    rows: int = 0
    #: Whether the text is taken for a table without being named as one.
    is_table: bool = False
    #: Bytes, where lines need not be seen whole because no column follows the symbols.
    longest_line: int | None = None
    #: Whether a quoted field may hold a line end.
    spans_lines: bool = False
    #: With their share of the separators and labels.
    characters_per_symbol: float = 2
    #: What a column is called.
    noun: str = "column"
    #: The last lines of the header, counted from 0, if they might be data.
    unsure_lines: tuple[int, ...] = ()


def outside_alphabet(line: int, token: bytes, options: ReadingOptions) -> InputError:
    last = (options.alphabet or 2) - 1
    return InputError(f"line {line} has {shown(token)!r}, outside the alphabet 0..{last}")
