"""The fast path of the default plans: the bytes of `SyndromeCoder`, with no array of blocks."""

import functools
from typing import Any

import numpy as np

from rsse_compress import kernels
from rsse_compress.arrays import Bytes, Ints
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.randomness import Key
from rsse_compress.schemes.base import Coder, Decoder
from rsse_compress.schemes.scramble import Scramble
from rsse_compress.schemes.searches.table import TableSearch
from rsse_compress.schemes.syndrome import SHIFTS, SyndromeCoder, SyndromeDecoder
from rsse_compress.symbols import TIGHT_WIDTHS, Symbols, frozen

_PART_BITS, _PARTS = 11, 3


def fits(n: int, k: int, alphabet: int) -> bool:
    """Whether the kernels take a code of this size."""
    width = TIGHT_WIDTHS.get(alphabet, 0)
    return 8 < (n - k) * width <= 16 and 0 < k * width <= _PART_BITS * _PARTS


def nanoseconds(iterations: float) -> float:
    """The time for one block."""
    return 9 + 1.3 * iterations


def decodes(decoder: Decoder) -> bool:
    if not isinstance(decoder, SyndromeDecoder) or len(decoder.stages) > 1:
        return False
    code, plain = (
        decoder.stages[0].code,
        decoder.scramble == Scramble.NONE and decoder.restart == kernels.TRACK,
    )
    return plain and decoder.shifted and fits(code.n, code.k, code.alphabet)


def encodes(coder: Coder) -> bool:
    is_table = isinstance(coder, SyndromeCoder) and isinstance(coder.searches[0], TableSearch)
    return is_table and decodes(coder.decoder)


def encode(
    coder: Any, symbols: Symbols, count: int, key: Key, out: FieldWriter, room: Bytes
) -> None:
    """Code the first `count` blocks of `symbols`, and put their output at the start of `room`."""
    search, steps = coder.searches[0], np.empty(count, np.int64)
    code, size = search.code, -(-count * search.code.k * symbols.width // 8)
    messages = np.empty(size + kernels.packing.SLACK, np.uint8)
    kernels.fused.encode(
        key.child(SHIFTS, 0).stream(), frozen(symbols.data), *_code_tables(code),
        *_search_tables(search), kernels.tracks.new_work(),
        np.empty(kernels.tracks.TRACKS * kernels.TRACK, np.int64), steps, messages, room,
    )  # fmt: skip
    coder.decoder.index_code.pack(steps, out)
    out.raw(messages[:size].data)


def decode(decoder: Any, payload: FieldReader, count: int, key: Key, room: Bytes) -> None:
    """Put the output of `count` blocks at the start of `room`."""
    code, steps = decoder.stages[0].code, decoder.index_code.unpack(payload, count)
    data = payload.raw("list of messages", -(-count * code.k * TIGHT_WIDTHS[code.alphabet] // 8))
    kernels.fused.decode(
        key.child(SHIFTS, 0).stream(), np.frombuffer(data, np.uint8), *_code_tables(code),
        np.zeros(kernels.fused.BUFFER_WORDS, np.int64), steps, room,
    )  # fmt: skip


@functools.lru_cache(maxsize=16)
def _code_tables(code: LinearCode) -> tuple[int, int, Any]:
    """The bits of a block and of its checks, and the syndrome of each part of a message."""
    width = TIGHT_WIDTHS[code.alphabet]
    parts = np.arange(1 << _PART_BITS) << _PART_BITS * np.arange(_PARTS)[:, None]
    blocks = (parts.reshape(-1, 1) & (1 << code.k * width) - 1) << code.checks * width
    tables = syndrome_map(code).syndromes(blocks)[:, 0].astype(np.uint16)
    return code.n * width, code.checks * width, tables


@functools.lru_cache(maxsize=16)
def _search_tables(search: TableSearch) -> tuple[Bytes, Ints]:
    """By syndrome: whether it is accepted, and its pattern."""
    bitmap, _, patterns = search.tables
    accepted = np.unpackbits(bitmap.view(np.uint8), bitorder="little")
    by_syndrome = np.zeros(accepted.size, np.int64)
    by_syndrome[accepted == 1] = patterns[:, 0]
    return accepted, by_syndrome
