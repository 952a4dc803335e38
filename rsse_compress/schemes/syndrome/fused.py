"""Running a coder on packed symbols. The default plans do so with no array of blocks."""

import functools
from typing import Any, TypeGuard

import numpy as np

from rsse_compress import kernels
from rsse_compress.channels.base import Channel
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core import timing
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, frozen
from rsse_compress.entropy.messages import unpack_symbols
from rsse_compress.schemes.base import Coder, Decoder
from rsse_compress.schemes.syndrome.coder import SHIFTS, SyndromeCoder, SyndromeDecoder
from rsse_compress.schemes.syndrome.scramble import Scramble
from rsse_compress.schemes.syndrome.searches.table import TableSearch

_PART_BITS, _PARTS = 11, 3


def fits(n: int, k: int, alphabet: int) -> bool:
    """Whether the kernels take a code of this size."""
    width = TIGHT_WIDTHS.get(alphabet, 0)
    return 8 < (n - k) * width <= 16 and 0 < k * width <= _PART_BITS * _PARTS


def nanoseconds(iterations: float) -> float:
    """The time for one block."""
    return timing.nanoseconds("fused", block=1, iteration=iterations)


def takes(decoder: Decoder) -> TypeGuard[SyndromeDecoder]:
    if not isinstance(decoder, SyndromeDecoder) or len(decoder.stages) > 1:
        return False
    code, is_plain = decoder.stages[0].code, decoder.shifted and decoder.scramble == Scramble.NONE
    return is_plain and decoder.restart == kernels.TRACK and fits(code.n, code.k, code.alphabet)


def encode(coder: Coder, symbols: Symbols, n: int, key: Key, out: FieldWriter) -> Symbols:
    """`coder.encode` on symbols that are whole blocks of `n`."""
    count, search = (
        symbols.count // n,
        coder.searches[0] if isinstance(coder, SyndromeCoder) else None,
    )
    if not (isinstance(search, TableSearch) and takes(decoder := coder.decoder)):
        return Symbols.from_blocks(
            coder.encode(symbols.blocks(n, count), key, out), n, symbols.alphabet
        )
    code, steps, work = search.code, np.empty(count, np.int64), kernels.syndrome.tracks.new_work()
    messages, decoded = _room(count * code.k, code.alphabet), _room(count * n, code.alphabet)
    kernels.syndrome.fused.encode(
        key.child(SHIFTS, 0).stream(), frozen(symbols.data), *_code_tables(code),
        *_search_tables(search), work, np.empty_like(work.results), steps, messages, decoded,
    )  # fmt: skip
    decoder.index_code.pack(steps, out)
    out.raw(messages.data)
    return Symbols(decoded, symbols.count, code.alphabet)


def decode(
    decoder: Decoder, channel: Channel, payload: FieldReader, count: int, key: Key
) -> Symbols:
    """`decoder.decode`, as symbols."""
    n, alphabet = channel.block, channel.alphabet
    if not takes(decoder):
        return Symbols.from_blocks(decoder.decode(payload, count, key), n, alphabet)
    code, steps = decoder.stages[0].code, decoder.index_code.unpack(payload, count)
    messages, decoded = (
        unpack_symbols(payload, count * code.k, alphabet),
        _room(count * n, alphabet),
    )
    kernels.syndrome.fused.decode(
        key.child(SHIFTS, 0).stream(), messages.data, *_code_tables(code),
        np.zeros(kernels.syndrome.fused.BUFFER_WORDS, np.int64), steps, decoded,
    )  # fmt: skip
    return Symbols(decoded, count * n, alphabet)


def _room(count: int, alphabet: int) -> Bytes:
    """Bytes for `count` symbols, with slack behind them for a kernel's last store."""
    size = -(-count * TIGHT_WIDTHS[alphabet] // 8)
    return np.empty(size + kernels.entropy.packing.SLACK, np.uint8)[:size]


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
