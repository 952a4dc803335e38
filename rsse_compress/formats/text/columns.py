"""The sampled cells of a table, by column, whether the text is delimited or JSON."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text import names
from rsse_compress.formats.text.values import Cells, Mask, Numbering, Values

#: Roles are inferred from at most so many rows, spread over the sample.
_MOST_ROWS = 1 << 10
_FEWEST_ROWS = 1 << 6
_MOST_CELLS = 1 << 17
#: Where lists are unpacked, a table is cut to so many cells.
_MOST_UNPACKED = 1 << 22
#: So many columns are surely a group.
LARGE = 4


@dataclass(frozen=True)
class Columns:
    cells: Cells  # by row and column
    values: Values
    names: list[bytes] | None
    #: The fields of a row that each column stands for: more than one for a list.
    weights: Ints
    #: The columns of lists whose lengths differ.
    uneven: tuple[int, ...] = ()

    @classmethod
    def of_tokens(
        cls,
        columns: Sequence[Sequence[bytes]],
        names: list[bytes] | None,
        weights: Ints,
        options: ReadingOptions,
    ) -> "Columns":
        """The elements of a list are one column. Shorter columns are filled with missing values."""
        numbering = Numbering()
        height = min(max(map(len, columns)), max(1, _MOST_UNPACKED // len(columns)))
        cells = np.zeros((height, len(columns)), np.int32)
        for at, tokens in enumerate(columns):
            cells[: len(tokens), at] = numbering(tokens[:height])
        return cls(cells, Values.of(numbering.tokens, options.table.missing), names, weights)


def sample_rows(cells: Cells, width: int) -> Cells:
    """Enough rows to show what the columns hold."""
    rows = max(_FEWEST_ROWS, min(_MOST_ROWS, _MOST_CELLS // width))
    if len(cells) <= rows:
        return cells
    # Two thirds lie together, so that an index still counts up and no period is sampled alone.
    together = 2 * rows // 3
    later = np.linspace(together, len(cells) - 1, rows - together).astype(int)
    return np.concatenate([cells[:together], cells[later]])


def kept_by_options(table: Columns, options: ReadingOptions) -> Mask:
    given = options.table
    width = table.weights.size
    kept = np.zeros(width, bool)
    if given.keep_columns:
        kept = names.select("--keep-columns", given.keep_columns, table.names, width)
    if given.columns:
        kept |= ~names.select("--columns", given.columns, table.names, width)
    return kept
