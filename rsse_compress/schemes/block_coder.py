"""One block at a time, as in the paper's Algorithm 1."""

from typing import Any

import numpy as np
from bitarray import bitarray

from rsse_compress.channels.base import Channel, whole_number
from rsse_compress.container.limits import MAX_ITERATION
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import from_blocks, to_blocks
from rsse_compress.errors import InputError
from rsse_compress.schemes.base import Coder


class BlockCoder:
    """Encodes blocks as (L, M), and decodes them. Get one from `plan(...).coder(seed)`.

    Each block has common randomness of its own, chosen by its number. `encode` and `decode` count
    their calls apart, so the nth call of one matches the nth of the other, in any coder with the
    same plan and seed. Give `number` to work out of order; two blocks must never share one.
    """

    def __init__(self, channel: Channel, coder: Coder, seed: bytes) -> None:
        self._channel = channel
        self._coder = coder
        self._key = Key.from_seed(seed)
        self._encoded = 0
        self._decoded = 0

    def encode(self, x: Any, number: int | None = None) -> tuple[int, Bytes]:
        """The accepted iteration L, from 1, and the message M, with one symbol per element."""
        block = self._symbols("block", x)
        if block.size != self._channel.block:
            raise InputError(f"the block has {block.size} symbols, not {self._channel.block}")
        key = self._own_key(self._encoded, number)
        self._encoded += number is None
        return self._coder.encode_one(to_blocks(block[None], self._channel.alphabet), key)

    def decode(self, index: int, message: Any, number: int | None = None) -> Bytes:
        """The output block, with one symbol per element."""
        index = whole_number("the iteration", index, 1, MAX_ITERATION)
        key = self._own_key(self._decoded, number)
        block = self._coder.decoder.decode_one(index, self._symbols("message", message), key)
        self._decoded += number is None
        return from_blocks(block, self._channel.block, self._channel.alphabet)[0].copy()

    def _own_key(self, calls: int, number: int | None) -> Key:
        given = calls if number is None else number
        return self._key.child(whole_number("the block's number", given, 0, 2**64 - 1))

    def _symbols(self, name: str, values: Any) -> Bytes:
        try:
            array = np.asarray(list(values) if isinstance(values, bitarray | bytes) else values)
        except ValueError:
            array = np.asarray(None)
        if array.ndim != 1 or (array.size and array.dtype.kind not in "biu"):
            raise InputError(f"the {name} must be a flat sequence of integers")
        alphabet = self._channel.alphabet
        if (outside := np.flatnonzero((array < 0) | (array >= alphabet))).size:
            raise InputError(
                f"symbol {outside[0]} of the {name} is {array[outside[0]]}, outside the alphabet "
                f"0..{alphabet - 1}"
            )
        return array.astype(np.uint8)
