"""Compressing one input into one frame."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from rsse_compress.container.contents import Header, Origin
from rsse_compress.container.writer import FrameWriter
from rsse_compress.core.randomness import Key
from rsse_compress.formats import FORMATS, Piece, Source, open_source
from rsse_compress.methods.layout import Layout
from rsse_compress.methods.survey import Survey
from rsse_compress.methods.table import count_methods, is_lossless
from rsse_compress.methods.task import Task
from rsse_compress.pipeline.cutting import cut
from rsse_compress.pipeline.encoding import encode_chunk
from rsse_compress.pipeline.lean import lean_plan
from rsse_compress.pipeline.pool import in_order
from rsse_compress.pipeline.rare import SymbolCounts
from rsse_compress.pipeline.seeds import frame_seed
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import Plan, make_plan

_PROBED = 512  # chunks that one probe speaks for


@dataclass(frozen=True)
class Summary:
    size: int  # of the frame
    symbols: int
    lossless_symbols: int  # in chunks that get their noise on decoding
    methods: dict[str, int]  # the number of chunks that each stored


def source_of(stream: BinaryIO, options: Options) -> Source:
    """The stream, read as the options ask."""
    return open_source(
        stream,
        options.format,
        options.alphabet,
        options.packed,
        options.per_row,
        table=options.table,
    )


@dataclass(frozen=True)
class Job:
    """An opened input and its plan. Most bad input has been refused by the time there is one."""

    source: Source
    options: Options
    plan: Plan
    origin: Origin

    @classmethod
    def of(cls, source: Source, options: Options, origin: Origin = Origin.BYTES) -> "Job":
        row = source.row_length if options.per_row else None
        return cls(source, options, make_plan(options, source.alphabet, row), origin)

    @classmethod
    def open(cls, stream: BinaryIO, options: Options, origin: Origin = Origin.BYTES) -> "Job":
        return cls.of(source_of(stream, options), options, origin)

    def run(
        self,
        write: Callable[[bytes], object],
        threads: int,
        chunk_symbols: int | None = None,
        offset: int = 0,
    ) -> Summary:
        """`offset` is the number of bytes that the output holds before this frame."""
        plan = self.plan
        pieces = cut(self.source, plan, self.options.packed, chunk_symbols)
        seed = self.options.seed_bytes()
        if self.options.seed is not None:
            seed, pieces = frame_seed(seed, offset, plan.stored, pieces)
        key = Key.from_seed(seed)
        counts = SymbolCounts(plan.alphabet)
        jobs = (
            functools.partial(encode_chunk, task, number, key)
            for number, task in enumerate(self._tasks(pieces, counts))
        )
        with contextlib.closing(in_order(jobs, threads)) as chunks:
            stored_plan, all_chunks = lean_plan(plan, chunks)
            writer = FrameWriter(write, self._header(seed, stored_plan))
            for chunk in all_chunks:
                writer.add(chunk)
        writer.finish()
        # Under `cover`, a lossless chunk gets no errors.
        is_unchanged = plan.channel == "cover" and all(map(is_lossless, writer.entries))
        if not (self.source.warning or is_unchanged) and (rare := counts.warning(plan.law)):
            self.source.late_warning = "; ".join(filter(None, [self.source.late_warning, rare]))
        return Summary(
            size=writer.size,
            symbols=sum(entry.symbols for entry in writer.entries),
            lossless_symbols=sum(entry.symbols for entry in writer.entries if is_lossless(entry)),
            methods=count_methods(writer.entries, plan.scheme),
        )

    def _tasks(
        self, pieces: Iterable[tuple[Piece, Layout]], counts: SymbolCounts
    ) -> Iterator[Task]:
        probe = None
        start = 0
        for number, (piece, layout) in enumerate(pieces):
            counts.add(piece.symbols, number)
            if number % _PROBED == 0:
                probe = None
            survey = Survey(piece, self.options, self.source.period, start, probe)
            if probe is None and survey.period and survey.modelling:
                probe = survey
            yield Task(survey, layout, self.plan)
            start += layout.count

    def _header(self, seed: bytes, plan: bytes) -> Header:
        return Header(
            seed=seed,
            format=FORMATS.index(self.source.format),
            origin=self.origin,
            gzipped=self.source.gzipped,
            packed=self.options.packed,
            per_row=self.options.per_row,
            plan=plan,
            bgzf=self.source.bgzf,
        )
