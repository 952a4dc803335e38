"""Lossless context mixing, of the symbols and the skeleton together."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.methods.base import Bid, ChunkMethod
from rsse_compress.methods.hints import hints_at_structure
from rsse_compress.methods.stored import StoredChunk

if TYPE_CHECKING:
    from rsse_compress.methods.survey import Survey
    from rsse_compress.methods.task import Task
    from rsse_compress.models.mixing import Estimate

_ESTIMATE_ERROR = 1.15  # the mixer learns as it goes, so a sample overstates its size
_BEYOND_SKEW = 0.95  # of the size under a prior
_SLIGHT_SKEW = 0.75  # of the uniform size
_NEARLY_CERTAIN = 0.1  # of the uniform size
_QUICK_BIT_TIME, _BEST_BIT_TIME = 25, 100  # nanoseconds


def mixing_time(task: Task) -> float:
    """The nanoseconds for each symbol."""
    modelling = task.survey.modelling
    bit_time = _BEST_BIT_TIME if modelling and modelling.thorough else _QUICK_BIT_TIME
    return bit_time * math.log2(task.plan.alphabet)


class Mixed(NamedTuple):
    symbols: Symbols
    stored: bytes  # with the skeleton


class Mixer(ChunkMethod[Mixed | None]):
    """Settling a bid codes the chunk."""

    name = "mixer"
    numbers = (Method.MIXED,)
    heeds_preferences = True

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[Mixed | None] | None:
        modelling = task.survey.modelling
        if modelling is None or (size := _least_size(task, best)) is None:
            return None
        if _is_worth_searching(task) and not modelling.thorough:
            return None  # there is time to code the chunk once, and chosen errors seldom lose
        return Bid(self, Method.MIXED, size, mixing_time(task), None, is_floor=True)

    def settle(self, task: Task, bid: Bid[Mixed | None], to_beat: float) -> Bid[Mixed | None]:
        return _coded(bid, task.symbols, _estimate(task.survey))

    def encode(self, task: Task, bid: Bid[Mixed | None], key: Key, out: FieldWriter) -> Symbols:
        assert bid.draft is not None
        out.raw(bid.draft.stored)
        return bid.draft.symbols

    def decode(self, chunk: StoredChunk) -> Symbols:
        from rsse_compress.models import mixing

        record = chunk.record
        symbols, skeleton = mixing.decode(
            chunk.fields, record.symbols, chunk.plan.alphabet, record.output_size
        )
        chunk.take_skeleton(skeleton)
        return symbols


class ChoosingMixer(Mixer):
    """Under `cover`: it codes the symbols within the allowance that it finds cheapest."""

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[Mixed | None] | None:
        if not task.may_choose_errors or (size := _least_size(task, best)) is None:
            return None
        if not _is_worth_searching(task):
            return None
        # An error helps only where the model predicts, so on noise the search is never begun.
        predicted = max(1 - size * _ESTIMATE_ERROR / task.survey.uniform_size, 0)
        floor = size - predicted * task.most_saving
        return Bid(self, Method.MIXED, floor, mixing_time(task), None, is_floor=True)

    def settle(self, task: Task, bid: Bid[Mixed | None], to_beat: float) -> Bid[Mixed | None]:
        from rsse_compress.models.choosing import Version, choose_errors

        survey, piece = task.survey, task.survey.piece
        exact = Version(piece.symbols, _estimate(survey))
        chosen = choose_errors(exact, survey.period, survey.phase, piece.skeleton, task.allowance)
        return _coded(bid, *chosen)


def searches_alone(task: Task, best: Bid[Any] | None) -> bool:
    """Whether the mixer passes so quickly over the data that coins would take many times as long.

    It does not depend on the number of errors, so that more of those cannot make a chunk larger.
    """
    survey = task.survey
    if survey.modelling is None or survey.modelling.thorough:
        return False
    size = _least_size(task, best)
    return size is not None and size < _NEARLY_CERTAIN * survey.uniform_size


def _least_size(task: Task, best: Bid[Any] | None) -> float | None:
    """The bytes that the input could take as it is. None if the mixer is not worth its time."""
    survey = task.survey
    if not task.is_open or survey.modelling is None:
        return None
    is_worth_trying = (
        survey.modelling.eager or hints_at_structure(task, best) or survey.has_similar_rows
    )
    if not is_worth_trying or (estimate := survey.mixer_estimate) is None:
        return None
    return estimate.size / _ESTIMATE_ERROR


def _is_worth_searching(task: Task) -> bool:
    """Where the mixer sees no more than a slight skew, errors are better spent by coins."""
    survey = task.survey
    if not task.may_choose_errors or survey.modelling is None or survey.mixer_estimate is None:
        return False
    plain = max(_BEYOND_SKEW * survey.prior_size, _SLIGHT_SKEW * survey.uniform_size)
    size = survey.mixer_estimate.size - len(survey.stored_skeleton)
    return survey.modelling.eager or size < plain


def _estimate(survey: Survey) -> Estimate:
    assert survey.mixer_estimate is not None
    return survey.mixer_estimate


def _coded(bid: Bid[Mixed | None], symbols: Symbols, estimate: Estimate) -> Bid[Mixed | None]:
    mixed = Mixed(symbols, estimate.encode())
    return replace(bid, size=len(mixed.stored), draft=mixed, is_floor=False)
