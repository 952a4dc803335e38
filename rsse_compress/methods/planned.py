"""The plan's own scheme, block by block. It takes the input to be uniform."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.methods import demands
from rsse_compress.methods.base import Bid, ChunkMethod
from rsse_compress.methods.stored import StoredChunk
from rsse_compress.schemes.base import Coder
from rsse_compress.schemes.registry import read_decoder, stored_decoder
from rsse_compress.schemes.syndrome import fused

if TYPE_CHECKING:
    from rsse_compress.methods.task import Task


class Planned(ChunkMethod[list[Coder]]):
    """Its draft is the coder of the whole blocks, then that of the tails if there are any."""

    name = None
    numbers = (Method.CODED,)
    is_lossless = False

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[list[Coder]] | None:
        plan, layout = task.plan, task.layout
        if plan.scheme == "coins" and layout.count:
            return None  # a chunk of coins has its tails in the rounds of its blocks, for less
        coders = [plan.encoder, *([plan.tail_coder(layout.tail)] if layout.tail else [])]
        parts = zip(layout.parts, coders, strict=True)
        bits = sum(count * coder.cost.bits for (_, count), coder in parts)
        size = len(task.survey.stored_skeleton) + bits / 8
        return Bid(self, Method.CODED, size, plan.encoder.cost.nanoseconds / plan.block, coders)

    def size_under_ball(self, task: Task, bid: Bid[list[Coder]]) -> float:
        from rsse_compress.methods.ball import ball_plan

        excess = ball_plan(task.plan).expected_rate - task.plan.expected_rate
        return bid.size + task.layout.count * max(excess, 0) / 8

    def encode(self, task: Task, bid: Bid[list[Coder]], key: Key, out: FieldWriter) -> Symbols:
        layout, coders = task.layout, bid.draft
        out.raw(task.survey.stored_skeleton)
        if layout.tail:
            out.raw(stored_decoder(coders[1].decoder, layout.tail_channel))
        parts = layout.split(task.symbols)
        for part, (channel, count) in enumerate(layout.parts):
            if count:
                parts[part] = fused.encode(
                    coders[part], parts[part], channel.block, key.child(part), out
                )
        return layout.join(parts)

    def decode(self, chunk: StoredChunk) -> Symbols:
        layout, fields = chunk.layout, chunk.fields
        chunk.read_skeleton()
        decoders = [chunk.plan.decoder]
        if layout.tail:
            decoders.append(read_decoder(fields, layout.tail_channel))
        parts = []
        for part, (channel, count) in enumerate(layout.parts):
            demands.of_decoder(decoder := decoders[part], count)
            if count:
                parts.append(fused.decode(decoder, channel, fields, count, chunk.key.child(part)))
            else:
                parts.append(Symbols(np.empty(0, np.uint8), 0, channel.alphabet))
        return layout.join(parts)
