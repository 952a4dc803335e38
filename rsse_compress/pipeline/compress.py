"""Compressing one input into one frame."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, BinaryIO, cast

from rsse_compress.container.contents import Origin
from rsse_compress.core.arrays import Floats
from rsse_compress.errors import Phrase
from rsse_compress.formats import Piece, Source, open_source
from rsse_compress.formats.grid import SymbolWeights
from rsse_compress.methods.modelling import chooses_errors, is_asked_to_choose
from rsse_compress.methods.survey import Survey
from rsse_compress.pipeline.cutting import cut, longest_block
from rsse_compress.pipeline.framing import Framer, Summary, Write
from rsse_compress.pipeline.rare import SymbolCounts
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import Plan, make_plan

if TYPE_CHECKING:
    from rsse_compress.pipeline.sizing import CountedStream

__all__ = ["Job", "Summary", "source_of"]


def source_of(stream: BinaryIO, options: Options) -> Source:
    """The stream, read as the options ask."""
    return open_source(
        stream,
        options.format,
        options.alphabet,
        options.packed,
        options.per_row,
        table=options.table,
        is_lossless=options.bound == 0,
    )


@dataclass(frozen=True)
class Job:
    """An opened input and its plan. Most bad input has been refused by the time there is one."""

    source: Source
    options: Options
    plan: Plan  # under `size`, the one with the most errors that may be needed
    origin: Origin
    costs: Floats | None  # of each change, if the encoder may choose the errors
    counted: "CountedStream | None" = None  # the input, if `size` is a share of it

    @classmethod
    def of(cls, source: Source, options: Options, origin: Origin = Origin.BYTES) -> "Job":
        costs = options.cost_table(source.legend) if chooses_errors(options) else None
        if options.importance:
            SymbolWeights(source, options.importance.weights)  # making them checks their shape
        return cls(source, options, _plan_for(source, options), origin, costs)

    @classmethod
    def open(cls, stream: BinaryIO, options: Options, origin: Origin = Origin.BYTES) -> "Job":
        if not isinstance(options.size, Fraction):
            return cls.of(source_of(stream, options), options, origin)
        from rsse_compress.pipeline.sizing import CountedStream

        counted = CountedStream(stream)
        job = cls.of(source_of(cast(BinaryIO, counted), options), options, origin)
        return dataclasses.replace(job, counted=counted)

    @property
    def may_err(self) -> bool:
        """Whether any symbol may change. Errors may be chosen where the plan would make none."""
        may_choose = self.costs is not None and bool(self.plan.radius)
        return may_choose or self.plan.expected_distortion > 0

    def run(
        self, write: Write, threads: int, chunk_symbols: int | None = None, offset: int = 0
    ) -> Summary:
        """`offset` is the number of bytes that the output holds before this frame."""
        source, options = self.source, self.options
        framer = Framer(source, options, self.origin, self.costs, threads, offset)
        counts = SymbolCounts(self.plan.alphabet)
        content_size = 0

        def pieces() -> Iterator[Piece]:
            nonlocal content_size
            for number, piece in enumerate(cut(source, self.plan, options, chunk_symbols)):
                counts.add(piece.symbols, number)
                content_size += piece.source_size
                yield piece

        if options.size is None:
            plan, all_pieces = self._plan_on_sight(pieces())
            summary = framer.write(all_pieces, plan, write)
        else:
            from rsse_compress.pipeline.sizing import write_within

            summary = write_within(
                framer, pieces(), self.plan, lambda: self._size_limit(content_size), write
            )
        warnings = [source.late_warning]
        # Errors that the encoder may choose do not fall as the channel's matrix says.
        if not source.warning and summary.errors is None and self.costs is None:
            warnings.append(counts.warning(summary.plan, source.legend))
        elif self.costs is not None and not is_asked_to_choose(self.options):
            warnings.append(counts.erasure_warning(summary.plan, source.legend))
        warnings.append(summary.wasted_noise)  # last, since filters match the start of a warning
        source.late_warning = Phrase("; ").join(filter(None, warnings)) or None
        return summary

    def _size_limit(self, content_size: int) -> int:
        """A share is of what the user sees: a file before gunzip, an array without a header."""
        source, size = self.source, self.counted.size if self.counted else content_size
        if self.origin == Origin.ARRAY:
            size = round(math.prod(source.grid.shape) * source.symbol_bits / 8)
        return self.options.size_limit(size) or 0

    def _plan_on_sight(self, pieces: Iterator[Piece]) -> tuple[Plan, Iterator[Piece]]:
        """The plan that suits the first piece, and `pieces` from their start again.

        Long blocks are there for chosen errors. Uniform data may do better without.
        """
        plain = self.plan.for_uniform_data()
        if plain is self.plan or is_asked_to_choose(self.options):
            return self.plan, pieces
        first = list(itertools.islice(pieces, 1))
        surveys = (Survey(piece, self.options, self.source.period) for piece in first)
        has_structure = any(survey.zstd_shrinks or survey.mixer_gains for survey in surveys)
        return self.plan if has_structure else plain, itertools.chain(iter(first), pieces)


def _plan_for(source: Source, options: Options) -> Plan:
    """A block cannot span chunks, so a small `chunk_size` shortens long blocks."""
    row = source.row_length if options.per_row else None
    planner: Callable[[Options, int, int | None], Plan] = make_plan
    if options.size is not None:
        from rsse_compress.pipeline.sizing import loosest_plan

        planner = loosest_plan
    plan = planner(options, source.alphabet, row)
    if (
        options.block is None
        and row is None
        and plan.block > (most := longest_block(source, options))
    ):
        return planner(dataclasses.replace(options, block=most), source.alphabet, row)
    return plan
