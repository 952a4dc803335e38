"""What the header stores for a long block, and the decoder. `walk` and `polar` share both."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.container.budget import reserve, spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import frozen, to_blocks, word_count
from rsse_compress.entropy.index_codes import IndexCode, read_index_code
from rsse_compress.errors import ContainerError, InputError
from rsse_compress.kernels.polar import code, shuffle, walk_decode

MAX_KNOTS = 256
MAX_PATIENCE = 1 << 15

# Children of a coder's key. Only the encoder draws coins.
WEIGHTS, SWAPS, SHIFTS, COINS = range(4)

# Nanoseconds, for the budget.
_CALL_WORK = 300_000
_BLOCK_WORK = 400
_KNOT_WORK = 3_000


@dataclass(frozen=True)
class Rule:
    """The dimension k for each target weight: straight lines between knots, rounded up.

    Outside the knots k is n, the complete code.

    >>> Rule(16, weights=(2, 5), dimensions=(12, 7)).at(np.arange(7)).tolist()
    [16, 16, 12, 11, 9, 7, 16]
    """

    n: int
    weights: tuple[int, ...]  # rising
    dimensions: tuple[int, ...]  # never rising

    def at(self, targets: Ints) -> Ints:
        weights, dimensions = np.array(self.weights), np.array(self.dimensions)
        runs = np.diff(weights, append=weights[-1] + 1)
        drops = -np.diff(dimensions, append=dimensions[-1])
        knots = np.searchsorted(weights, targets, side="right") - 1
        between = dimensions[knots] - drops[knots] * (targets - weights[knots]) // runs[knots]
        return np.where((weights[0] <= targets) & (targets <= weights[-1]), between, self.n)


@dataclass(frozen=True)
class WalkDecoder:
    """Rebuilds a codeword, then undoes the shift, flips J places and undoes the permutation."""

    channel: Channel
    rule: Rule
    flip_bits: int  # the width of J
    patience: int  # later iterations use the complete code
    index_code: IndexCode
    kind: ClassVar[int] = 5

    def write(self, out: FieldWriter) -> None:
        runs = np.diff(self.rule.weights, prepend=0)
        drops = -np.diff(self.rule.dimensions, prepend=self.rule.n)
        out.varint(self.flip_bits, self.patience, runs.size, *np.c_[runs, drops].ravel())
        self.index_code.write(out)

    def targets(self, count: int, key: Key) -> tuple[Ints, Ints]:
        """Each block's target weight, and which blocks are complemented.

        A covering code aims at its radius.
        """
        if not self.channel.has_law:
            return np.full(count, self.channel.most_errors, np.int64), np.empty(0, np.int64)
        n = self.channel.block
        table = self.channel.table
        weights = table.weights[key.child(WEIGHTS).choices(table.thresholds, count)]
        return np.minimum(weights, n - weights), np.flatnonzero(2 * weights > n)

    def shuffle(self, key: Key) -> shuffle.Shuffle:
        """The kernels' permutations. A covering code has none."""
        n = self.channel.block if self.channel.has_law else 0
        return shuffle.new_shuffle(key.child(SWAPS).stream(), n)

    def decode(self, payload: FieldReader, count: int, key: Key) -> Blocks:
        spend(_CALL_WORK + _BLOCK_WORK * (count + len(self.rule.weights)))
        reserve(5 * self.rule.n + 32 * count)  # one shuffle, and the figures of each block
        indices = self.index_code.unpack(payload, count)
        if indices.max(initial=1) > self.patience + 1:
            raise ContainerError("damaged container: an iteration number is not valid")
        targets, heavy = self.targets(count, key)
        dimensions = self._dimensions(targets, indices)
        bits = count * self.flip_bits + int(dimensions.sum())
        data = np.frombuffer(payload.raw("list of messages", -(-bits // 8)), np.uint8)
        if (rows := self._rebuild(data, indices, dimensions, key)) is None:
            raise ContainerError("damaged container: a walk is longer than its block")
        return complement(rows, heavy, self.rule.n)

    def decode_one(self, index: int, message: Bytes, key: Key) -> Blocks:
        if not 1 <= index <= self.patience + 1:
            raise InputError(f"the iteration must be from 1 to {self.patience + 1}, not {index}")
        indices = np.array([index], np.int64)
        targets, heavy = self.targets(1, key)
        dimensions = self._dimensions(targets, indices)
        if message.size != (size := self.flip_bits + dimensions[0]):
            raise InputError(
                f"the message of iteration {index} has {size} symbols, not {message.size}"
            )
        if (rows := self._rebuild(np.packbits(message), indices, dimensions, key)) is None:
            raise InputError("the message asks for a walk that is longer than its block")
        return complement(rows, heavy, self.rule.n)

    def _dimensions(self, targets: Ints, indices: Ints) -> Ints:
        return np.where(indices > self.patience, self.rule.n, self.rule.at(targets))

    def _rebuild(self, data: Bytes, indices: Ints, dimensions: Ints, key: Key) -> Blocks | None:
        n = self.rule.n
        rows = np.empty((indices.size, word_count(n, 2)), np.int64)
        valid = walk_decode.decode(
            frozen(data),
            n,
            self.flip_bits,
            dimensions,
            np.cumsum(indices) - 1,
            key.child(SHIFTS).stream(),
            code.new_code(n),
            self.shuffle(key),
            rows,
        )
        return rows if valid else None


def complement(rows: Blocks, which: Ints, n: int) -> Blocks:
    """Flip every bit of some rows, in place."""
    if which.size:
        rows[which] ^= to_blocks(np.ones((1, n), np.uint8), 2)
    return rows


def read_decoder(fields: FieldReader, channel: Channel) -> WalkDecoder:
    n = channel.block
    if channel.alphabet != 2:
        raise ContainerError(f"damaged container: a polar code on {channel.alphabet} symbols")
    flip_bits = fields.varint("width of a walk", 0, n.bit_length())
    patience = fields.varint("patience", 0, MAX_PATIENCE)
    weights, dimensions = [0], [n]
    for knot in range(fields.varint("number of knots", 1, MAX_KNOTS)):
        spend(_KNOT_WORK)
        weights.append(weights[-1] + fields.varint("knot's run", min(knot, 1), n - weights[-1]))
        dimensions.append(dimensions[-1] - fields.varint("knot's drop", 0, dimensions[-1]))
    rule = Rule(n, tuple(weights[1:]), tuple(dimensions[1:]))
    return WalkDecoder(channel, rule, flip_bits, patience, read_index_code(fields))
