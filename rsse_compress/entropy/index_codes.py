"""The prefix codes for L, the number of the accepted iteration."""

import functools
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from rsse_compress.container.budget import is_capped, spend
from rsse_compress.container.fields import FieldReader, FieldWriter, unsupported
from rsse_compress.container.limits import MAX_ITERATION
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.errors import ContainerError
from rsse_compress.kernels.entropy import packing, prefix_codes

MAX_MODULUS = 1 << 28
MAX_HUFFMAN_SYMBOLS = 1 << 16
MAX_HUFFMAN_LENGTH = 56

# Nanoseconds, for the budget.
_LIST_WORK = 100_000  # a decoder's fixed work for each list that it reads
_LONGEST_SKIP = 4096  # passing over L shifts takes L, or this much to jump
_RUN_WORK = 3_000
_SYMBOL_WORK = 20


@dataclass(frozen=True)
class IndexCode:
    """The code with no bits, for plans whose first iteration always succeeds."""

    kind: ClassVar[int] = 0
    name: ClassVar[str] = "none"

    def write(self, out: FieldWriter) -> None:
        out.varint(self.kind, *self._parameters())

    def pack(self, indices: Ints, out: FieldWriter) -> None:
        """Write the codes of `indices`, padded to a whole byte."""
        data = np.empty(self._most_bits(indices) // 8 + 2 * packing.SLACK, np.uint8)
        out.raw(data[: -(-self._encode(indices, data) // 8)].data)

    def unpack(self, payload: FieldReader, count: int) -> Ints:
        spend(_LIST_WORK)
        indices = np.empty(count, np.int64)
        bits = self._decode(np.frombuffer(payload.ahead(), np.uint8), indices)
        if bits < 0 or indices.max(initial=1) > MAX_ITERATION:
            raise ContainerError("damaged container: an iteration number is not valid")
        payload.raw("list of iteration numbers", -(-bits // 8))
        if is_capped():
            spend(int(np.minimum(indices, _LONGEST_SKIP).sum()))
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
        return prefix_codes.write_golomb(indices, self.modulus, data)

    def _decode(self, data: Bytes, indices: Ints) -> int:
        return prefix_codes.read_golomb(data, self.modulus, indices)


@dataclass(frozen=True)
class Elias(IndexCode):
    """Elias's gamma code, which needs no knowledge of the law of L."""

    kind: ClassVar[int] = 3
    name: ClassVar[str] = "elias"

    def _most_bits(self, indices: Ints) -> int:
        return indices.size * 2 * int(indices.max(initial=1)).bit_length()

    def _encode(self, indices: Ints, data: Bytes) -> int:
        return prefix_codes.write_elias(indices, data)

    def _decode(self, data: Bytes, indices: Ints) -> int:
        return prefix_codes.read_elias(data, indices)


class Run(NamedTuple):
    """Symbols in a row whose code words have one length."""

    length: int
    symbols: int


def _runs_of(lengths: Iterable[int]) -> tuple[Run, ...]:
    return tuple(Run(length, len(list(run))) for length, run in itertools.groupby(lengths))


@dataclass(frozen=True, init=False)
class Huffman(IndexCode):
    """A canonical code with `lengths[L]` bits for L; 0 marks an unused symbol.

    Symbol 0 is an escape that adds the largest symbol to L, so L may be unbounded. The lengths are
    kept in runs, as they are stored: a few bytes can list 2^16 of them.
    """

    runs: tuple[Run, ...]
    kind: ClassVar[int] = 2
    name: ClassVar[str] = "huffman"

    def __init__(self, lengths: Iterable[int] = (), *, runs: Iterable[Run] = ()) -> None:
        object.__setattr__(self, "runs", (*runs, *_runs_of(lengths)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A plan that release 1.0.0 pickled holds the lengths."""
        object.__setattr__(self, "runs", state.get("runs") or _runs_of(state["lengths"]))

    @property
    def lengths(self) -> Ints:
        runs = np.array(self.runs, np.int64)
        return np.repeat(runs[:, 0], runs[:, 1])

    @functools.cached_property
    def _span(self) -> int:
        """The largest symbol."""
        return sum(run.symbols for run in self.runs) - 1

    @functools.cached_property
    def _words(self) -> tuple[Ints, Ints]:
        """Each symbol's code word and its length. Only an encoder needs them."""
        lengths = self.lengths
        _, symbols = _canonical_order(self)
        unused_bits = MAX_HUFFMAN_LENGTH - lengths[symbols]
        shares = 1 << unused_bits
        words = np.zeros_like(lengths)
        words[symbols] = np.cumsum(shares) - shares >> unused_bits
        return words, lengths

    def _parameters(self) -> list[int]:
        return [len(self.runs), *itertools.chain.from_iterable(self.runs)]

    def _most_bits(self, indices: Ints) -> int:
        return (int(indices.sum()) // self._span + indices.size) * max(self.runs).length

    def _encode(self, indices: Ints, data: Bytes) -> int:
        return prefix_codes.write_huffman(indices, *self._words, data)

    def _decode(self, data: Bytes, indices: Ints) -> int:
        spend(100 * len(self.runs))  # finding the tables in the cache
        counts, symbols = _canonical_order(self)
        return prefix_codes.read_huffman(data, counts, symbols, self._span, indices)


@functools.lru_cache(maxsize=64)  # not kept with the code: 512 states could hold 256 MiB
def _canonical_order(code: Huffman) -> tuple[Ints, Ints]:
    """How many words have each length, and the used symbols in the order of their words."""
    spend(_RUN_WORK * len(code.runs) + _SYMBOL_WORK * code._span)
    lengths = code.lengths.astype(np.uint8)
    counts = np.bincount(lengths)
    return counts, np.argsort(lengths, kind="stable")[counts[0] :]


def _read_huffman(fields: FieldReader) -> Huffman:
    count = fields.varint("number of Huffman runs", 1, MAX_HUFFMAN_SYMBOLS)
    spend(_RUN_WORK * min(count, fields.remaining))
    runs = []
    listed = 0
    last_used = 0
    kraft = 0
    for _ in range(count):
        length = fields.varint("Huffman length", 0, MAX_HUFFMAN_LENGTH)
        symbols = fields.varint("Huffman run", 1, MAX_HUFFMAN_SYMBOLS - listed)
        runs.append(Run(length, symbols))
        listed += symbols
        if length:
            kraft += symbols << MAX_HUFFMAN_LENGTH - length
            last_used = listed - 1
    if kraft > 1 << MAX_HUFFMAN_LENGTH or last_used == 0:
        raise ContainerError("damaged container: the Huffman lengths are not a prefix code")
    return Huffman(runs=runs)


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
