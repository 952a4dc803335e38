"""Compressing one input into one frame."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from rsse_compress.container.contents import Origin
from rsse_compress.core.arrays import Floats
from rsse_compress.errors import Phrase
from rsse_compress.formats import Piece, Source, open_source
from rsse_compress.formats.grid import SymbolWeights
from rsse_compress.methods.modelling import chooses_errors
from rsse_compress.pipeline import sizing
from rsse_compress.pipeline.cutting import cut, longest_block
from rsse_compress.pipeline.framing import Framer, Summary, Write
from rsse_compress.pipeline.rare import SymbolCounts
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import Plan, make_plan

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
    )


@dataclass(frozen=True)
class Job:
    """An opened input and its plan. Most bad input has been refused by the time there is one."""

    source: Source
    options: Options
    plan: Plan  # under `size`, the one with the most errors that may be needed
    origin: Origin
    costs: Floats | None  # of each change, if the encoder may choose the errors

    @classmethod
    def of(cls, source: Source, options: Options, origin: Origin = Origin.BYTES) -> "Job":
        costs = options.cost_table(source.legend) if chooses_errors(options) else None
        if options.importance:
            SymbolWeights(source, options.importance.weights)  # making them checks their shape
        return cls(source, options, _plan_for(source, options), origin, costs)

    @classmethod
    def open(cls, stream: BinaryIO, options: Options, origin: Origin = Origin.BYTES) -> "Job":
        return cls.of(source_of(stream, options), options, origin)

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
            summary = framer.write(pieces(), self.plan, write)
        else:
            summary = sizing.write_within(
                framer, pieces(), self.plan, lambda: options.size_limit(content_size) or 0, write
            )
        warnings = [source.late_warning, summary.wasted_noise]
        if not source.warning and summary.errors is None:  # chosen errors spare rare symbols
            warnings.append(counts.warning(summary.plan, source.legend))
        source.late_warning = Phrase("; ").join(filter(None, warnings)) or None
        return summary


def _plan_for(source: Source, options: Options) -> Plan:
    """A block cannot span chunks, so a small `chunk_size` shortens long blocks."""
    row = source.row_length if options.per_row else None
    planner = make_plan if options.size is None else sizing.loosest_plan
    plan = planner(options, source.alphabet, row)
    if (
        options.block is None
        and row is None
        and plan.block > (most := longest_block(source, options))
    ):
        return planner(dataclasses.replace(options, block=most), source.alphabet, row)
    return plan
