"""What can be learnt of a piece cheaply, whatever its plan. Each fact is found once, if asked."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from rsse_compress.container.zstd_strings import QUICK, THOROUGH, fastest_zstd_string, zstd_string
from rsse_compress.core.caching import once
from rsse_compress.core.levels import LEVELS
from rsse_compress.formats import Piece
from rsse_compress.methods.modelling import Modelling, is_asked_to_choose, modelling_for
from rsse_compress.planning.options import Options

if TYPE_CHECKING:
    from rsse_compress.models.mixing import Estimate
    from rsse_compress.models.priors.statistics import SymbolStatistics

_TINY_SKELETON, _SMALL_SKELETON = 1 << 14, 1 << 17
_FEWEST_MODELLED = 1 << 10  # symbols; less than that could not pay for a model
_PACED_FROM = 1 << 22  # symbols
_MOSTLY_SKELETON = 4  # times the symbols' size: no model could then save much of the chunk
_SHRUNK = 0.95  # by zstd's lowest level; the skew of DNA alone gives about 0.98
_MIXED = 0.9  # of the uniform size: a gain that a sample's error does not explain


@dataclass(frozen=True)
class Survey:
    """A piece, and its place in the input."""

    piece: Piece
    options: Options
    period: int | None = None  # the symbols in a row of the input
    start: int = 0  # the number of symbols before this piece
    #: An earlier piece that speaks for this one, on whether rows resemble earlier rows. Only the
    #: mixer's estimate sees that, and it takes longer than the fast plans do.
    probe: "Survey | None" = None
    is_paced: bool = False  # as `Source.is_paced`

    @property
    def phase(self) -> int:
        """The column of the first symbol."""
        column = self.piece.column
        return self.start % (self.period or 1) if column is None else column

    @property
    def must_keep_pace(self) -> bool:
        """Far into a long VCF, a fast level fits no priors: that takes twice what bcftools does."""
        options = self.options
        is_fast = not LEVELS[options.level].searches_skeletons and options.scheme == "auto"
        is_late = self.is_paced and self.start >= _PACED_FROM
        return is_late and is_fast and options.channel_name != "cover"

    @once
    def modelling(self) -> Modelling | None:
        """None if no model is to be tried."""
        if self.must_keep_pace and len(self.stored_skeleton) > _MOSTLY_SKELETON * self.uniform_size:
            return None
        fewest = 1 if is_asked_to_choose(self.options) else _FEWEST_MODELLED
        return modelling_for(self.options) if self.piece.symbols.count >= fewest else None

    @property
    def uniform_size(self) -> float:
        """The bytes that the symbols would take without loss, if they had no structure."""
        symbols = self.piece.symbols
        return symbols.count * math.log2(symbols.alphabet) / 8

    @once
    def stored_skeleton(self) -> bytes:
        """A thorough search of each chunk's labels would take most of a fast level's time."""
        skeleton = self.piece.skeleton
        has_time = self.start == 0 or LEVELS[self.options.level].searches_skeletons
        is_small = len(skeleton) < (_SMALL_SKELETON if has_time else _TINY_SKELETON)
        return zstd_string(skeleton, THOROUGH if is_small else QUICK)

    @once
    def fastest_zstd(self) -> bytes | None:
        """The packed symbols at zstd's lowest level, if that gains anything."""
        return fastest_zstd_string(self.piece.symbols.data.data)

    @property
    def zstd_shrinks(self) -> bool:
        stored = self.fastest_zstd
        return stored is not None and len(stored) < _SHRUNK * self.uniform_size

    @once
    def statistics(self) -> "SymbolStatistics":
        from rsse_compress.models.priors.statistics import sample_statistics

        return sample_statistics(self.piece.symbols, self.period)

    @property
    def prior_size(self) -> float:
        """About the bytes that the symbols would take without loss, given their row and column."""
        from rsse_compress.schemes.coins.cost import entropy

        seen = self.statistics
        bits = entropy(seen.chances) - seen.column_gain - seen.row_gain
        return self.piece.symbols.count * bits / 8

    @once
    def mixer_estimate(self) -> "Estimate | None":
        """None if the mixer is not to be tried, or cannot take the piece."""
        from rsse_compress.models import mixing

        piece = self.piece
        is_wanted = self.options.model != "none" and piece.symbols.count <= mixing.MAX_SYMBOLS
        if self.modelling is None or not is_wanted:
            return None
        effort = mixing.Effort.BEST if self.modelling.thorough else mixing.Effort.QUICK
        return mixing.estimate(piece.symbols, self.period, piece.skeleton, effort, self.phase)

    @once
    def mixer_gains(self) -> bool:
        estimate = self.mixer_estimate
        plain = _MIXED * self.uniform_size + len(self.stored_skeleton)
        return estimate is not None and estimate.size < plain

    @property
    def has_similar_rows(self) -> bool:
        return self.period is not None and (self.probe or self).mixer_gains
