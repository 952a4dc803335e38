"""One chunk, from its record to its output."""

from dataclasses import dataclass, field

import numpy as np
from zlib_ng.zlib_ng import crc32

from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Header, Method
from rsse_compress.container.fields import FieldReader, known
from rsse_compress.container.limits import MAX_SKELETON_BYTES
from rsse_compress.container.squeezed import read_squeezed
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols, symbol_width
from rsse_compress.errors import ContainerError
from rsse_compress.formats import FORMATS, render, rendered_size
from rsse_compress.formats.tables import MAX_SPELLING
from rsse_compress.pipeline import demands, lossless
from rsse_compress.pipeline.layout import Layout
from rsse_compress.pipeline.noise import with_noise
from rsse_compress.planning.stored import StoredPlan, read_plan
from rsse_compress.schemes.registry import read_decoder
from rsse_compress.schemes.syndrome import fused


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
        law = self.plan.law
        key = self.key.child(chunk.number)
        layout = Layout(law, chunk.symbols, chunk.row, chunk.group)
        fields = FieldReader(chunk.data)
        mixed, skeleton = _skeleton(fields, chunk, law.alphabet)
        demands.of_skeleton(skeleton, law.alphabet)
        most = rendered_size(chunk.symbols, law.alphabet, skeleton)
        least = max(most // MAX_SPELLING, chunk.symbols * symbol_width(law.alphabet) // 8)
        if not least <= chunk.output_size <= most:  # or a false size could slip under a cap
            raise _wrong(chunk, "size")
        demands.of_chunk(chunk, layout, most if skeleton else 0)
        if chunk.method == Method.CODED:
            symbols = self._coded(fields, layout, key)
        elif chunk.method == Method.COINS:
            symbols = _tossed(fields, layout, key)
        else:
            stored = mixed or lossless.read_symbols(
                fields, chunk.method, chunk.symbols, law.alphabet
            )
            symbols = with_noise(stored, layout, key)
        fields.finish("chunk")
        if crc32(symbols.data) != chunk.checksum:
            raise _wrong(chunk, "checksum")
        if len(output := render(symbols, skeleton)) != chunk.output_size:
            raise _wrong(chunk, "size")
        return Decoded(layout, symbols, skeleton, output)

    def _coded(self, fields: FieldReader, layout: Layout, key: Key) -> Symbols:
        decoders = [self.plan.decoder]
        if layout.tail:
            decoders.append(read_decoder(fields, layout.tail_channel))
        for decoder, (_, count) in zip(decoders, layout.parts, strict=True):
            demands.of_decoder(decoder, count)
        nothing = Symbols(np.empty(0, np.uint8), 0, layout.channel.alphabet)
        parts = [
            fused.decode(decoders[part], channel, fields, count, key.child(part))
            if count
            else nothing
            for part, (channel, count) in enumerate(layout.parts)
        ]
        return layout.join(parts)


def _skeleton(fields: FieldReader, chunk: Chunk, alphabet: int) -> tuple[Symbols | None, bytes]:
    """A mixed chunk gives its skeleton only together with its symbols, before noise."""
    if chunk.method != Method.MIXED:
        return None, read_squeezed(fields, "skeleton", 0, MAX_SKELETON_BYTES)
    from rsse_compress.models import mixing

    return mixing.decode(fields, chunk.symbols, alphabet, chunk.output_size)


def _tossed(fields: FieldReader, layout: Layout, key: Key) -> Symbols:
    from rsse_compress.schemes.coins import payload

    if layout.count == 0:
        raise ContainerError("damaged container: a chunk of coins has no symbols")
    rows = payload.Rows(layout.channel, layout.count, layout.length)
    values = payload.decode(fields, rows, key.child(0))
    return layout.as_stored(Symbols.from_values(values, layout.channel.alphabet))


def _wrong(chunk: Chunk, what: str) -> ContainerError:
    return ContainerError(f"damaged container: chunk {chunk.number} decodes to the wrong {what}")
