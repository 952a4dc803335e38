"""Choosing how to store a chunk.

Nothing here sees a key. The choice rests on the input and on expected sizes, so it cannot bias
the noise.
"""

import functools
from dataclasses import dataclass

from rsse_compress.container.contents import Method
from rsse_compress.container.squeezed import QUICK, THOROUGH, glance, squeeze
from rsse_compress.formats import Piece
from rsse_compress.models.priors.look import Look, look
from rsse_compress.pipeline import lossless
from rsse_compress.pipeline.layout import Layout
from rsse_compress.pipeline.modelling import Modelling, coins_floor, fitted_coins
from rsse_compress.planning.plan import Plan
from rsse_compress.schemes.base import Coder
from rsse_compress.schemes.coins.coder import CoinsCoder
from rsse_compress.schemes.coins.payload import Recipe

_SMALL_SKELETON = 1 << 17
_FEWEST_MODELLED = 1 << 10  # symbols; less than that could not pay for a model


@dataclass(frozen=True)
class Task:
    """A piece, and all else that its method may depend on."""

    piece: Piece
    layout: Layout
    plan: Plan
    modelling: Modelling | None
    period: int | None  # the symbols in a row of the input
    start: int  # the number of symbols before this piece

    @property
    def phase(self) -> int:
        return self.start % (self.period or 1)

    @functools.cached_property
    def coders(self) -> list[Coder]:
        """The plan's, for each part."""
        tail = self.layout.tail
        return [self.plan.encoder, *([self.plan.tail_coder(tail)] if tail else [])]


@dataclass(frozen=True)
class Choice:
    method: Method
    size: float  # expected, in bytes
    stored: bytes  # what is known of the chunk's data before any noise: at least its skeleton
    recipe: Recipe | None = None


def choose(task: Task) -> Choice:
    """The method of least expected size, where a slower one must save the level's share."""
    piece = task.piece
    skeleton = squeeze(piece.skeleton, THOROUGH if len(piece.skeleton) < _SMALL_SKELETON else QUICK)
    best = _planned(task, skeleton)
    glanced = None
    if task.plan.request.options.scheme == "auto":
        glanced = glance(piece.symbols.data.data)
        if found := lossless.smaller_than(best.size - len(skeleton), piece, glanced):
            method, symbols = found
            best = Choice(method, len(skeleton) + len(symbols), skeleton + symbols)
    if task.modelling is None or task.layout.count < _FEWEST_MODELLED:
        return best
    return _modelled(task, task.modelling, best, skeleton, repeats=glanced is not None)


def _planned(task: Task, skeleton: bytes) -> Choice:
    """A chunk of coins tosses its tails in the same rounds as its blocks, which is cheaper."""
    coder, layout = task.plan.encoder, task.layout
    if isinstance(coder, CoinsCoder) and layout.count:
        recipe, bits = coder.recipe(layout.count)
        return Choice(Method.COINS, len(skeleton) + bits / 8, skeleton, recipe)
    parts = zip(layout.parts, task.coders, strict=True)
    bits = sum(count * coder.cost.bits for (_, count), coder in parts)
    return Choice(Method.CODED, len(skeleton) + bits / 8, skeleton)


def _modelled(
    task: Task, modelling: Modelling, best: Choice, skeleton: bytes, repeats: bool
) -> Choice:
    symbols, layout = task.piece.symbols, task.layout
    # Random bytes must stay fast, so bytes with no rows and no repeats get no second look.
    is_shapeless = task.period is None and not repeats and task.plan.scheme != "coins"
    seen = Look.uniform(symbols.alphabet) if is_shapeless else look(symbols, task.period)
    # Once the plan is as slow as the models, any saving is worth having.
    wanted = best.size * (1 if best.method == Method.COINS else 1 - modelling.saving)
    if len(skeleton) + coins_floor(layout, seen, modelling) < wanted:
        recipe, size = fitted_coins(symbols, layout, task.period, task.phase, modelling)
        if len(skeleton) + size < wanted:
            best = Choice(Method.COINS, len(skeleton) + size, skeleton, recipe)
    return best
