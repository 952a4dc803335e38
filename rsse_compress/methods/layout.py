"""How the symbols of a chunk fall into blocks."""

import functools
from dataclasses import dataclass

from rsse_compress.channels.base import Channel
from rsse_compress.container.limits import MAX_CHUNK_BLOCKS
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError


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
        return self._transposed(symbols, self.length // (self.group or 1), self.rows)

    def as_stored(self, symbols: Symbols) -> Symbols:
        """The inverse of `by_rows`."""
        return self._transposed(symbols, self.rows, self.length // (self.group or 1))

    def _transposed(self, symbols: Symbols, outer: int, inner: int) -> Symbols:
        if not self.group:
            return symbols
        matrix = symbols.values().reshape(outer, inner, self.group)
        return Symbols.from_values(matrix.transpose(1, 0, 2), symbols.alphabet)
