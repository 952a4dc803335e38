"""Small containers that ask for much work or memory, and a benchmark of reading them under a cap.

    python -m tools.fuzz.hostile [NAME ...]

It prints the CPU seconds of each way to read each container, and the peak memory of the process.
It fails if one is over the limits. Checksums are true wherever a false one would stop a reader
before the work is done.
"""

import collections
import contextlib
import dataclasses
import io
import itertools
import re
import resource
import struct
import subprocess
import sys
import time
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import zstandard

import rsse_compress as rsse
from rsse_compress.container import records
from rsse_compress.container.contents import Chunk, Header, Method, Origin
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.kernels.coins.contexts import (
    ADDED_GAP,
    CORRECTIONS,
    DIMENSION,
    FIRST_LAW,
    FLIPS,
    GAPS,
    PIECE,
    PLAIN,
    SHAPE,
    UNITS,
)
from rsse_compress.models.mixing.coding import Links, Sheet, write_cells
from rsse_compress.models.mixing.design import CLOSED, Context, Design, Scope
from rsse_compress.pipeline.chunks import FrameDecoder
from rsse_compress.pipeline.recover import recover
from rsse_compress.schemes.coins.streams import NumberWriter
from tools.corpus import forge
from tools.corpus.forge import varints

CAP = 1 << 20
MOST_SECONDS = 5
MOST_BYTES = 500_000_000

_CERTAIN = 1 << 62
_LONGEST = 1 << 22
_FIGURES = varints(0) + struct.pack("<3d", 1, 0, 1)  # the scheme, and its expected cost
_VERBATIM = varints(0)
_NO_SKELETON = varints(0)
_NO_INDEX_CODE = varints(0)
_LARGEST_HUFFMAN = varints(2, 1, 16, 1 << 16)

CASES: dict[str, Callable[[], bytes]] = {}


def case(make: Callable[[], bytes]) -> Callable[[], bytes]:
    CASES[make.__name__] = make
    return make


def frame(channel: bytes, decoder: bytes, chunks: Iterable[Chunk], gzipped: bool = False) -> bytes:
    header = Header(bytes(16), 0, Origin.BYTES, gzipped, False, False, channel + _FIGURES + decoder)
    numbered = [dataclasses.replace(each, number=at) for at, each in enumerate(chunks)]
    return forge.put_together(header, numbered)


def chunk(symbols: int, data: bytes, output: bytes, method: Method = Method.CODED) -> Chunk:
    """`output` is its symbols, packed."""
    return Chunk(0, 0, len(output), symbols, method, 0, 0, zlib.crc32(output), data)


def zstd_string(data: bytes) -> bytes:
    stored = min(data, zstandard.compress(data), key=len)
    return varints(len(data), len(stored)) + stored


def zstd_run(start: bytes, size: int, window_log: int = 17) -> bytes:
    """`start`, then zeros up to `size` bytes, as a zstd frame of runs. They are never made."""
    stored = b"\x28\xb5\x2f\xfd" + bytes([0, window_log - 10 << 3])
    stored += (len(start) << 3).to_bytes(3, "little") + start
    for left in range(size - len(start), 0, -(1 << 17)):
        length = min(left, 1 << 17)
        stored += (length << 3 | 2 | (length == left)).to_bytes(3, "little") + b"\0"
    return varints(size, len(stored)) + stored


def frame_of_zeros(size: int) -> bytes:
    """An honest container of `size` zero bytes, to which `cover` adds no noise."""
    data = _NO_SKELETON + zstd_string(bytes(size))
    return frame(_cover(256), _VERBATIM, [chunk(8 * size, data, bytes(size), Method.PACKED)])


def stages(codes: list[bytes], index_code: bytes, shifted: int = 0, scramble: int = 0) -> bytes:
    """The fields of a syndrome decoder whose stages have one iteration each."""
    lengths = [1] * (len(codes) - 1)
    start = varints(shifted, scramble, 0, len(codes))
    return start + b"".join(codes) + varints(*lengths) + index_code


def mixture(states: list[bytes]) -> bytes:
    return varints(2, len(states), *[_CERTAIN // len(states)] * len(states)) + b"".join(states)


def elias(indices: Iterable[int]) -> bytes:
    bits = "".join(format(index, f"0{2 * index.bit_length() - 1}b") for index in indices)
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def _cover(block: int, alphabet: int = 2) -> bytes:
    return varints(alphabet, block, 3, 0)


def _moved(container: bytes, **changes: Any) -> bytes:
    """With the fields of its one chunk changed, the offset too, and nothing after that chunk."""
    _, (only,) = forge.take_apart(container)
    head = forge.spans(container)[0]
    (chain,) = records.CHECKSUM.unpack(container[head][-records.CHECKSUM.size :])
    only = dataclasses.replace(only, **changes)
    parts = records.seal(records.CHUNK, [only.start_of_body(), bytes(only.data)], chain)
    return container[: head.stop] + b"".join(parts)


def _with_true_checksums(empty: bytes, chunks: list[Chunk]) -> bytes:
    """The frame `empty` with these chunks, each with the checksum of what it decodes to."""
    header, _ = forge.take_apart(empty)
    mended = []
    for number, each in enumerate(chunks):
        unchecked = dataclasses.replace(each, number=number, checksum=mock.ANY)
        checksum = zlib.crc32(FrameDecoder.of(header).decode(unchecked).output)
        mended.append(dataclasses.replace(unchecked, checksum=checksum))
    return forge.put_together(header, mended)


@case
def large_chunk() -> bytes:
    """2^19 blocks of 256 bytes from no payload, each of them scrambled and scaled."""
    decoder = varints(1) + stages([varints(0, 0)], _NO_INDEX_CODE, scramble=2)
    large = Chunk(0, 0, 1 << 27, 1 << 27, Method.CODED, 0, 0, 0x80654151, _NO_SKELETON)
    return frame(_cover(256, 256), decoder, [large])


@case
def false_position() -> bytes:
    return _moved(frame_of_zeros(32), number=1 << 35, offset=1 << 60)


@case
def false_tags(count: int = 40_000) -> bytes:
    """Each claims all that follows it."""
    sizes = range(8 * count, 0, -8)
    tags = b"".join(records.PREFIX.pack(records.CHUNK, size) for size in sizes)
    return frame(_cover(256), _VERBATIM, []) + tags + bytes(16)


@case
def nested_records(count: int = 8000) -> bytes:
    """Headers with an unknown flag, each of which holds the next."""
    record = b""
    for _ in range(count):
        record = b"".join(records.seal(records.HEADER, [b"\x7f", record], 0))
    return record


@case
def padded_tails(count: int = 3000) -> bytes:
    """Each chunk is one bit, padded to the longest block, in which noise hits every position."""
    law = varints(2, _LONGEST, 4, 0, 1, _LONGEST, _CERTAIN)
    one_bit = chunk(1, _NO_SKELETON + zstd_string(b"\0"), b"\x80", Method.PACKED)
    return frame(law, _VERBATIM, [one_bit] * count)


@case
def padded_walks(count: int = 64) -> bytes:
    """The same padding on coded chunks, whose polar code has no message."""
    law = varints(2, _LONGEST, 4, 0, 1, 0, _CERTAIN)
    walk = varints(5, 0, 1, 1, 0, _LONGEST) + _NO_INDEX_CODE
    chunks = [chunk(1, _NO_SKELETON + walk, b"\0")] * count
    return _with_true_checksums(frame(law, _VERBATIM, []), chunks)


@case
def full_noise() -> bytes:
    """Noise that fills two of the longest blocks, by drawing positions until each is hit."""
    data = _NO_SKELETON + zstd_string(bytes(CAP))
    law = varints(2, _LONGEST, 2, _LONGEST)
    return frame(law, _VERBATIM, [chunk(8 * CAP, data, b"\xff" * CAP, Method.PACKED)])


@case
def huffman_tables(count: int = 9) -> bytes:
    """Frames of 512 states, each with the largest Huffman table."""
    state = stages([varints(0, 0)], _LARGEST_HUFFMAN)
    return b"".join(frame(_cover(n), mixture([state] * 512), []) for n in range(1, count + 1))


@case
def used_huffman_tables() -> bytes:
    """512 states whose large tables differ, and blocks in each of them."""
    states = [stages([varints(0, 0)], varints(2, 2, 0, 1 + at, 16, 65000)) for at in range(512)]
    count = 8192
    each = chunk(8 * count, _NO_SKELETON + bytes(2 * count), bytes(count))
    return frame(_cover(8), mixture(states), [each] * 6)


@case
def field_stages(blocks: Iterable[int] = (256, 255, 128, 127), count: int = 64) -> bytes:
    """Frames of 64 stages over GF(256), whose codes differ and have 4 to 16 MiB of tables."""
    frames = []
    for n in blocks:
        codes = [varints(3, 2, 2, 1, 1, 1 + at, n - 2, 0, 0) for at in range(count)]
        data = _NO_SKELETON + elias(range(1, count + 1)) + bytes(count)
        decoder = varints(1) + stages(codes, varints(3))
        frames.append(frame(_cover(n, 256), decoder, [chunk(count * n, data, bytes(count * n))]))
    return b"".join(frames)


@case
def polynomial_stages() -> bytes:
    """More codes than are kept, each slow to build, all used in every chunk."""
    frames = []
    for first in range(0, 192, 64):
        codes = [varints(2, 248) + bytes([first + at]) for at in range(64)]
        data = _NO_SKELETON + elias(range(1, 65)) + bytes(64 * 31)
        decoder = varints(1) + stages(codes, varints(3))
        frames.append(frame(_cover(256), decoder, [chunk(64 * 256, data, bytes(64 * 32))]))
    return b"".join(frames) * 20


@case
def states_of_stages() -> bytes:
    """512 states of 64 stages, which every small chunk goes through."""
    state = stages([varints(0, 0)] * 64, _NO_INDEX_CODE)
    each = chunk(8 * 2048, _NO_SKELETON, bytes(2048))
    return frame(_cover(8), mixture([state] * 512), [each] * 400)


@case
def packed_states(count: int = 60) -> bytes:
    """512 states whose codes differ, of the kind that is decoded without an array of blocks."""
    codes = (varints(2, 4) + (at + 1 << 4).to_bytes(2, "big") for at in range(512))
    states = [varints(1, 0, 4096, 1) + code + varints(1, 1) for code in codes]
    header = frame(_cover(16), mixture(states), [])
    chunks = []
    for number in range(count):
        # Each state that has blocks reads L = 1 and a message of ones for each of them.
        picks = Key.from_seed(bytes(16)).child(number, 0, 0).words(1024) >> 55 & 511
        sizes = collections.Counter(picks.tolist()).values()
        payload = b"\xff" * sum(-(-size // 8) - (-size // 2) for size in sizes)
        chunks.append(chunk(16 * 1024, _NO_SKELETON + payload, bytes(2048)))
    return _with_true_checksums(header, chunks)


@case
def many_types() -> bytes:
    """Nearly every block's error has a type of its own, which `verify` counts."""
    law = varints(256, 4, 4, 1, 1, *[0] * 255, _CERTAIN)
    decoder = varints(1) + stages([varints(0, 0)], _NO_INDEX_CODE, shifted=1)
    return _with_true_checksums(frame(law, decoder, []), [chunk(CAP, _NO_SKELETON, bytes(CAP))])


@case
def most_blocks() -> bytes:
    """2^22 blocks of two bits, picked among 512 states and scrambled."""
    state = stages([varints(0, 0)], _NO_INDEX_CODE, scramble=1)
    return frame(_cover(2), mixture([state] * 512), [chunk(8 * CAP, _NO_SKELETON, bytes(CAP))])


@case
def binomial_tables(count: int = 800) -> bytes:
    """Frames whose laws have the longest tables, each different."""
    nothing = chunk(0, _NO_SKELETON + varints(0), b"", Method.PACKED)
    laws = (varints(2, _LONGEST - at, 1, 1, 2) for at in range(count))
    return b"".join(frame(law, _VERBATIM, [nothing]) for law in laws)


@case
def longest_law() -> bytes:
    """A law that lists the most weights."""
    count = 1 << 18
    masses = b"".join(varints(weight, _CERTAIN // count) for weight in range(count))
    nothing = chunk(0, _NO_SKELETON + varints(0), b"", Method.PACKED)
    return frame(varints(2, _LONGEST, 4, 0, count) + masses, _VERBATIM, [nothing])


@case
def most_parts() -> bytes:
    """The largest header, filled with codes of 256 parts."""
    state = stages([varints(3, 256) + varints(1, 0, 0) * 256] * 10, _NO_INDEX_CODE)
    return frame(_cover(256), mixture([state] * 512), [])


@case
def far_shifts() -> bytes:
    """Each block is a track of its own, so each shift needs a new window of the stream."""
    decoder = varints(1, 1, 0, 1, 1, 0, 0) + _NO_INDEX_CODE
    return frame(_cover(1, 3), decoder, [chunk(CAP, _NO_SKELETON, bytes(CAP))] * 2)


@case
def alphabets() -> bytes:
    """A frame for each alphabet, which needs that alphabet's arithmetic."""
    decoder = varints(1) + stages([varints(0, 0)], _NO_INDEX_CODE)
    return b"".join(frame(_cover(1, alphabet), decoder, []) for alphabet in range(2, 257))


@case
def empty_frames() -> bytes:
    return frame(_cover(256), _VERBATIM, [], gzipped=True) * 30_000


@case
def empty_chunks() -> bytes:
    return frame(_cover(256), _VERBATIM, [chunk(0, _NO_SKELETON, b"")] * 25_000)


@case
def large_skeletons() -> bytes:
    """Each writes one byte, and holds a separator of 2^27 bytes that it never uses."""
    size = 1 << 27
    start = varints(1, 3, 0, 0, 1, 0, 2, 0, 1, 1, 1, 1)  # a fixed table, a run, a line of one cell
    skeleton = zstd_run(start + varints(size - len(start) - 5), size, window_log=27)
    each = dataclasses.replace(chunk(0, skeleton, b""), output_size=1)
    return frame(_cover(256), _VERBATIM, [each] * 20)


@case
def spelling_tables() -> bytes:
    """Skeletons that write nothing, with the most tables, each of 256 strings."""
    chunks = []
    for first in range(0, 192, 64):
        tables = (varints(2, 0, 0) + bytes([1, first + at]) * 256 for at in range(64))
        chunks.append(chunk(0, zstd_string(varints(64) + b"".join(tables) + varints(0)), b""))
    return frame(_cover(1, 256), _VERBATIM, chunks * 80)


def _sized(data: bytes) -> bytes:
    return varints(len(data)) + data


@case
def keyed_tables() -> bytes:
    """As `spelling_tables`, where two symbols have 256 strings between them."""
    chunks = []
    for first in range(0, 192, 64):
        head = varints(5, 0, 0, 256, 1, 0) + _sized(b"\0")
        tables = (head + bytes([1, first + at]) * 256 for at in range(64))
        chunks.append(chunk(0, zstd_string(varints(64) + b"".join(tables) + varints(0)), b""))
    return frame(_cover(1), _VERBATIM, chunks * 300)


@case
def keyed_pairs() -> bytes:
    """Four cells for each byte of the output, each of which looks up its key."""
    count = 4 * CAP
    table = varints(5, 0, 0, 2, 3, 0) + _sized(b"\0") + _sized(b"\0") + _sized(b"\1")
    skeleton = varints(1) + table + _sized(varints(0, count)) + varints(3, 1, count, 0)
    symbols = bytes(count // 8)
    only = chunk(count, zstd_string(skeleton) + zstd_string(symbols), symbols, Method.PACKED)
    return frame(_cover(256), _VERBATIM, [dataclasses.replace(only, output_size=CAP)])


@case
def folded_layouts() -> bytes:
    """Each unfolds sixteen columns of numbers before it is found to be malformed."""
    lines = 1 << 18
    column = _sized(b"\n" * lines) + _sized(bytes(lines))
    skeleton = varints(0, 0, 4, ord(","), 16) + 16 * column + _sized(bytes(lines))
    return frame(_cover(256), _VERBATIM, [chunk(0, zstd_string(skeleton), b"")] * 200)


def _coins(numbers: Iterable[tuple[Any, Any]]) -> bytes:
    """The data of a coins chunk that has no messages, from contexts and their numbers."""
    out = NumberWriter()
    for context, values in numbers:
        out.write(context, values)
    code = out.finish().tobytes()
    return _NO_SKELETON + varints(len(code)) + code


def _fair_bits(shortfall_of_lanes: int) -> list[tuple[Any, Any]]:
    """One law of depth 1, and a strand for each symbol."""
    return [(SHAPE, [0, 0]), (UNITS, 0), (SHAPE, [shortfall_of_lanes, 0])]


@case
def narrow_rounds() -> bytes:
    """The fewest lanes, no message, and a flip for every coin."""
    contexts = [PLAIN, PIECE, DIMENSION, FLIPS, *[GAPS] * 64]
    values = [0, 0, 0, 64, *[0] * 64]
    data = _coins([*_fair_bits(14), (contexts * 1024, values * 1024)])
    each = chunk(1 << 16, data, bytes(1 << 13), Method.COINS)
    return _with_true_checksums(frame(varints(2, 1, 1, 1, 2), _VERBATIM, []), [each] * 128)


@case
def most_corrections() -> bytes:
    """Every symbol of every block is corrected."""
    count = 1 << 18
    one_round = ([PLAIN, PIECE, DIMENSION, FLIPS], [0] * 4)
    data = _coins([*_fair_bits(0), one_round, (CORRECTIONS, 2 * count), (ADDED_GAP, [0] * count)])
    each = chunk(count, data, bytes(count // 8), Method.COINS)
    return _with_true_checksums(frame(_cover(count), _VERBATIM, []), [each] * 32)


@case
def largest_priors() -> bytes:
    """Chunks of 64 symbols, each with the most laws of 256 symbols."""
    law = [(SHAPE, 7), (UNITS, [0] * 255)]
    rounds = ([PLAIN, PIECE, DIMENSION, FLIPS] * 8, [0] * 32)
    table = [(SHAPE, [0] * 4), (FIRST_LAW, 0)]
    data = _coins([(SHAPE, 15), *law * 16, *table, (SHAPE, [0, 0]), rounds])
    each = chunk(64, data, bytes(64), Method.COINS)
    return _with_true_checksums(frame(varints(256, 1, 1, 1, 2), _VERBATIM, []), [each] * 1000)


@case
def largest_matrices() -> bytes:
    """Frames of one symbol, each with its own `near` channel of 256 by 256."""
    one = chunk(1, _NO_SKELETON + zstd_string(b"\0"), b"\0", Method.PACKED)
    return b"".join(
        frame(varints(256, 1, 7, 1, 2**60 + at), varints(6), [one]) for at in range(800)
    )


def _mixed(design: Design, cells: np.ndarray, links: Links | None = None) -> Chunk:
    """A true chunk of these bits or bytes."""
    rows = design.row_count(cells.size)
    links = links or Links(np.ones((rows, 0), np.int64), np.ones((design.period, 0), np.int64))
    sheet = Sheet.blank(cells.size, design.period)
    sheet.cells[:] = cells
    out = FieldWriter()
    out.varint(0, 0)  # no skeleton, and no merged cells
    write_cells(out, design, sheet, links)
    output = np.packbits(cells) if design.alphabet == 2 else cells
    return chunk(cells.size, out.getvalue(), output.tobytes(), Method.MIXED)


def _dear_design(alphabet: int, bits: int, scope: Scope = Scope.CHUNK, period: int = 32) -> Design:
    """Sixteen contexts of all the features, a match model, and no skips."""
    contexts = (Context(2**64 - 1, scope, bits, 64),) * 16
    return Design(alphabet, period, 0, 4, CLOSED, 1, 48, contexts)


def _scattered(count: int, alphabet: int) -> np.ndarray:
    """Cells that repeat, and so cost little, but only after touching slots all over the tables."""
    return np.resize(np.random.default_rng(0).integers(0, alphabet, 1 << 15, np.uint8), count)


@case
def mixed_bytes() -> bytes:
    """The cap's worth of bytes, each eight decisions in the largest tables."""
    large = _mixed(_dear_design(256, 18), _scattered(CAP // 16, 256))
    return frame(_cover(256, 256), _VERBATIM, [large] * 16)


@case
def mixed_bits() -> bytes:
    large = _mixed(_dear_design(2, 18), _scattered(CAP // 2, 2))
    return frame(_cover(256), _VERBATIM, [large] * 16)


@case
def mixed_row_weights() -> bytes:
    """The most weights that a row may clear."""
    design = _dear_design(2, 10, Scope.ROW)
    return frame(_cover(256), _VERBATIM, [_mixed(design, np.zeros(CAP // 2, np.uint8))] * 16)


@case
def mixed_tiny_chunks(count: int = 5000) -> bytes:
    """Each sets up the most slots that one byte may have."""
    tiny = _mixed(_dear_design(2, 13), np.zeros(8, np.uint8))
    return frame(_cover(8), _VERBATIM, [tiny] * count)


@case
def mixed_links() -> bytes:
    """Rows as long as their chunks, with eight far parents for each column."""
    period = 1 << 15
    design = dataclasses.replace(
        _dear_design(2, 1, period=period), key_bits=0, threshold=0, chosen=3, parents=8
    )
    links = Links(np.ones((1, 3), np.int64), np.full((period, 8), period))
    linked = _mixed(design, np.zeros(period, np.uint8), links)
    return frame(_cover(256), _VERBATIM, [linked] * 32)


def _through_file(container: bytes) -> None:
    with rsse.open(io.BytesIO(container), max_output=CAP) as file:
        file.read()


def _against_zeros(container: bytes) -> None:
    rsse.verify(bytes(CAP), container, max_output=CAP)


READERS: dict[str, Callable[[bytes], object]] = {
    "decompress": lambda container: rsse.decompress(container, max_output=CAP),
    "recover": lambda container: recover(io.BytesIO(container), len, 2, CAP),
    "open": _through_file,
    "verify": _against_zeros,
    "info": rsse.info,
}


def peak_bytes() -> int:
    """The most memory that this process has held."""
    with contextlib.suppress(OSError):  # getrusage would count the parent's too, on Linux
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(found[1]) * 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def measure(name: str) -> bool:
    """Print one row, and return whether it is within the limits."""
    container = CASES[name]()
    cells = []
    slowest = 0.0
    for way, read in READERS.items():
        start = time.process_time()
        outcome = "refused"
        with contextlib.suppress(rsse.OutputLimitError):
            try:
                read(container)
                outcome = "read"
            except (rsse.ContainerError, rsse.InputError):
                outcome = "damaged"
        seconds = time.process_time() - start
        # `info` takes no cap. It reads every header, so a large container may take longer.
        scale = max(1, len(container) / CAP) if way == "info" else 1
        slowest = max(slowest, seconds / scale)
        cells.append(f"{seconds:4.1f} {outcome:7}")
    print(f"{name:20}{len(container):9}", *cells, f"{peak_bytes() / 1e6:4.0f}", sep="  ")
    return slowest <= MOST_SECONDS and peak_bytes() <= MOST_BYTES


def main(names: list[str]) -> int:
    if unknown := set(names) - set(CASES):
        sys.exit(f"unknown container {min(unknown)!r}; choose from {', '.join(CASES)}")
    if len(names) == 1:
        return not measure(names[0])
    titles = itertools.chain([f"{'bytes':>29}"], (f"{way:12}" for way in READERS), ["  MB"])
    print(*titles, sep="  ", flush=True)
    # A row that fails is run again, since its first run may have had to compile a kernel.
    commands = ([sys.executable, "-m", __spec__.name, name] for name in names or CASES)
    return sum(all(subprocess.run(each).returncode for _ in range(2)) for each in commands)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
