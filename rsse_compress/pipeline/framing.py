"""Coding pieces on threads, and writing them as one frame."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from rsse_compress.channels.standard import Ball
from rsse_compress.container.contents import Header, Origin
from rsse_compress.container.writer import FrameWriter
from rsse_compress.core.arrays import Floats
from rsse_compress.core.randomness import Key
from rsse_compress.errors import Phrase
from rsse_compress.formats import FORMATS, Piece, Source
from rsse_compress.formats.grid import SymbolWeights
from rsse_compress.methods.survey import Survey
from rsse_compress.methods.table import count_methods, is_lossless
from rsse_compress.methods.task import Preferences, Task
from rsse_compress.pipeline.cutting import layout_of
from rsse_compress.pipeline.encoding import encode_chunk
from rsse_compress.pipeline.header import header_plan
from rsse_compress.pipeline.pool import in_order
from rsse_compress.pipeline.seeds import frame_seed
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import Plan

_PROBED = 512  # chunks that one probe speaks for
_FEWEST_WASTED = 1000  # symbols; on fewer, no scheme would save enough to speak of

Write = Callable[[bytes], object]


@dataclass(frozen=True)
class Summary:
    size: int  # of the frame
    symbols: int
    lossless_symbols: int  # in chunks that hold the input, and get any noise on decoding
    methods: dict[str, int]  # the number of chunks that each stored
    plan: Plan  # under `size`, the one that was found to fit
    errors: int | None  # the symbols that changed, if the encoder chose all of them

    @property
    def wasted_noise(self) -> Phrase | None:
        """A warning, if most of the input is stored whole and only then gets its errors."""
        exact = self.lossless_symbols
        if self.plan.channel == "cover" or not self.plan.expected_distortion:
            return None
        if exact < max(self.symbols / 2, _FEWEST_WASTED):
            return None
        return Phrase(
            "the noise saves nothing{part}: the data is stored exactly, and gets its errors when "
            "it is restored. {-D:0} is as small with no errors, and {--channel:cover} "
            "makes only errors that save bytes",
            part=f" on {exact * 100 // self.symbols}% of the input" if exact < self.symbols else "",
        )


@dataclass(frozen=True)
class Framer:
    """Writes an input's pieces as a frame. Under `size` it does so several times."""

    source: Source
    options: Options
    origin: Origin
    costs: Floats | None  # None if the encoder may not choose the errors
    threads: int
    offset: int  # the bytes that the output holds before the frame

    def write(
        self, pieces: Iterator[Piece], plan: Plan, write: Write, share: Fraction = Fraction(1)
    ) -> Summary:
        """`share` is how many of the errors that the plan allows may be made."""
        seed = self.options.seed_bytes()
        if self.options.seed is not None:
            seed, pieces = frame_seed(seed, self.offset, _as_ball(plan).stored, pieces)
        key = Key.from_seed(seed)
        jobs = (
            functools.partial(encode_chunk, task, number, key)
            for number, task in enumerate(self._tasks(pieces, plan, share))
        )
        # A piece's weights take up to 32 times its own memory, so few of those may wait.
        waiting = 0 if self.options.importance else None
        may_choose = self.costs is not None and bool(plan.radius)
        errors: int | None = 0
        lossless_symbols = 0
        with contextlib.closing(in_order(jobs, self.threads, waiting)) as results:
            stored_plan, chunks = header_plan(plan, may_choose, results)
            writer = FrameWriter(write, self._header(seed, stored_plan))
            for chunk, changed in chunks:
                entry = writer.add(chunk)
                errors = None if errors is None or changed is None else errors + changed
                lossless_symbols += entry.symbols if is_lossless(entry) and not changed else 0
        writer.finish()
        return Summary(
            size=writer.size,
            symbols=sum(entry.symbols for entry in writer.entries),
            lossless_symbols=lossless_symbols,
            methods=count_methods(writer.entries, plan.scheme),
            plan=plan,
            errors=errors,
        )

    def _tasks(self, pieces: Iterable[Piece], plan: Plan, share: Fraction) -> Iterator[Task]:
        source, importance = self.source, self.options.importance
        weights = SymbolWeights(source, importance.weights) if importance else None
        probe = None
        start = 0
        for number, piece in enumerate(pieces):
            if number % _PROBED == 0:
                probe = None
            survey = Survey(piece, self.options, source.period, start, probe, source.is_paced)
            # Under a pace, `modelling` would compress the skeleton on this thread.
            if probe is None and survey.period and (survey.must_keep_pace or survey.modelling):
                probe = dataclasses.replace(survey)  # or it would keep this chunk's models alive
                survey = dataclasses.replace(survey, probe=probe)
            preferences = None
            if self.costs is not None:
                preferences = Preferences(
                    self.costs, weights.take(piece) if weights else None, share
                )
            if importance:
                importance.release_pages()
            layout = layout_of(piece, source, plan, self.options.packed)
            yield Task(survey, layout, plan, preferences)
            start += layout.count
        if weights:
            weights.finish()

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


def _as_ball(plan: Plan) -> Plan:
    """Where `cover` takes the code of `ball`, one seed then gives both the same bytes."""
    if plan.channel != "cover":
        return plan
    return dataclasses.replace(plan, law=Ball(plan.block, plan.radius or 0, plan.alphabet))
