"""How long a search goes on, and where its prices start."""

from typing import NamedTuple

from rsse_compress.models.choosing.problem import Problem
from rsse_compress.models.mixing.presets import Effort

_LONG_BLOCK = 1 << 12  # cells


class Schedule(NamedTuple):
    effort: Effort  # the best effort finds each row's references anew in every round
    rounds: int  # along the tree of rows
    sweeps: int  # over an image or a sequence
    first_price: float  # the most bits that the first round asks of an error in a row

    @classmethod
    def of(cls, problem: Problem, thorough: bool) -> "Schedule":
        """Errors start dear in a long block. A short one has little choice among them."""
        is_long = problem.cells.size > _LONG_BLOCK * (problem.radii.size - 1)
        first_price = 6.0 if is_long else 2.3
        if thorough:
            return cls(Effort.BEST, 10, 20, first_price)
        return cls(Effort.QUICK, 2, 8, first_price)
