"""One chunk, from its record to its output."""

from dataclasses import dataclass, field

from zlib_ng.zlib_ng import crc32

from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.fields import known
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import FORMATS, render
from rsse_compress.methods import demands
from rsse_compress.methods.layout import Layout
from rsse_compress.methods.noise import with_noise
from rsse_compress.methods.stored import StoredChunk
from rsse_compress.methods.table import method_of
from rsse_compress.planning.stored import StoredPlan, read_plan


@dataclass(frozen=True)
class Decoded:
    layout: Layout
    symbols: Symbols
    skeleton: bytes
    output: memoryview


@dataclass(frozen=True)
class FrameDecoder:
    """Decodes the chunks of one frame, in any order and from any thread."""

    header: Header
    format: str
    plan: StoredPlan
    key: Key
    budget: Budget = field(default_factory=Budget, compare=False)

    @classmethod
    def of(cls, header: Header, budget: Budget | None = None) -> "FrameDecoder":
        """Reading the plan, and decoding each chunk, is charged to `budget`. The output is not."""
        budget = budget or Budget()
        format = known("input format", header.format, FORMATS)
        with budget.in_force():
            demands.of_frame(header)
            plan = read_plan(header.plan)
        return cls(header, format, plan, Key.from_seed(header.seed), budget)

    def decode(self, chunk: Chunk) -> Decoded:
        with self.budget.in_force():
            return self._decode(chunk)

    def _decode(self, chunk: Chunk) -> Decoded:
        method = method_of(chunk.method)
        stored = StoredChunk(chunk, self.plan, self.key)
        symbols = method.decode(stored)
        stored.fields.finish("chunk")
        if method.is_lossless:
            symbols = with_noise(symbols, stored.layout, stored.key)
        if crc32(symbols.data) != chunk.checksum:
            raise stored.wrong("checksum")
        if len(output := render(symbols, stored.skeleton)) != chunk.output_size:
            raise stored.wrong("size")
        return Decoded(stored.layout, symbols, stored.skeleton, output)
