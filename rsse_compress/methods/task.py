"""A chunk that is to be stored."""

from dataclasses import dataclass

from rsse_compress.core.symbols import Symbols
from rsse_compress.methods.layout import Layout
from rsse_compress.methods.survey import Survey
from rsse_compress.planning.plan import Plan


@dataclass(frozen=True)
class Task:
    """All that the choice of a method may depend on. It holds no key."""

    survey: Survey
    layout: Layout
    plan: Plan

    @property
    def symbols(self) -> Symbols:
        return self.survey.piece.symbols

    @property
    def is_open(self) -> bool:
        """Whether any method may bid. A named scheme is kept to."""
        return self.survey.options.scheme == "auto"
