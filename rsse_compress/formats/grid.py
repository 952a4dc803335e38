"""Where the symbols lie in an array, an image or a table, so that each can be given a weight."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.errors import OptionError, option
from rsse_compress.formats.runs import symbols_per_cell

if TYPE_CHECKING:
    from rsse_compress.formats.source import Piece, Source

#: As the first size of a shape: as many as the input turns out to have.
ANY = -1
#: More places than any input has, and few enough for a view of 8-byte numbers.
_ENDLESS = 1 << 56


@dataclass
class Grid:
    """The places that an input has for symbols. Input with no structure has one long row."""

    shape: tuple[int, ...] = (ANY,)
    #: Whether the input runs through the first axis fastest.
    is_fortran: bool = False
    #: Places along the last axis that lie together in either order, as the bits of a byte do.
    group: int = 1
    #: Whether a cell that takes no symbol, such as a missing value, fills a place.
    has_holes: bool = False
    #: Set once there are weights. The reader must then refuse a row that does not fill its places.
    is_weighted: bool = False

    def __str__(self) -> str:
        return str(self.shape).replace(str(ANY), "n")


class SymbolWeights:
    """Deals an array that broadcasts to a source's grid out to the source's pieces."""

    def __init__(self, source: "Source", weights: NDArray[Any]) -> None:
        self._grid = grid = source.grid
        self._given = weights.shape
        self._done = 0
        shape = grid.shape
        self._is_endless = False
        if shape[:1] == (ANY,):
            self._is_endless = weights.ndim < len(shape) or len(weights) == 1
            rows = _ENDLESS // math.prod(shape[1:]) if self._is_endless else len(weights)
            shape = (rows, *shape[1:])
        try:
            view = np.broadcast_to(weights, shape or (1,))
        except ValueError:
            raise self._misfit(f"the symbols' shape {grid}") from None
        if grid.is_fortran:
            groups = view.shape[-1] // grid.group
            view = np.moveaxis(view.reshape(*view.shape[:-1], groups, grid.group).T, 0, -1)
        self._in_order = view
        grid.is_weighted = weights.size > 1

    def take(self, piece: "Piece") -> NDArray[np.float32]:
        """The weight of each symbol of the next piece."""
        symbols = piece.symbols
        has_holes = self._grid.has_holes
        takes = symbols_per_cell(piece.skeleton, symbols.alphabet) if has_holes else None
        weights = np.empty(symbols.count if takes is None else takes.size, np.float32)
        if self._done + weights.size > self._in_order.size:
            raise self._misfit(f"the input, which has more than {self._in_order.size} values")
        with np.errstate(over="ignore"):  # a huge weight is as good as an infinite one
            _copy_flat(self._in_order, self._done, weights)
        self._done += weights.size
        return weights if takes is None else weights[takes > 0]

    def finish(self) -> None:
        """Refuse weights that are left over."""
        if not self._is_endless and 0 < self._done < self._in_order.size:
            raise self._misfit(f"the input, which has {self._done} values")

    def _misfit(self, subject: str) -> OptionError:
        return OptionError(
            option("--importance") + f" has the shape {self._given}, which does not fit {subject}"
        )


def _copy_flat(array: NDArray[Any], start: int, out: NDArray[Any]) -> None:
    """Fill `out` with `array.flat[start:]`, by whole rows where it can, which is far quicker."""
    row_size = math.prod(array.shape[1:])
    while out.size:
        row, column = divmod(start, row_size)
        if column or out.size < row_size:
            size = min(row_size - column, out.size)
            _copy_flat(array[row], column, out[:size])
        else:
            rows = array[row : row + out.size // row_size]
            size = rows.size
            out[:size].reshape(rows.shape)[...] = rows
        start, out = start + size, out[size:]
