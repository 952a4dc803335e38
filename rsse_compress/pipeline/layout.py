"""How the symbols of a chunk fall into blocks."""

from dataclasses import dataclass

import numpy as np

from rsse_compress import kernels
from rsse_compress.arrays import Blocks, Bytes
from rsse_compress.channels.base import Channel
from rsse_compress.container.limits import MAX_CHUNK_BLOCKS
from rsse_compress.errors import ContainerError
from rsse_compress.symbols import Symbols, symbol_width, word_count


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

    @property
    def tail_channel(self) -> Channel:
        return self.channel.shortened(self.tail)

    @property
    def parts(self) -> list[tuple[Channel, int]]:
        """The channel and the number of the whole blocks, and of the tails if there are any."""
        whole = [(self.channel, self.blocks)]
        return [*whole, (self.tail_channel, self.tails)] if self.tail else whole

    def no_blocks(self) -> Blocks:
        return np.empty((0, word_count(self.channel.block, self.channel.alphabet)), np.int64)

    def split(self, symbols: Symbols) -> list[Blocks]:
        """The blocks of each part."""
        n, q, tail = self.channel.block, symbols.alphabet, self.tail
        symbols = self._transposed(symbols, self.length // (self.group or 1), self.rows)
        if not tail:
            return [symbols.blocks(n, self.blocks)]
        if self.rows == 1:
            return [symbols.blocks(n, self.blocks), self.last(symbols)]
        rows = symbols.blocks(self.length, self.rows)
        return [
            Symbols.from_runs(q, (rows, self.length - tail, tail)).blocks(n, self.blocks),
            Symbols.from_runs(q, (rows, tail, 0)).blocks(tail, self.rows),
        ]

    def join(self, parts: list[Blocks]) -> Symbols:
        """The inverse of `split`."""
        q, tail, runs = self.channel.alphabet, self.tail, [(parts[0], self.channel.block, 0)]
        if tail and self.rows == 1:
            runs.append((parts[1], tail, self.tail_channel.block - tail))
        elif tail:
            rows = Symbols.from_runs(q, *runs).blocks(self.length - tail, self.rows, pad=tail)
            rows[:, : parts[1].shape[1]] |= parts[1]
            runs = [(rows, self.length, 0)]
        symbols = Symbols.from_runs(q, *runs)
        return self._transposed(symbols, self.rows, self.length // (self.group or 1))

    @property
    def is_flat(self) -> bool:
        """Whether the whole blocks lie in a row at the start."""
        return not self.group and (self.rows == 1 or not self.tail)

    def room(self) -> Bytes:
        """Space for the symbols, into which a kernel may pack the whole blocks of a flat layout."""
        return np.empty(self._size + kernels.packing.SLACK, np.uint8)

    def completed(self, room: Bytes, tails: list[Blocks]) -> Symbols:
        """The symbols in `room`, once the tail is added, if there is one."""
        width = symbol_width(self.channel.alphabet)
        for rows in tails:
            padding, start = self.tail_channel.block - self.tail, self.count - self.tail
            kernels.packing.store_rows(
                rows, self.tail * width, padding * width, room, start * width
            )
        return Symbols(room[: self._size], self.count, self.channel.alphabet)

    def last(self, symbols: Symbols) -> Blocks:
        """The tail of a single row."""
        padding = self.tail_channel.block - self.tail
        return symbols.blocks(self.tail, 1, self.count - self.tail, padding)

    @property
    def _size(self) -> int:
        return -(-self.count * symbol_width(self.channel.alphabet) // 8)

    def _transposed(self, symbols: Symbols, outer: int, inner: int) -> Symbols:
        if not self.group:
            return symbols
        matrix = symbols.values().reshape(outer, inner, self.group)
        return Symbols.from_values(matrix.transpose(1, 0, 2), symbols.alphabet)
