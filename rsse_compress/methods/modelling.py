"""What each level spends on the data's structure."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rsse_compress.core.levels import LEVELS
from rsse_compress.planning.options import CHOOSING, Options

if TYPE_CHECKING:
    from rsse_compress.schemes.coins.streams import PolarSearch


@dataclass(frozen=True)
class Modelling:
    saving: float  # the share of a chunk's size that a slower method must save
    classes: int  # the most classes of rows in a prior
    rounds: int  # of moving rows between those
    coins_effort: int
    thorough: bool  # the mixer's best effort, and the longer search for errors
    eager: bool  # whether models are tried even where a sample shows little

    @property
    def search(self) -> "PolarSearch":
        from rsse_compress.schemes.coins.streams import SEARCHES

        return SEARCHES[self.coins_effort]


_FIRST_MODELLED = min(number for number, level in LEVELS.items() if level.model_saving)


def is_asked_to_choose(options: Options) -> bool:
    """Whether an option steers the errors. That takes a model, whatever the level."""
    return any(getattr(options, name) is not None for name in CHOOSING)


def chooses_errors(options: Options) -> bool:
    """Whether the encoder may spend its errors where they save the most."""
    return options.channel_name == "cover" and modelling_for(options) is not None


def modelling_for(options: Options) -> Modelling | None:
    """None if the input is taken to be uniform. A named code or scheme is kept to, as asked."""
    names_a_coder = options.code is not None and options.channel_name != "leader"  # or only a law
    is_open = options.scheme in ("auto", "coins") and not names_a_coder
    is_wanted = options.model != "none" and options.level >= _FIRST_MODELLED and is_open
    if not (is_wanted or is_asked_to_choose(options)):
        return None
    level = LEVELS[max(options.level, _FIRST_MODELLED)]
    return Modelling(
        level.model_saving or 0,
        level.classes,
        level.rounds,
        level.coins_effort,
        level.thorough,
        level.eager,
    )
