"""Coins: the noisy symbols, sent against a prior that is uniform or is fitted to the chunk."""

import math
from dataclasses import replace
from typing import Any

from rsse_compress.container.contents import Method
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError
from rsse_compress.methods.base import Bid, ChunkMethod
from rsse_compress.methods.hints import hints_at_structure
from rsse_compress.methods.stored import StoredChunk
from rsse_compress.methods.task import Task
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.coder import CoinsCoder
from rsse_compress.schemes.coins.cost import Load, best_shape, entropy
from rsse_compress.schemes.coins.payload import CoinsRecipe
from rsse_compress.schemes.coins.posteriors import marginal_matrix

_COIN_TIME, _ROUND_TIME = 15, 30  # nanoseconds for each bit


def fitting_time(task: Task) -> float:
    """The nanoseconds for each symbol, to fit a prior and send against it."""
    rounds = task.survey.modelling.rounds if task.survey.modelling else 0
    return (_COIN_TIME + _ROUND_TIME * rounds) * math.log2(task.plan.alphabet)


class UniformCoins(ChunkMethod[CoinsRecipe | None]):
    """Stands in for a plan of the scheme `coins`. It is as slow as a model, so has no margin."""

    name = "coins"
    numbers = (Method.COINS,)
    is_lossless = False

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[CoinsRecipe | None] | None:
        coder, count = task.plan.encoder, task.layout.count
        if not isinstance(coder, CoinsCoder) or count == 0:
            return None
        recipe, bits = coder.recipe(count)
        size = len(task.survey.stored_skeleton) + bits / 8
        return Bid(
            self, Method.COINS, size, coder.cost.nanoseconds / task.plan.block, recipe, margin=0
        )

    def encode(
        self, task: Task, bid: Bid[CoinsRecipe | None], key: Key, out: FieldWriter
    ) -> Symbols:
        assert bid.draft is not None
        layout = task.layout
        out.raw(task.survey.stored_skeleton)
        inputs = layout.by_rows(task.symbols).values()
        rows = payload.Rows(layout.channel, layout.count, layout.length)
        outputs = payload.encode(inputs, rows, bid.draft, key.child(0), out)
        return layout.as_stored(Symbols.from_values(outputs, layout.channel.alphabet))

    def decode(self, chunk: StoredChunk) -> Symbols:
        layout = chunk.layout
        chunk.read_skeleton()
        if layout.count == 0:
            raise ContainerError("damaged container: a chunk of coins has no symbols")
        rows = payload.Rows(layout.channel, layout.count, layout.length)
        values = payload.decode(chunk.fields, rows, chunk.key.child(0))
        return layout.as_stored(Symbols.from_values(values, layout.channel.alphabet))


class FittedCoins(UniformCoins):
    """Its floor comes from a sample's statistics. Settling a bid fits the prior."""

    def bid(self, task: Task, best: Bid[Any] | None) -> Bid[CoinsRecipe | None] | None:
        survey, channel = task.survey, task.layout.channel
        modelling = survey.modelling
        if modelling is None or not payload.serves(channel) or channel.bound == 0:
            return None
        has_time = modelling.thorough or isinstance(task.plan.encoder, CoinsCoder)
        if not (has_time or survey.period or hints_at_structure(task, best)):
            return None
        seen = survey.statistics
        if not (modelling.thorough or seen.is_uneven):  # the plan is what the level has time for
            return None
        bits = 0.0
        if not (modelling.thorough and seen.has_rows):  # or classes that no sample shows may pay
            outputs = [math.fsum(seen.chances * column) for column in marginal_matrix(channel).T]
            surprise = entropy(outputs) - seen.column_gain - seen.row_gain
            load = Load(task.layout.count, surprise, math.log2(channel.alphabet))
            _, bits = best_shape(channel, load, modelling.search)
        floor = len(survey.stored_skeleton) + bits / 8
        return Bid(self, Method.COINS, floor, fitting_time(task), None, is_floor=True)

    def settle(
        self, task: Task, bid: Bid[CoinsRecipe | None], to_beat: float
    ) -> Bid[CoinsRecipe | None]:
        from rsse_compress.models.priors.fit import FitEffort, fit

        survey, layout = task.survey, task.layout
        assert survey.modelling is not None
        modelling, skeleton = survey.modelling, len(survey.stored_skeleton)
        # The coins take the rows of a layout one by one, however they are stored.
        period, phase = (layout.row, 0) if layout.row else (survey.period, survey.phase)
        values = layout.by_rows(task.symbols).values()
        effort = FitEffort(modelling.classes, modelling.rounds, 8 * (to_beat - skeleton))
        fitted = fit(values, layout.channel, period, phase, modelling.search, effort)
        return replace(bid, size=skeleton + fitted.bits / 8, draft=fitted.recipe, is_floor=False)
