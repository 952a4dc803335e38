"""How the symbols of a chunk fall into blocks."""

import functools
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rsse_compress.channels.base import Channel
from rsse_compress.container.limits import MAX_CHUNK_BLOCKS
from rsse_compress.core.arrays import Ints
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError

_Item = TypeVar("_Item", bound=np.generic)


@dataclass(frozen=True)
class Layout:
    """Each row is whole blocks, then a tail. With `row` 0, all `count` symbols are one row.

    With `group` above 0 the symbols lie column by column, `group` of them for each element.
    """

    channel: Channel
    count: int
    row: int = 0
    group: int = 0

    def __post_init__(self) -> None:
        if self.row and (self.count % self.row or self.row % (self.group or 1)):
            raise ContainerError("damaged container: a chunk is not a whole number of rows")
        if self.blocks + self.tails > MAX_CHUNK_BLOCKS:
            raise ContainerError(f"damaged container: a chunk has over {MAX_CHUNK_BLOCKS} blocks")
        if self.rows > 1 and self.tails and self.tail_channel.block > self.tail:
            raise ContainerError(f"damaged container: rows under the {self.channel.name} channel")

    @property
    def rows(self) -> int:
        return self.count // self.row if self.row else 1

    @property
    def length(self) -> int:
        return self.row or self.count

    @property
    def blocks(self) -> int:
        return self.rows * (self.length // self.channel.block)

    @property
    def tail(self) -> int:
        """The symbols in each tail."""
        return self.length % self.channel.block

    @property
    def tails(self) -> int:
        return self.rows if self.tail else 0

    @functools.cached_property
    def tail_channel(self) -> Channel:
        return self.channel.shortened(self.tail)

    @property
    def parts(self) -> list[tuple[Channel, int]]:
        """The channel and the number of the whole blocks, and of the tails if there are any."""
        whole = [(self.channel, self.blocks)]
        return [*whole, (self.tail_channel, self.tails)] if self.tail else whole

    def radii(self) -> Ints:
        """The most errors in each block and tail, row after row."""
        row = [self.channel.bound or 0] * (self.length // self.channel.block)
        tail = [self.tail_channel.bound or 0] if self.tail else []
        return np.tile(np.array(row + tail, np.int64), self.rows)

    def block_numbers(self) -> NDArray[np.int32]:
        """For each symbol as it is stored, its place in `radii`."""
        n = self.channel.block
        per_row = -(-self.length // n)
        within_row = np.arange(per_row, dtype=np.int32).repeat(min(n, self.length))[: self.length]
        if self.rows == 1:
            return within_row
        numbers = np.arange(self.rows, dtype=np.int32)[:, None] * np.int32(per_row) + within_row
        return self._transposed(numbers.ravel(), self.rows)

    def split(self, symbols: Symbols) -> list[Symbols]:
        """The symbols of each part, block after block. A part's data may run on past its count."""
        q = symbols.alphabet
        tail = self.tail
        whole = self.length - tail
        symbols = self.by_rows(symbols)
        if not tail:
            return [symbols]
        if self.rows > 1:
            rows = symbols.blocks(self.length, self.rows)
            return [Symbols.from_blocks(rows, whole, q, tail), Symbols.from_blocks(rows, tail, q)]
        padded = self.tail_channel.block
        last = symbols.blocks(tail, 1, whole, padded - tail)
        return [Symbols(symbols.data, whole, q), Symbols.from_blocks(last, padded, q)]

    def join(self, parts: list[Symbols]) -> Symbols:
        """The inverse of `split`."""
        symbols = parts[0]
        tail = self.tail
        if tail and self.rows == 1:
            symbols = symbols.followed_by(parts[1].blocks(tail, 1), tail)
        elif tail:
            rows = symbols.blocks(self.length - tail, self.rows, pad=tail)
            tails = parts[1].blocks(tail, self.rows)
            rows[:, : tails.shape[1]] |= tails
            symbols = Symbols.from_blocks(rows, self.length, symbols.alphabet)
        return self.as_stored(symbols)

    def by_rows(self, symbols: Symbols) -> Symbols:
        """Row after row, from the order in which the chunk stores them."""
        if not self.group:
            return symbols
        return Symbols.from_values(self.in_row_order(symbols.values()), symbols.alphabet)

    def in_row_order(self, array: NDArray[_Item]) -> NDArray[_Item]:
        """`by_rows`, for an array with an entry for each symbol."""
        return self._transposed(array, self.length // (self.group or 1))

    def as_stored(self, symbols: Symbols) -> Symbols:
        """The inverse of `by_rows`."""
        if not self.group:
            return symbols
        return Symbols.from_values(self._transposed(symbols.values(), self.rows), symbols.alphabet)

    def _transposed(self, array: NDArray[_Item], outer: int) -> NDArray[_Item]:
        if not self.group:
            return array
        return array.reshape(outer, -1, self.group).transpose(1, 0, 2).ravel()
