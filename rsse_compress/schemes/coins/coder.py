"""The coins as a plan's coder and decoder: whole blocks, under the prior of uniform input."""

import functools
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rsse_compress.channels.base import Channel
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.container.limits import MAX_CHUNK_BLOCKS
from rsse_compress.core.arrays import Blocks, Bytes, Floats
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import from_blocks, symbol_width, to_blocks
from rsse_compress.core.timing import nanoseconds
from rsse_compress.errors import ContainerError, InputError
from rsse_compress.schemes.base import Cost
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.cost import Load, best_shape
from rsse_compress.schemes.coins.payload import CoinsRecipe, Rows
from rsse_compress.schemes.coins.prior import WHOLE, Prior, expected_coins
from rsse_compress.schemes.coins.streams import PolarSearch, damaged

_CHUNK_BITS = 1 << 23  # rounds are cheap only if they are wide


@dataclass(frozen=True)
class CoinsDecoder:
    """It has no fields: each payload says how it was made."""

    channel: Channel
    kind: ClassVar[int] = 6

    def write(self, out: FieldWriter) -> None:
        pass

    def decode(self, fields: FieldReader, count: int, key: Key) -> Blocks:
        block = self.channel.block
        symbols = payload.decode(fields, Rows(self.channel, count * block, block), key)
        return to_blocks(symbols.reshape(count, block), self.channel.alphabet)

    def decode_one(self, index: int, message: Bytes, key: Key) -> Blocks:
        if index != 1:
            raise InputError(f"the iteration of coins is always 1, not {index}")
        if message.size % 8 or message.max(initial=0) > 1:
            raise InputError("a message of coins is whole bytes, with a bit in each element")
        fields = FieldReader(np.packbits(message).tobytes())
        try:
            block = self.decode(fields, 1, key)
            fields.finish("message")
        except ContainerError as error:
            raise InputError(f"the message is not valid: {str(error).partition(': ')[2]}") from None
        return block


def read_decoder(fields: FieldReader, channel: Channel) -> CoinsDecoder:
    if not payload.serves(channel):
        raise damaged(f"coins under the {channel.name} channel")
    return CoinsDecoder(channel)


@dataclass(frozen=True)
class CoinsCoder:
    """Its cost is that of a block in a full chunk."""

    channel: Channel
    search: PolarSearch

    @property
    def decoder(self) -> CoinsDecoder:
        return CoinsDecoder(self.channel)

    @property
    def label(self) -> str:
        span = self.search.span
        return f"polar pieces on coins, {'greedy' if span == 1 else f'lists over {span} bits'}"

    @property
    def batch(self) -> int:
        symbols = _CHUNK_BITS // symbol_width(self.channel.alphabet)
        return max(1, min(symbols // self.channel.block, MAX_CHUNK_BLOCKS // 2))

    @functools.cached_property
    def cost(self) -> Cost:
        block = self.channel.block
        _, bits = self.recipe(self.batch * block)
        coins = block * self._load(1).coins
        time = nanoseconds("coins", coin=coins, list_level=coins * math.log2(self.search.span))
        return Cost(bits / self.batch, 1.0, time)

    def recipe(self, count: int, inputs: tuple[float, ...] = ()) -> tuple[CoinsRecipe, float]:
        """For `count` symbols, and the bits that they are expected to take.

        The prior is that of uniform input, even if the symbols have the shares `inputs`.
        """
        shape, bits = best_shape(self.channel, self._load(count, inputs), self.search)
        return CoinsRecipe(self._prior, shape, self.search), bits

    def encode(self, blocks: Blocks, key: Key, out: FieldWriter) -> Blocks:
        block, alphabet = self.channel.block, self.channel.alphabet
        inputs = from_blocks(blocks, block, alphabet).ravel()
        recipe, _ = self.recipe(inputs.size)
        symbols = payload.encode(inputs, Rows(self.channel, inputs.size, block), recipe, key, out)
        return to_blocks(symbols.reshape(-1, block), alphabet)

    def encode_one(self, block: Blocks, key: Key) -> tuple[int, Bytes]:
        """Nothing is rejected, so L is 1. The message is bits, whatever the alphabet."""
        out = FieldWriter()
        self.encode(block, key, out)
        return 1, np.unpackbits(np.frombuffer(out.getvalue(), np.uint8))

    @functools.cached_property
    def _outputs(self) -> Floats:
        matrix = self.channel.matrix
        return np.array([math.fsum(column) / len(matrix) for column in matrix.T])

    @functools.cached_property
    def _prior(self) -> Prior:
        return Prior.near(self._outputs)

    def _load(self, count: int, inputs: tuple[float, ...] = ()) -> Load:
        edges = self._prior.edges[0]
        surprises = [math.log2(WHOLE / run) for run in np.diff(edges).tolist()]
        outputs = self._outputs
        if inputs:
            outputs = np.array([math.fsum(column * inputs) for column in self.channel.matrix.T])
        return Load(count, math.fsum(outputs * surprises), float(expected_coins(edges)), inputs)
