"""The prefix codes for L, the number of the accepted iteration."""

import functools
import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rsse_compress import kernels
from rsse_compress.container.fields import FieldReader, FieldWriter, unsupported
from rsse_compress.container.limits import MAX_ITERATION
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.errors import ContainerError

MAX_MODULUS = 1 << 28
MAX_HUFFMAN_SYMBOLS = 1 << 16
MAX_HUFFMAN_LENGTH = 56


@dataclass(frozen=True)
class IndexCode:
    """The code with no bits, for plans whose first iteration always succeeds."""

    kind: ClassVar[int] = 0
    name: ClassVar[str] = "none"

    def write(self, out: FieldWriter) -> None:
        out.varint(self.kind, *self._parameters())

    def pack(self, indices: Ints, out: FieldWriter) -> None:
        """Write the codes of `indices`, padded to a whole byte."""
        data = np.empty(self._most_bits(indices) // 8 + 2 * kernels.entropy.packing.SLACK, np.uint8)
        out.raw(data[: -(-self._encode(indices, data) // 8)].data)

    def unpack(self, payload: FieldReader, count: int) -> Ints:
        indices = np.empty(count, np.int64)
        bits = self._decode(np.frombuffer(payload.ahead(), np.uint8), indices)
        if bits < 0 or indices.max(initial=1) > MAX_ITERATION:
            raise ContainerError("damaged container: an iteration number is not valid")
        payload.raw("list of iteration numbers", -(-bits // 8))
        return indices

    def _parameters(self) -> list[int]:
        return []

    def _most_bits(self, indices: Ints) -> int:
        return 0

    def _encode(self, indices: Ints, data: Bytes) -> int:
        return 0

    def _decode(self, data: Bytes, indices: Ints) -> int:
        indices[:] = 1
        return 0


@dataclass(frozen=True)
class Golomb(IndexCode):
    """The best prefix code for a geometric L (Gallager and Van Voorhis, 1975)."""

    modulus: int
    kind: ClassVar[int] = 1
    name: ClassVar[str] = "golomb"

    def _parameters(self) -> list[int]:
        return [self.modulus]

    def _most_bits(self, indices: Ints) -> int:
        return int(indices.sum()) // self.modulus + indices.size * (self.modulus.bit_length() + 1)

    def _encode(self, indices: Ints, data: Bytes) -> int:
        return kernels.entropy.prefix_codes.write_golomb(indices, self.modulus, data)

    def _decode(self, data: Bytes, indices: Ints) -> int:
        return kernels.entropy.prefix_codes.read_golomb(data, self.modulus, indices)


@dataclass(frozen=True)
class Elias(IndexCode):
    """Elias's gamma code, which needs no knowledge of the law of L."""

    kind: ClassVar[int] = 3
    name: ClassVar[str] = "elias"

    def _most_bits(self, indices: Ints) -> int:
        return indices.size * 2 * int(indices.max(initial=1)).bit_length()

    def _encode(self, indices: Ints, data: Bytes) -> int:
        return kernels.entropy.prefix_codes.write_elias(indices, data)

    def _decode(self, data: Bytes, indices: Ints) -> int:
        return kernels.entropy.prefix_codes.read_elias(data, indices)


@dataclass(frozen=True)
class Huffman(IndexCode):
    """A canonical code with `lengths[L]` bits for L; 0 marks an unused symbol.

    Symbol 0 is an escape that adds the largest symbol to L, so L may be unbounded.
    """

    lengths: tuple[int, ...]
    kind: ClassVar[int] = 2
    name: ClassVar[str] = "huffman"

    @functools.cached_property
    def _tables(self) -> tuple[Ints, Ints, Ints, Ints]:
        lengths = np.array(self.lengths, np.int64)
        symbols = np.argsort(lengths, kind="stable")[np.count_nonzero(lengths == 0) :]
        unused_bits = MAX_HUFFMAN_LENGTH - lengths[symbols]
        shares = 1 << unused_bits
        words = np.zeros_like(lengths)
        words[symbols] = np.cumsum(shares) - shares >> unused_bits
        return lengths, words, np.bincount(lengths), symbols

    def _parameters(self) -> list[int]:
        runs = [(length, len(list(run))) for length, run in itertools.groupby(self.lengths)]
        return [len(runs), *itertools.chain.from_iterable(runs)]

    def _most_bits(self, indices: Ints) -> int:
        return (int(indices.sum()) // (len(self.lengths) - 1) + indices.size) * max(self.lengths)

    def _encode(self, indices: Ints, data: Bytes) -> int:
        lengths, words, _, _ = self._tables
        return kernels.entropy.prefix_codes.write_huffman(indices, words, lengths, data)

    def _decode(self, data: Bytes, indices: Ints) -> int:
        _, _, counts, symbols = self._tables
        span = len(self.lengths) - 1
        return kernels.entropy.prefix_codes.read_huffman(data, counts, symbols, span, indices)


def _read_huffman(fields: FieldReader) -> Huffman:
    lengths: list[int] = []
    for _ in range(fields.varint("number of Huffman runs", 1, MAX_HUFFMAN_SYMBOLS)):
        length = fields.varint("Huffman length", 0, MAX_HUFFMAN_LENGTH)
        lengths += [length] * fields.varint("Huffman run", 1, MAX_HUFFMAN_SYMBOLS - len(lengths))
    kraft = sum(1 << MAX_HUFFMAN_LENGTH - length for length in lengths if length)
    if kraft > 1 << MAX_HUFFMAN_LENGTH or not any(lengths[1:]):
        raise ContainerError("damaged container: the Huffman lengths are not a prefix code")
    return Huffman(tuple(lengths))


def read_index_code(fields: FieldReader) -> IndexCode:
    match kind := fields.varint("index code"):
        case IndexCode.kind:
            return IndexCode()
        case Golomb.kind:
            return Golomb(fields.varint("Golomb modulus", 1, MAX_MODULUS))
        case Huffman.kind:
            return _read_huffman(fields)
        case Elias.kind:
            return Elias()
    raise unsupported(f"index code {kind}")
