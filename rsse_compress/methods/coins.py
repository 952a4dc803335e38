"""Coins: the noisy symbols, sent against a prior that is uniform or is fitted to the chunk.

The scheme is imported only where a chunk comes to need it, which keeps start-up short.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, cast

from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError
from rsse_compress.methods.base import Bid, ChunkMethod
from rsse_compress.methods.hints import hints_at_structure
from rsse_compress.methods.layout import Layout
from rsse_compress.methods.mixer import searches_alone
from rsse_compress.methods.stored import StoredChunk

if TYPE_CHECKING:
    from rsse_compress.channels.base import Channel
    from rsse_compress.methods.survey import Survey
    from rsse_compress.methods.task import Task
    from rsse_compress.models.priors.fit import FitEffort
    from rsse_compress.models.steering import SteeredBid
    from rsse_compress.schemes.coins.coder import CoinsCoder
    from rsse_compress.schemes.coins.payload import CoinsRecipe, Rows
    from rsse_compress.schemes.coins.streams import PolarSearch

_Draft = TypeVar("_Draft")

_COIN_TIME, _ROUND_TIME = 15, 30  # nanoseconds for each bit
_NEARLY_EVEN = 0.95  # of the uniform size, under a prior


def fitting_time(task: Task) -> float:
    """The nanoseconds for each symbol, to fit a prior and send against it."""
    rounds = task.survey.modelling.rounds if task.survey.modelling else 0
    return (_COIN_TIME + _ROUND_TIME * rounds) * math.log2(task.plan.alphabet)


class _Coins(ChunkMethod[_Draft]):
    """One decoder reads them all."""

    name = "coins"
    numbers = (Method.COINS,)
    is_lossless = False

    def decode(self, chunk: StoredChunk) -> Symbols:
        from rsse_compress.schemes.coins import payload

        layout = chunk.layout
        chunk.read_skeleton()
        if layout.count == 0:
            raise ContainerError("damaged container: a chunk of coins has no symbols")
        return _as_stored(payload.decode(chunk.fields, _rows(layout), chunk.key.child(0)), layout)


class UniformCoins(_Coins["CoinsRecipe | None"]):
    """Stands in for a plan of the scheme `coins`. It is as slow as a model, so has no margin."""

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[CoinsRecipe | None] | None:
        coder, count = cast("CoinsCoder", task.plan.encoder), task.layout.count
        if task.plan.scheme != "coins" or count == 0:
            return None
        recipe, bits = coder.recipe(count, _input_shares(task))
        size = len(task.survey.stored_skeleton) + bits / 8
        return Bid(
            self, Method.COINS, size, coder.cost.nanoseconds / task.plan.block, recipe, margin=0
        )

    def encode(
        self, task: Task, bid: Bid[CoinsRecipe | None], key: Key, out: FieldWriter
    ) -> Symbols:
        from rsse_compress.schemes.coins import payload

        assert bid.draft is not None
        layout = task.layout
        out.raw(task.survey.stored_skeleton)
        inputs = layout.by_rows(task.symbols).values()
        outputs = payload.encode(inputs, _rows(layout), bid.draft, key.child(0), out)
        return _as_stored(outputs, layout)


class FittedCoins(UniformCoins):
    """Its floor comes from a sample's statistics. Settling a bid fits the prior."""

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[CoinsRecipe | None] | None:
        survey, channel = task.survey, task.layout.channel
        if task.may_choose_errors or channel.bound == 0:
            return None
        if survey.modelling is None or not _is_worth_fitting(task, best):
            return None
        from rsse_compress.schemes.coins import payload

        if not payload.serves(channel):
            return None
        bits = 0.0 if _may_hide_classes(survey) else _least_bits(task, channel)
        floor = len(survey.stored_skeleton) + bits / 8
        return Bid(self, Method.COINS, floor, fitting_time(task), None, is_floor=True)

    def settle(
        self, task: Task, bid: Bid[CoinsRecipe | None], to_beat: float
    ) -> Bid[CoinsRecipe | None]:
        from rsse_compress.models.priors.fit import fit

        values = task.layout.by_rows(task.symbols).values()
        fitted = fit(values, task.layout.channel, *_fitting_terms(task, to_beat))
        size = len(task.survey.stored_skeleton) + fitted.bits / 8
        return replace(bid, size=size, draft=fitted.recipe, is_floor=False)


class SteeredCoins(_Coins["SteeredBid | None"]):
    """Under `cover`: coins whose biases put the errors where they save most, and cost least."""

    heeds_preferences = True

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[SteeredBid | None] | None:
        if not task.may_choose_errors or not (task.is_steered or _is_worth_fitting(task, best)):
            return None
        survey = task.survey
        if searches_alone(task, best) or _is_too_even(task):
            return None
        skeleton = len(survey.stored_skeleton)
        guess = skeleton + max(survey.prior_size - task.most_saving, 0)
        floor = skeleton if _may_hide_classes(survey) else guess
        return Bid(self, Method.COINS, floor, fitting_time(task), None, is_floor=True, guess=guess)

    def settle(
        self, task: Task, bid: Bid[SteeredBid | None], to_beat: float
    ) -> Bid[SteeredBid | None] | None:
        from rsse_compress.models import steering

        layout, allowance = task.layout, task.allowance
        if allowance.importance is not None:
            allowance = replace(allowance, importance=layout.in_row_order(allowance.importance))
        values = layout.by_rows(task.symbols).values()
        steered = steering.bid(values, _rows(layout), allowance, *_fitting_terms(task, to_beat))
        if steered is None:
            return None
        size = len(task.survey.stored_skeleton) + steered.bits / 8
        return replace(bid, size=size, draft=steered, is_floor=False)

    def encode(
        self, task: Task, bid: Bid[SteeredBid | None], key: Key, out: FieldWriter
    ) -> Symbols:
        assert bid.draft is not None
        out.raw(task.survey.stored_skeleton)
        return _as_stored(bid.draft.encode(key.child(0), out), task.layout)


def _rows(layout: Layout) -> Rows:
    from rsse_compress.schemes.coins.payload import Rows

    return Rows(layout.channel, layout.count, layout.length)


def _as_stored(values: Bytes, layout: Layout) -> Symbols:
    """The coins take the rows of a layout one by one, however they are stored."""
    return layout.as_stored(Symbols.from_values(values, layout.channel.alphabet))


def _input_shares(task: Task) -> tuple[float, ...]:
    """Where each input has noise of its own, the size depends on how common each is."""
    return () if task.layout.channel.is_additive else tuple(task.survey.statistics.chances)


def _is_worth_fitting(task: Task, best: Bid[Any] | None) -> bool:
    """On even data a prior gains nothing, and the plan is what the level has time for."""
    survey = task.survey
    if survey.modelling and survey.modelling.eager:
        return True
    has_time = task.plan.scheme == "coins"
    if survey.must_keep_pace and not has_time:
        return False
    is_likely = has_time or survey.period or hints_at_structure(task, best)
    return bool(is_likely) and survey.statistics.is_uneven


def _least_bits(task: Task, channel: Channel) -> float:
    """What the channel's noise could take against a fitted prior, by a sample's statistics."""
    from rsse_compress.schemes.coins.cost import Load, best_shape, entropy

    seen, modelling = task.survey.statistics, task.survey.modelling
    assert modelling is not None
    outputs = [math.fsum(seen.chances * column) for column in channel.matrix.T]
    surprise = entropy(outputs) - seen.column_gain - seen.row_gain
    load = Load(task.layout.count, surprise, math.log2(channel.alphabet), _input_shares(task))
    return best_shape(channel, load, modelling.search)[1]


def _is_too_even(task: Task) -> bool:
    """On nearly even data, coins take fifty times as long as the plan, to save a tenth.

    A quick level pays that only where `ball` would, since `cover` must not be the larger.
    """
    from rsse_compress.methods.ball import ball_plan

    survey, modelling = task.survey, task.survey.modelling
    if modelling is None or modelling.thorough or task.is_steered or task.plan.scheme == "coins":
        return False
    if survey.prior_size < _NEARLY_EVEN * survey.uniform_size:
        return False
    ball = ball_plan(task.plan)
    to_beat = (1 - modelling.saving) * ball.expected_rate * task.layout.count
    return ball.radius == 0 or _least_bits(task, ball.law) >= to_beat


def _may_hide_classes(survey: Survey) -> bool:
    """Whether classes of rows may pay that no sample shows."""
    return bool(survey.modelling and survey.modelling.eager and survey.statistics.has_rows)


def _fitting_terms(task: Task, to_beat: float) -> tuple[int | None, int, PolarSearch, FitEffort]:
    """The period, phase, search and effort of a fit."""
    from rsse_compress.models.priors.fit import FitEffort

    survey, row, modelling = task.survey, task.layout.row, task.survey.modelling
    assert modelling is not None
    period, phase = (row, 0) if row else (survey.period, survey.phase)
    bits = 8 * (to_beat - len(survey.stored_skeleton))
    return period, phase, modelling.search, FitEffort(modelling.classes, modelling.rounds, bits)
