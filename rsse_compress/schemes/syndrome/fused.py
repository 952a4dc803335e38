"""Running a coder on packed symbols. The quickest plans do so with no array of blocks."""

import functools
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from rsse_compress import kernels
from rsse_compress.channels.base import Channel
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core import timing
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, frozen
from rsse_compress.entropy.index_codes import Golomb, IndexCode
from rsse_compress.entropy.messages import unpack_symbols
from rsse_compress.kernels.entropy import octets, packing, rice
from rsse_compress.kernels.syndrome import fused, fused_decode, packed_code
from rsse_compress.schemes.base import Coder, Decoder
from rsse_compress.schemes.syndrome.coder import SHIFTS, SyndromeCoder, SyndromeDecoder
from rsse_compress.schemes.syndrome.scramble import Scramble
from rsse_compress.schemes.syndrome.searches.table import TableSearch, bit_syndromes

_MOST_CHECK_BITS = 16
_MOST_MESSAGE_BITS = 32

# The encoder counts a block's iterations in 16 bits. With this mean a block passes that with
# probability e^-256, the margin that every other coder keeps to the format's limit.
_MOST_ITERATIONS = 256

# Nanoseconds of decoding, for the budget. Each shift that is passed over adds one.
_CALL_WORK = 100_000
_TABLES_WORK = 500_000

#: The encoder's work arrays that no thread is using. Fresh ones would cost their page faults.
_idle_work: list[Any] = []


def fits(n: int, k: int, alphabet: int, iterations: float = 1) -> bool:
    """Whether the kernels take a code of this size, whose blocks expect so many iterations."""
    width = TIGHT_WIDTHS.get(alphabet, 0)
    is_short = 0 < (n - k) * width <= _MOST_CHECK_BITS and 0 < k * width <= _MOST_MESSAGE_BITS
    return is_short and iterations <= _MOST_ITERATIONS


def nanoseconds(iterations: float) -> float:
    """The time for one block."""
    return timing.nanoseconds("fused", block=1, iteration=iterations)


def takes(decoder: Decoder) -> TypeGuard[SyndromeDecoder]:
    if not isinstance(decoder, SyndromeDecoder) or len(decoder.stages) > 1:
        return False
    code = decoder.stages[0].code
    is_plain = decoder.shifted and decoder.scramble == Scramble.NONE
    return is_plain and decoder.restart == kernels.TRACK and fits(code.n, code.k, code.alphabet)


def encode(coder: Coder, symbols: Symbols, n: int, key: Key, out: FieldWriter) -> Symbols:
    """`coder.encode` on symbols that are whole blocks of `n`."""
    if own := getattr(coder, "encode_packed", None):
        return own(symbols, n, key, out)
    if isinstance(coder, SyndromeCoder) and coder.cost.iterations <= _MOST_ITERATIONS:
        search = coder.searches[0]
        if isinstance(search, TableSearch) and takes(coder.decoder):
            return _encode(search, coder.decoder.index_code, symbols, key, out)
    return encode_as_blocks(coder, symbols, n, key, out)


def encode_as_blocks(coder: Coder, symbols: Symbols, n: int, key: Key, out: FieldWriter) -> Symbols:
    """The way that serves every coder."""
    decoded = coder.encode(symbols.blocks(n, symbols.count // n), key, out)
    return Symbols.from_blocks(decoded, n, symbols.alphabet)


def decode(
    decoder: Decoder, channel: Channel, payload: FieldReader, count: int, key: Key
) -> Symbols:
    """`decoder.decode`, as symbols."""
    if own := getattr(decoder, "decode_packed", None):
        return own(channel, payload, count, key)
    if takes(decoder) and (sums := _read_sums(decoder.index_code, payload, count)) is not None:
        return _decode(decoder.stages[0].code, sums, payload, key)
    return decode_as_blocks(decoder, channel, payload, count, key)


def decode_as_blocks(
    decoder: Decoder, channel: Channel, payload: FieldReader, count: int, key: Key
) -> Symbols:
    """The way that serves every decoder."""
    return Symbols.from_blocks(decoder.decode(payload, count, key), channel.block, channel.alphabet)


def room(count: int, alphabet: int) -> Bytes:
    """Bytes for `count` symbols, with slack behind them for a kernel's last store."""
    size = -(-count * TIGHT_WIDTHS[alphabet] // 8)
    return np.empty(size + octets.SLACK, np.uint8)[:size]


def _encode(
    search: TableSearch, index_code: IndexCode, symbols: Symbols, key: Key, out: FieldWriter
) -> Symbols:
    code = search.code
    count = symbols.count // code.n
    output = fused.EncoderOutput(
        steps=np.empty(count, np.uint16),
        messages=room(count * code.k, code.alphabet),
        decoded=room(count * code.n, code.alphabet),
    )
    try:
        work = _idle_work.pop()
    except IndexError:
        work = fused.new_work()
    stream = key.child(SHIFTS, 0).stream()
    most = fused.encode(stream, frozen(symbols.data), _packed(code), _table(search), work, output)
    _idle_work.append(work)
    _write_steps(index_code, output.steps, most, out)
    out.raw(output.messages.data)
    return Symbols(output.decoded, symbols.count, code.alphabet)


def _decode(code: LinearCode, sums: NDArray[np.uint32], payload: FieldReader, key: Key) -> Symbols:
    spend(_CALL_WORK + int(sums[-1]))
    messages = unpack_symbols(payload, sums.size * code.k, code.alphabet)
    decoded = room(sums.size * code.n, code.alphabet)
    stream = key.child(SHIFTS, 0).stream()
    fused_decode.decode(
        stream, sums, messages.data, _packed(code), fused_decode.new_work(), decoded
    )
    return Symbols(decoded, sums.size * code.n, code.alphabet)


def _rice_bits(index_code: IndexCode) -> int | None:
    """The bits of a remainder, if the kernels for Rice codes take this code."""
    if not isinstance(index_code, Golomb) or index_code.modulus.bit_count() > 1:
        return None
    bits = index_code.modulus.bit_length() - 1
    return bits if bits <= rice.MOST_BITS else None


def _write_steps(
    index_code: IndexCode, steps: NDArray[np.uint16], most: int, out: FieldWriter
) -> None:
    """`index_code.pack`, for 16-bit steps whose sum is at most `most`."""
    if (bits := _rice_bits(index_code)) is None:
        index_code.pack(steps.astype(np.int64), out)
        return
    most_bits = (most >> bits) + steps.size * (bits + 1)
    data = np.empty(most_bits // 8 + 2 * packing.SLACK, np.uint8)
    written = rice.write(steps, bits, np.empty(rice.TILE, np.int64), data)
    out.raw(data[: -(-written // 8)].data)


def _read_sums(
    index_code: IndexCode, payload: FieldReader, count: int
) -> NDArray[np.uint32] | None:
    """The running sums of the iterations, in 32 bits.

    If the list is damaged or its numbers are large, nothing is read and the answer is None.
    """
    most = min(2 * _MOST_ITERATIONS * count, 1 << 31)
    if (bits := _rice_bits(index_code)) is None:
        ahead = FieldReader(payload.ahead())
        sums = index_code.unpack(ahead, count).cumsum()
        used, total = ahead.position, sums[-1]
    else:
        sums = np.empty(count + rice.SLACK, np.uint32)
        data = np.frombuffer(payload.ahead(), np.uint8)
        used = rice.read_sums(data, rice.automaton_of(bits), count, sums)
        total = 8 * used << bits  # a bound, since the sums themselves may have wrapped
    if used < 0 or total > most:
        return None
    payload.raw("list of iteration numbers", used)
    return sums[:count].astype(np.uint32, copy=False)


@functools.lru_cache(maxsize=64)
def _packed(code: LinearCode) -> packed_code.PackedCode:
    """The code as the kernels take it."""
    spend(_TABLES_WORK + 1000 * len(code.parts))
    width = TIGHT_WIDTHS[code.alphabet]
    message_bits = code.k * width
    columns = np.zeros(3 * packed_code.DIGITS, np.int64)
    columns[:message_bits] = bit_syndromes(code)[code.checks * width :]
    digit_bits = np.arange(8)[:, None] >> np.arange(3) & 1
    checks = np.bitwise_xor.reduce(columns.reshape(-1, 1, 3) * digit_bits, axis=2)
    return packed_code.PackedCode(
        message_bits=message_bits,
        check_bits=code.checks * width,
        checks=checks.astype(np.uint32).ravel(),
        message_layout=octets.layout_of(message_bits),
        block_layout=octets.layout_of(min(code.n * width, octets.WIDEST)),
    )


@functools.lru_cache(maxsize=16)
def _table(search: TableSearch) -> Any:
    """The search's tables with an entry for every syndrome, which spares counting bits."""
    bitmap, _, patterns = search.tables
    accepted = np.unpackbits(bitmap.view(np.uint8), count=1 << _MOST_CHECK_BITS, bitorder="little")
    errors = np.zeros(1 << search.bits, np.uint32)
    check_bits = search.code.checks * TIGHT_WIDTHS[search.code.alphabet]
    errors[np.flatnonzero(accepted)] = patterns[:, 0] >> check_bits
    return fused.SyndromeTable(search.bits, accepted, errors)
