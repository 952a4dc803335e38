"""What each level spends on the data's structure."""

from dataclasses import dataclass

from rsse_compress.planning.options import Options
from rsse_compress.schemes.coins.offers import setting_of
from rsse_compress.schemes.coins.streams import Search


@dataclass(frozen=True)
class Modelling:
    saving: float  # the share of a chunk's size that a slower method must save
    classes: int  # the most classes of rows in a prior
    rounds: int  # of moving rows between those
    search: Search
    thorough: bool  # the mixer's best effort; and priors are fitted even if a sample shows little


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
