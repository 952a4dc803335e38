"""Decoding a container beside its original, and measuring what changed."""

import contextlib
import dataclasses
from dataclasses import dataclass, field
from typing import Any, BinaryIO, cast

import numpy as np

from rsse_compress.api.changes import ChangeTally, legend_of
from rsse_compress.api.description import Info, describe
from rsse_compress.api.tally import Tally, tally_for
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Header
from rsse_compress.container.seeking import Frame
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats import Piece, open_source, read_symbols, rendered_size
from rsse_compress.formats.grid import SymbolWeights
from rsse_compress.formats.npy.header import ArrayHeader
from rsse_compress.formats.reader import GZIP_MAGIC, Gunzip, Reader
from rsse_compress.methods import demands
from rsse_compress.pipeline.chunks import Decoded, FrameDecoder
from rsse_compress.pipeline.decompress import decode_chunks
from rsse_compress.planning.options import Options


@dataclass(frozen=True, kw_only=True)
class Verification(Info):
    """It is true if `ok` is.

    `weight_counts` maps a number of errors to the first frame's whole blocks that have it.
    `law_p_value` is those blocks' fit to the law, or None if there is nothing to test. A poor fit
    breaks no bound, so it leaves `ok` alone.

    `changes[x][y]` is how often the value x became another value y. Both are text.
    `forbidden_changes` counts those that break the `cost`, `keep` or `importance` of `verify`.
    """

    errors: int
    distortion: float
    max_block_errors: int
    weight_counts: dict[int, int]
    law_p_value: float | None
    problems: tuple[str, ...]
    ok: bool
    changes: dict[str, dict[str, int]] = field(default_factory=dict)
    forbidden_changes: int = 0

    def __bool__(self) -> bool:
        return self.ok

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The pickles of earlier releases have no `changes`."""
        vars(self).update({"changes": {}, **state})


class _Mismatch(Exception):
    """The original is not what the container was made from."""


class _Original:
    """The original, read under the container's own skeletons.

    So it does not matter which options, or which release, chose what its symbols are.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._reader = Reader(stream)
        self._gunzipping = False
        self._bools = range(0)  # where a bool array's elements lie
        self.dtype: np.dtype[Any] | None = None  # of the frame's array

    def weights(self, limits: Options, header: Header, budget: Budget) -> SymbolWeights | None:
        """Those of the first frame. Only reading the original gives the shape that they fit."""
        if limits.importance is None:
            return None
        decoder = FrameDecoder.of(header, budget)
        alphabet = decoder.plan.alphabet if decoder.format in ("raw", "bytes") else None
        with self._reader.first_pass() as (ahead, _):
            stream = cast(BinaryIO, ahead)
            source = open_source(
                stream, decoder.format, alphabet, header.packed, header.per_row, table=limits.table
            )
        return SymbolWeights(source, limits.importance.weights)

    def start_frame(self, gzipped: bool, format: str) -> None:
        if self._gunzipping and not gzipped:
            raise InputError(
                "a gzipped original cannot be told from what follows it; verify each frame alone"
            )
        # The original may have been unpacked since.
        if gzipped and not self._gunzipping and self._reader.peek(len(GZIP_MAGIC)) == GZIP_MAGIC:
            self._reader = Reader(Gunzip(self._reader))
            self._gunzipping = True
        self._bools, self.dtype = range(0), None
        if format != "npy":
            return
        with contextlib.suppress(InputError):
            header = ArrayHeader.peek(self._reader)
            self.dtype = header.dtype
            if header.dtype.kind == "b":
                start = self._reader.position + header.size
                self._bools = range(start, start + header.count)

    def symbols_of(self, chunk: Decoded) -> Symbols:
        count = chunk.symbols.count
        alphabet = chunk.symbols.alphabet
        for _ in range(2):  # matching a skeleton takes twice the work of writing it
            demands.of_skeleton(chunk.skeleton, alphabet)
        data = self._reader.peek(rendered_size(count, alphabet, chunk.skeleton))
        found = read_symbols(data, count, alphabet, chunk.skeleton)
        if found is None and self._bools:
            found = read_symbols(self._with_plain_bools(data), count, alphabet, chunk.skeleton)
        if found is None:
            completed = data + chunk.output[len(data) :]
            if read_symbols(completed, count, alphabet, chunk.skeleton):
                raise _Mismatch("the original is shorter than what the container holds")
            raise _Mismatch("the original differs in more than its symbols")
        symbols, used = found
        self._reader.skip(used)
        return symbols

    def finish(self) -> None:
        if self._reader.peek(1):
            raise _Mismatch("the original is longer than what the container holds")

    def _with_plain_bools(self, data: bytes) -> bytes:
        """Every nonzero byte of a bool array is true. Where they differ, 1 is stored for all."""
        start = max(self._bools.start - self._reader.position, 0)
        stop = max(self._bools.stop - self._reader.position, 0)
        values = np.frombuffer(data, np.uint8).copy()
        values[start:stop] = values[start:stop] != 0
        return values.tobytes()


def verify_frames(
    original: BinaryIO,
    container: BinaryIO,
    frames: list[Frame],
    threads: int,
    budget: Budget,
    limits: Options | None = None,
) -> Verification:
    """With several frames, `original` is their originals in a row. `limits` may forbid changes."""
    limits = limits or Options()
    if limits.importance and len(frames) > 1:
        raise OptionError(Phrase("{--importance} fits one input: verify each frame alone"))
    source = _Original(original)
    changes = ChangeTally(limits, source.weights(limits, frames[0].header, budget))
    problems: list[str] = []
    tallies: list[Tally] = []
    try:
        for frame in frames:
            decoder = FrameDecoder.of(frame.header, budget)
            tallies.append(tally := tally_for(decoder.plan.law))
            source.start_frame(frame.header.gzipped, decoder.format)
            chunks = (frame.chunk(container, at, budget) for at in range(len(frame.entries)))
            legend = None
            for decoded in decode_chunks(decoder, chunks, threads):
                with budget.in_force():
                    symbols = source.symbols_of(decoded)
                    tally.add(symbols, decoded.symbols, decoded.layout)
                    piece = Piece(symbols, decoded.skeleton, len(decoded.output))
                    if symbols.count:
                        legend = legend or legend_of(piece, decoder.format, source.dtype)
                    changes.add(piece, decoded.symbols, legend)
        source.finish()
        changes.finish()
    except _Mismatch as mismatch:
        problems.append(str(mismatch))
    problems += [problem for tally in tallies for problem in tally.problems()]
    problems += changes.problems()
    with budget.in_force():
        info = describe(frames)
        law_p_value = tallies[0].p_value()
    errors = sum(tally.errors for tally in tallies)
    return Verification(
        **{each.name: getattr(info, each.name) for each in dataclasses.fields(info)},
        errors=errors,
        distortion=errors / max(1, sum(tally.symbols for tally in tallies)),
        max_block_errors=max(tally.worst for tally in tallies),
        weight_counts=tallies[0].weight_counts,
        law_p_value=law_p_value,
        problems=tuple(problems),
        ok=not problems,
        changes=changes.by_value,
        forbidden_changes=changes.forbidden,
    )
