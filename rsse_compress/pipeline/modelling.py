"""What each level spends on the data's structure, and what the models would make of a chunk."""

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import Piece
from rsse_compress.models.priors.look import Look
from rsse_compress.pipeline.layout import Layout
from rsse_compress.planning.options import Options
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.cost import Load, best_shape, entropy
from rsse_compress.schemes.coins.offers import setting_of
from rsse_compress.schemes.coins.payload import Recipe
from rsse_compress.schemes.coins.posteriors import marginal_matrix
from rsse_compress.schemes.coins.streams import Search

if TYPE_CHECKING:
    from rsse_compress.models.mixing import Estimate


@dataclass(frozen=True)
class Modelling:
    saving: float  # the share of a chunk's size that a slower method must save
    classes: int  # the most classes of rows in a prior
    rounds: int  # of moving rows between those
    search: Search
    thorough: bool  # the mixer's best effort; and priors are fitted even if a look shows little

    def coins_floor(self, layout: Layout, seen: Look) -> float:
        """Bytes that no fitted prior is likely to beat, judged from a look."""
        channel = layout.channel
        if not payload.serves(channel) or channel.bound == 0:
            return math.inf
        if self.thorough and seen.has_rows:  # rows may fall into classes that no look shows
            return 0
        if not self.thorough and not seen.is_uneven:  # the plan is what the level has time for
            return math.inf
        outputs = [math.fsum(seen.chances * column) for column in marginal_matrix(channel).T]
        surprise = entropy(outputs) - seen.column_gain - seen.row_gain
        load = Load(layout.count, surprise, math.log2(channel.alphabet))
        return best_shape(channel, load, self.search)[1] / 8

    def fitted_coins(
        self, symbols: Symbols, layout: Layout, period: int | None, phase: int, to_beat: float
    ) -> tuple[Recipe, float]:
        """The best recipe that is found, and its expected bytes."""
        from rsse_compress.models.priors.fit import Effort, fit

        if layout.row:  # the coins take such rows one by one, however they are stored
            period, phase = layout.row, 0
        values = layout.by_rows(symbols).values()
        effort = Effort(self.classes, self.rounds, 8 * to_beat)
        fitted = fit(values, layout.channel, period, phase, self.search, effort)
        return fitted.recipe, fitted.bits / 8

    def mixer_estimate(self, piece: Piece, period: int | None, phase: int) -> "Estimate | None":
        """None if the piece is too large for the mixer."""
        from rsse_compress.models import mixing

        if piece.symbols.count > mixing.MAX_SYMBOLS:
            return None
        effort = mixing.Effort.BEST if self.thorough else mixing.Effort.QUICK
        return mixing.estimate(piece.symbols, period, piece.skeleton, effort, phase)


@dataclass(frozen=True)
class Scout:
    """One piece that speaks for the next few, on whether rows resemble earlier ones.

    Neither zstd nor a look sees that, and the mixer's estimate takes longer than the fast plans.
    """

    modelling: Modelling
    piece: Piece
    period: int
    phase: int

    @functools.cached_property
    def is_promising(self) -> bool:
        estimate = self.modelling.mixer_estimate(self.piece, self.period, self.phase)
        return estimate is not None and estimate.size < 0.9 * uniform_size(self.piece.symbols)


def uniform_size(symbols: Symbols) -> float:
    """The bytes that these symbols would take without loss, if they had no structure."""
    return symbols.count * math.log2(symbols.alphabet) / 8


#: The saving, classes and rounds of each level. Levels 1 and 2 keep to the fast paths.
_LEVELS = {
    3: (0.1, 16, 2),
    4: (0.1, 32, 4),
    5: (0.08, 64, 4),
    6: (0.04, 16, 2),
    7: (0.02, 32, 3),
    8: (0.01, 48, 3),
    9: (0.003, 64, 4),
}
_THOROUGH_LEVELS = (5, 8, 9)


def modelling_for(options: Options) -> Modelling | None:
    """None if the input is taken to be uniform. A named code or scheme is kept to, as asked."""
    is_open = options.scheme in ("auto", "coins") and options.code is None
    if options.model == "none" or options.level not in _LEVELS or not is_open:
        return None
    search = setting_of(options.level).search
    return Modelling(*_LEVELS[options.level], search, options.level in _THOROUGH_LEVELS)
