"""One chunk, from its record to its output."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from zlib_ng.zlib_ng import crc32

from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Entry, Header
from rsse_compress.container.fields import known
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError
from rsse_compress.formats import FORMATS, render
from rsse_compress.methods import demands
from rsse_compress.methods.layout import Layout
from rsse_compress.methods.noise import with_noise
from rsse_compress.methods.stored import StoredChunk
from rsse_compress.methods.table import is_lossless, method_of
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
    noise: bool = True  # if not, the output is the exact input, or is refused

    @classmethod
    def of(cls, header: Header, budget: Budget | None = None, noise: bool = True) -> "FrameDecoder":
        """Reading the plan, and decoding each chunk, is charged to `budget`. The output is not."""
        budget = budget or Budget()
        format = known("input format", header.format, FORMATS)
        with budget.in_force():
            demands.of_frame(header)
            plan = read_plan(header.plan)
        return cls(header, format, plan, Key.from_seed(header.seed), budget, noise)

    @property
    def has_chosen_errors(self) -> bool:
        """Whether lossless chunks may hold other symbols than the input.

        The mark is a figure that no plan has, and on which no output depends.
        """
        return self.plan.channel == "cover" and self.plan.expected_iterations == 0

    def holds_exact_data(self, entries: Iterable[Entry]) -> bool:
        """Whether `noise=False` can restore all these chunks."""
        radius = self.plan.radius
        if radius == 0 or (radius is None and not self.plan.expected_distortion):
            return True
        return all(
            entry.symbols == 0 or (is_lossless(entry) and not self.has_chosen_errors)
            for entry in entries
        )

    def check_exact(self, chunk: Chunk) -> None:
        """Refuse a chunk whose exact data is wanted, and is not there."""
        if self.noise or self.holds_exact_data([chunk.entry]):
            return
        name = method_of(chunk.method).name or self.plan.scheme
        cause = f"{name} stored it with its errors"
        if is_lossless(chunk.entry):
            cause = "its errors were chosen before it was stored"
        raise ContainerError(
            f"the exact data is not in the container: chunk {chunk.number}, at output byte "
            f"{chunk.offset}, has no form without noise, as {cause}"
        )

    def decode(self, chunk: Chunk) -> Decoded:
        self.check_exact(chunk)
        if self.budget.max_output is None:
            return self._decode(chunk)
        with self.budget.in_force():
            return self._decode(chunk)

    def _decode(self, chunk: Chunk) -> Decoded:
        method = method_of(chunk.method)
        stored = StoredChunk(chunk, self.plan, self.key)
        symbols = exact = method.decode(stored)
        stored.fields.finish("chunk")
        if method.is_lossless:
            symbols = with_noise(symbols, stored.layout, stored.key)
        if crc32(symbols.data) != chunk.checksum:
            raise stored.wrong("checksum")
        if len(output := render(symbols, stored.skeleton)) != chunk.output_size:
            raise stored.wrong("size")
        if not self.noise and exact is not symbols:  # the checks above are of the noisy symbols
            symbols, output = exact, render(exact, stored.skeleton)
        return Decoded(stored.layout, symbols, stored.skeleton, output)
