"""What every input format gives: a source of pieces."""

from collections.abc import Callable
from dataclasses import dataclass, field

from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import InputError, OptionError, option
from rsse_compress.formats.grid import Grid
from rsse_compress.formats.legend import Legend
from rsse_compress.formats.table_options import TableOptions


class UnfitInputError(InputError):
    """A reader's refusal from a look at the start, after which another may still read it all."""


@dataclass(frozen=True)
class Piece:
    """`source_size` consecutive bytes of the input, as symbols and all the rest.

    An empty skeleton means that those bytes are `symbols.data`.
    """

    symbols: Symbols
    skeleton: bytes
    source_size: int
    #: The column of its first cell, from a reader whose rows have cells that take no symbol.
    column: int | None = None


@dataclass
class Source:
    """An opened input.

    `read(want, unit)` gives the next piece, or None at the end. `want` is a multiple of `unit`, and
    `unit` of 8. A piece holds `want` symbols, except that:

    - the last holds what is left;
    - one that is mostly skeleton, or very large, stops at an earlier multiple of `unit`, or at 0;
    - one of a .bed, or of a bitmap with padded rows, stops at a multiple of `unit` that ends a byte
      of the file: an earlier one if there is any, or else a later one;
    - one that meets a hard limit on its size stops anywhere.
    """

    format: str
    alphabet: int
    read: Callable[[int, int], Piece | None]
    #: Symbols in a row of an image, or along the last axis of an array.
    row_length: int | None = None
    #: The number of rows, if the input is stored column by column.
    column_length: int | None = None
    gzipped: bool = False
    #: Whether the gzip members are the blocks that bgzip writes.
    bgzf: bool = False
    warning: str | None = None
    #: One line that says which columns of a table get errors, and from which values.
    summary: str | None = None
    #: Symbols from one to the next of the same column, for models of the data. A row of a table
    #: that has missing values is shorter.
    period: int | None = None
    #: What the reader met after its judgement and kept exactly. It is final after the last piece.
    late_warning: str | None = None
    #: The value that each symbol stands for, as text. None if symbol v is the number v.
    value_names: tuple[str, ...] | None = None
    grid: Grid = field(default_factory=Grid)
    #: About how many bits of the input spell one symbol.
    symbol_bits: float = 8
    #: Whether the fast levels must keep up with the format's own tools, even at a cost in size.
    is_paced: bool = False
    #: The symbols that a chunk should have at least, where each chunk repeats a long description.
    fewest_symbols: int = 0

    @property
    def legend(self) -> Legend:
        return Legend(self.alphabet, self.value_names)


@dataclass(frozen=True)
class ReadingOptions:
    """The options that say how to read an input."""

    alphabet: int | None = None
    packed: bool = False
    per_row: bool = False
    table: TableOptions = field(default_factory=TableOptions)
    #: The input's file, if it has one, for a format that is described by a file beside it.
    path: str | None = None
    #: Whether no errors are asked for, so that a wrong reading can do no harm.
    is_lossless: bool = False

    def fixed_alphabet(self, alphabet: int, subject: str) -> int:
        """`alphabet`, which is the only one that `subject` can have."""
        if self.alphabet not in (None, alphabet):
            raise OptionError(
                option(f"--alphabet {self.alphabet}")
                + f" does not fit {subject}, whose alphabet is {alphabet}"
            )
        return alphabet
