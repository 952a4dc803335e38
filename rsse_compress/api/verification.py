"""Decoding a container beside its original, and measuring what changed."""

import collections
import dataclasses
import io
from collections.abc import Container
from dataclasses import dataclass, field
from typing import BinaryIO, cast

import numpy as np
from bitarray import bitarray
from zlib_ng.zlib_ng import crc32

from rsse_compress.api.description import Info, describe
from rsse_compress.channels.base import Channel
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.channels.standard import ConstantWeight, Cover, Symmetric
from rsse_compress.container.seeking import Frame, find_frames
from rsse_compress.core import goodness_of_fit as fit
from rsse_compress.core.symbols import Symbols, block_weights, symbol_width
from rsse_compress.errors import InputError
from rsse_compress.formats import Source, open_source, render
from rsse_compress.pipeline.chunks import Decoded, FrameDecoder
from rsse_compress.pipeline.decompress import decode_chunks

_PIECE_SYMBOLS = 1 << 22
_IMPLAUSIBLE = 1e-12


@dataclass(frozen=True, kw_only=True)
class Verification(Info):
    """`weight_counts` maps a number of errors to the first frame's whole blocks that have it.

    `law_p_value` is their fit to the law, or None if there is nothing to test. A poor fit breaks no
    bound, so it leaves `ok` alone.
    """

    errors: int
    distortion: float
    max_block_errors: int
    weight_counts: dict[int, int]
    law_p_value: float | None
    problems: tuple[str, ...]
    ok: bool


class _Original:
    """The symbols of the original, in any amounts, and a checksum of its bytes."""

    def __init__(self, source: Source) -> None:
        self._source, self._bits = source, bitarray(endian="big")
        self.checksum = 0

    def take(self, count: int) -> Symbols | None:
        """None if there are fewer."""
        size = count * symbol_width(self._source.alphabet)
        while len(self._bits) < size:
            if (piece := self._source.read(_PIECE_SYMBOLS, 8)) is None:
                return None
            self.checksum = crc32(render(piece.symbols, piece.skeleton), self.checksum)
            end = len(self._bits) + piece.symbols.count * piece.symbols.width
            self._bits.frombytes(piece.symbols.data.tobytes())
            del self._bits[end:]
        data = np.frombuffer(self._bits[:size].tobytes(), np.uint8)
        del self._bits[:size]
        return Symbols(data, count, self._source.alphabet)


@dataclass
class _Tally:
    """One frame's errors."""

    law: Channel
    weights: collections.Counter[int] = field(default_factory=collections.Counter)
    symbols: int = 0
    errors: int = 0
    worst: int = 0
    outside: int = 0  # blocks that break the promise
    problems: list[str] = field(default_factory=list)

    def add(self, original: Symbols, decoded: Decoded) -> None:
        layout = decoded.layout
        changes = Symbols(original.data ^ decoded.symbols.data, original.count, original.alphabet)
        self.symbols += original.count
        parts = zip(layout.split(changes), layout.parts, strict=True)
        for is_tail, (part, (channel, count)) in enumerate(parts):
            counts = np.bincount(block_weights(part.blocks(channel.block, count), channel.alphabet))
            found = {int(weight): int(counts[weight]) for weight in np.flatnonzero(counts)}
            self.weights.update({} if is_tail else found)
            self.errors += sum(weight * blocks for weight, blocks in found.items())
            self.worst = max([self.worst, *found])
            allowed = _allowed_weights(
                channel, is_cut=bool(is_tail) and channel.block > layout.tail
            )
            self.outside += sum(blocks for weight, blocks in found.items() if weight not in allowed)

    def finish(self) -> None:
        if self.outside:
            self.problems.append(f"{self.outside} blocks have more or fewer errors than promised")
        if isinstance(self.law, Symmetric):
            chance = fit.binomial_tail_bound(self.errors, self.symbols, float(self.law.probability))
            if chance < _IMPLAUSIBLE:
                self.problems.append(f"the law would not give {self.errors} errors")

    def p_value(self) -> float | None:
        if isinstance(self.law, Cover):
            return None
        table = self.law.table
        probabilities = np.bincount(table.weights, table.probabilities, self.worst + 1)
        observed = np.zeros(probabilities.size, np.int64)
        observed[list(self.weights)] = list(self.weights.values())
        return fit.fit(observed, probabilities.astype(float))


def _allowed_weights(channel: Channel, is_cut: bool) -> Container[int]:
    if isinstance(channel, ConstantWeight | ListedLaw) and not is_cut:
        return set(channel.table.weights.tolist())
    return range(1 + (channel.block if channel.bound is None else channel.bound))


class _Slice(io.RawIOBase):
    """The next `size` bytes of a stream."""

    def __init__(self, stream: BinaryIO, size: int) -> None:
        self._stream, self._left = stream, size

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(min(size, self._left))
        self._left -= len(data)
        return data


def verify_streams(original: BinaryIO, container: BinaryIO, threads: int) -> Verification:
    """`container` must seek. With several frames, `original` is their originals in a row."""
    frames, tallies = find_frames(container), []
    for frame in frames:
        decoder, part = FrameDecoder.of(frame.header), original
        if frame is not frames[-1]:
            if frame.header.gzipped:
                raise InputError(
                    "gzipped originals in a row cannot be told apart; verify each frame alone"
                )
            part = cast(BinaryIO, _Slice(original, frame.offsets[-1]))
        tallies.append(_verify_frame(part, container, frame, decoder, threads))
    info, errors = describe(frames), sum(tally.errors for tally in tallies)
    problems = tuple(problem for tally in tallies for problem in tally.problems)
    return Verification(
        **{each.name: getattr(info, each.name) for each in dataclasses.fields(info)},
        errors=errors,
        distortion=errors / max(1, sum(tally.symbols for tally in tallies)),
        max_block_errors=max(tally.worst for tally in tallies),
        weight_counts=dict(sorted(tallies[0].weights.items())),
        law_p_value=tallies[0].p_value(),
        problems=problems,
        ok=not problems,
    )


def _verify_frame(
    part: BinaryIO, container: BinaryIO, frame: Frame, decoder: FrameDecoder, threads: int
) -> _Tally:
    header, tally, checksum = frame.header, _Tally(decoder.plan.law), 0
    gzipped = None if header.gzipped else False  # the original may have been unpacked since
    original = _Original(
        open_source(part, decoder.format, tally.law.alphabet, header.packed, gzipped=gzipped)
    )
    chunks = (frame.chunk(container, number) for number in range(len(frame.entries)))
    for decoded in decode_chunks(decoder, chunks, threads):
        if (symbols := original.take(decoded.symbols.count)) is None:
            tally.problems.append("the original is shorter than what the container holds")
            return tally
        tally.add(symbols, decoded)
        checksum = crc32(render(symbols, decoded.skeleton), checksum)
    padding = (
        -tally.symbols * symbol_width(tally.law.alphabet) % 8 if decoder.format == "raw" else 0
    )
    if original.take(padding + 1) is not None:
        tally.problems.append("the original is longer than what the container holds")
    elif checksum != original.checksum:
        tally.problems.append("the original differs in more than its symbols")
    tally.finish()
    return tally
