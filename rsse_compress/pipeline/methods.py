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
from rsse_compress.pipeline.modelling import Modelling, Scout, uniform_size
from rsse_compress.planning.plan import Plan
from rsse_compress.schemes.base import Coder
from rsse_compress.schemes.coins.coder import CoinsCoder
from rsse_compress.schemes.coins.payload import Recipe

_TINY_SKELETON, _SMALL_SKELETON = 1 << 14, 1 << 17
_FEWEST_MODELLED = 1 << 10  # symbols; less than that could not pay for a model
_SHRUNK = 0.95  # by zstd's glance; the skew of DNA alone gives about 0.98
_ESTIMATE_ERROR = 1.15  # the mixer learns as it goes, so a sample overstates its size

_BY_ZSTD = (Method.PACKED, Method.SPREAD)

#: How much of the level's saving a model must make over each method. The plan's own coins are as
#: slow as a model. A tenth over our quick zstd could still be more than zstd's best.
_SAVING_SHARES = {Method.CODED: 1, Method.COINS: 0, Method.PACKED: 0.2, Method.SPREAD: 0.2}


@dataclass(frozen=True)
class Task:
    """A piece, and all else that its method may depend on."""

    piece: Piece
    layout: Layout
    plan: Plan
    modelling: Modelling | None
    period: int | None  # the symbols in a row of the input
    start: int  # the number of symbols before this piece
    scout: Scout | None = None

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
    skeleton = _squeezed_skeleton(task)
    best = _planned(task, skeleton)
    glanced = None
    if task.plan.request.options.scheme == "auto":
        glanced = glance(piece.symbols.data.data)
        if found := lossless.smaller_than(best.size - len(skeleton), piece, glanced):
            method, symbols = found
            best = Choice(method, len(skeleton) + len(symbols), skeleton + symbols)
    if task.modelling is None or task.layout.count < _FEWEST_MODELLED:
        return best
    return _modelled(task, task.modelling, best, skeleton, glanced)


def _squeezed_skeleton(task: Task) -> bytes:
    """A thorough search of each chunk's labels would take most of a fast level's time."""
    skeleton = task.piece.skeleton
    has_time = task.start == 0 or task.plan.request.options.level > 3
    is_small = len(skeleton) < (_SMALL_SKELETON if has_time else _TINY_SKELETON)
    return squeeze(skeleton, THOROUGH if is_small else QUICK)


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
    task: Task, modelling: Modelling, best: Choice, skeleton: bytes, glanced: bytes | None
) -> Choice:
    """The coins or the mixer, if either is enough smaller than `best`."""
    symbols, layout = task.piece.symbols, task.layout
    is_shrinkable = glanced is not None and len(glanced) < _SHRUNK * uniform_size(symbols)
    has_hint = is_shrinkable or best.method in _BY_ZSTD or len(skeleton) > best.size / 20
    # Random bytes must stay fast, so without rows or a hint the fast plans get no second look.
    must_look = has_hint or task.period or best.method == Method.COINS or modelling.thorough
    seen = look(symbols, task.period) if must_look else Look.uniform(symbols.alphabet)
    coins_floor = len(skeleton) + modelling.coins_floor(layout, seen)
    wanted = best.size * (1 - modelling.saving * _SAVING_SHARES[best.method])

    estimate = None
    if task.plan.request.options.scheme == "auto" and (
        has_hint or modelling.thorough or (task.scout and task.scout.is_promising)
    ):
        estimate = modelling.mixer_estimate(task.piece, task.period, task.phase)
    if estimate and estimate.size < _ESTIMATE_ERROR * min(wanted, coins_floor):
        if len(mixed := estimate.encode()) < wanted:
            best = Choice(Method.MIXED, len(mixed), mixed)
            wanted = best.size * (1 - modelling.saving)
        estimate = None
    if coins_floor < wanted:
        to_beat = min(wanted, estimate.size if estimate else wanted) - len(skeleton)
        recipe, size = modelling.fitted_coins(symbols, layout, task.period, task.phase, to_beat)
        if len(skeleton) + size < wanted:
            best = Choice(Method.COINS, len(skeleton) + size, skeleton, recipe)
            wanted = best.size
    is_close = estimate and estimate.size < _ESTIMATE_ERROR * wanted
    if estimate and is_close and len(mixed := estimate.encode()) < wanted:
        best = Choice(Method.MIXED, len(mixed), mixed)
    return best
