"""How long a search goes on, and where its prices start."""

from typing import NamedTuple

from rsse_compress.models.choosing.problem import Problem
from rsse_compress.models.mixing.presets import Effort


class Schedule(NamedTuple):
    effort: Effort  # the best effort finds each row's references anew in every round
    rounds: int  # along the tree of rows
    sweeps: int  # over an image or a sequence
    first_price: float  # the most bits that the first round asks of an error in a row
    second_share: float = 0.5  # the most that a cell hears from rows whose second reference it is

    @classmethod
    def of(cls, problem: Problem, effort: Effort) -> "Schedule":
        """Errors start dear in a long block. A short one has little choice among them."""
        first_price = 6.0 if problem.has_long_blocks else 2.3
        if effort == Effort.BEST:
            return cls(effort, 10, 20, first_price)
        return cls(effort, 2, 8, first_price)
