"""A chunk that is to be stored."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.allowance import Allowance
from rsse_compress.core.arrays import Floats
from rsse_compress.core.caching import once
from rsse_compress.core.symbols import Symbols
from rsse_compress.methods.layout import Layout
from rsse_compress.methods.survey import Survey
from rsse_compress.planning.plan import Plan


def error_information(errors: int, symbols: int, alphabet: int) -> float:
    """The bytes that name at most so many errors. By Shannon's lower bound, they save no more.

    >>> error_information(400, 800, 2), error_information(800, 800, 2)
    (100.0, 100.0)
    """
    if errors == 0:
        return 0
    wrong = min(errors / symbols, 1 - 1 / alphabet)
    bits = wrong * math.log2((alphabet - 1) / wrong) - (1 - wrong) * math.log2(1 - wrong)
    return symbols * bits / 8


@dataclass(frozen=True)
class Preferences:
    """Which errors the user would rather have. Only `cover` lets the encoder heed that."""

    costs: Floats  # of each change, a row for each input; infinity forbids it
    importance: NDArray[np.float32] | None = None  # of each symbol of the chunk
    share: Fraction = Fraction(1)  # of the errors that the channel allows

    @property
    def is_indifferent(self) -> bool:
        """Whether any errors within the channel's bound will do."""
        changes = self.costs[~np.eye(len(self.costs), dtype=bool)]
        are_alike = bool(np.isfinite(changes[0]) and (changes == changes[0]).all())
        return are_alike and self.importance is None and self.share == 1


@dataclass(frozen=True)
class Task:
    """All that the choice of a method may depend on. It holds no key."""

    survey: Survey
    layout: Layout
    plan: Plan
    preferences: Preferences | None = None  # None if the encoder may not choose the errors

    @property
    def symbols(self) -> Symbols:
        return self.survey.piece.symbols

    @once
    def is_steered(self) -> bool:
        """Whether only the methods that heed the preferences may bid."""
        if self.preferences is None or not self.layout.channel.bound:
            return False
        return not self.preferences.is_indifferent

    @property
    def is_open(self) -> bool:
        """Whether methods other than the plan's may bid. A named scheme is kept to if it can be."""
        return self.survey.options.scheme == "auto" or self.is_steered

    @property
    def may_choose_errors(self) -> bool:
        if self.preferences is None or self.survey.modelling is None:
            return False
        return self.most_errors > 0

    @property
    def most_errors(self) -> int:
        assert self.preferences is not None
        allowed = sum(count * (channel.bound or 0) for channel, count in self.layout.parts)
        return int(allowed * self.preferences.share)

    @property
    def most_saving(self) -> float:
        """The bytes that the errors could save at best."""
        return error_information(self.most_errors, self.layout.count, self.plan.alphabet)

    @once
    def allowance(self) -> Allowance:
        """A share of the errors is dealt out evenly: each block passes on what it rounds off."""
        assert self.preferences is not None
        costs, share = self.preferences.costs, self.preferences.share
        radii = self.layout.radii()
        if share < 1:
            totals = np.cumsum(radii)
            radii = np.diff(totals * self.most_errors // max(totals[-1], 1), prepend=0)
        return Allowance(self.layout.block_numbers(), radii, costs, self.preferences.importance)
