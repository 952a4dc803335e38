"""Lossless context mixing, of the symbols and the skeleton together."""

import math
from dataclasses import replace
from typing import Any

from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.methods.base import Bid, ChunkMethod
from rsse_compress.methods.hints import hints_at_structure
from rsse_compress.methods.stored import StoredChunk
from rsse_compress.methods.task import Task

_ESTIMATE_ERROR = 1.15  # the mixer learns as it goes, so a sample overstates its size
_QUICK_BIT_TIME, _BEST_BIT_TIME = 25, 100  # nanoseconds


def mixing_time(task: Task) -> float:
    """The nanoseconds for each symbol."""
    modelling = task.survey.modelling
    bit_time = _BEST_BIT_TIME if modelling and modelling.thorough else _QUICK_BIT_TIME
    return bit_time * math.log2(task.plan.alphabet)


class Mixer(ChunkMethod[bytes]):
    """Settling a bid codes the chunk, and the draft is then its bytes."""

    name = "mixer"
    numbers = (Method.MIXED,)

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[bytes] | None:
        survey = task.survey
        if not task.is_open or survey.modelling is None:
            return None
        is_worth_trying = (
            survey.modelling.thorough or hints_at_structure(task, best) or survey.has_similar_rows
        )
        if not is_worth_trying or (estimate := survey.mixer_estimate) is None:
            return None
        floor = estimate.size / _ESTIMATE_ERROR
        return Bid(self, Method.MIXED, floor, mixing_time(task), b"", is_floor=True)

    def settle(self, task: Task, bid: Bid[bytes], to_beat: float) -> Bid[bytes]:
        assert task.survey.mixer_estimate is not None
        stored = task.survey.mixer_estimate.encode()
        return replace(bid, size=len(stored), draft=stored, is_floor=False)

    def encode(self, task: Task, bid: Bid[bytes], key: Key, out: FieldWriter) -> Symbols:
        out.raw(bid.draft)
        return task.symbols

    def decode(self, chunk: StoredChunk) -> Symbols:
        from rsse_compress.models import mixing

        record = chunk.record
        symbols, skeleton = mixing.decode(
            chunk.fields, record.symbols, chunk.plan.alphabet, record.output_size
        )
        chunk.take_skeleton(skeleton)
        return symbols
