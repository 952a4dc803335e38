"""What opens each step of a message: its kind and shape, and a few bits that check the priors."""

import enum
import math
from typing import NamedTuple

from rsse_compress.container.fields import known
from rsse_compress.kernels.sampling.fields import AXES, FORM, KIND, SIZE
from rsse_compress.messages.code import StepReader, StepWriter
from rsse_compress.messages.laws import MOST_SYMBOLS, Laws
from rsse_compress.messages.shapes import MOST_AXES, MOST_COORDINATES, Shape, stored_shape

_REMEMBERED = 64
_LARGE = 1024  # coordinates, from which a long check is cheap beside a step


class StepKind(enum.IntEnum):
    """Named as the methods of `Sender` are."""

    NORMAL = 0
    CATEGORICAL = 1
    BITS = 2

    @classmethod
    def of(cls, laws: Laws) -> "StepKind":
        return cls.BITS if laws.are_bits else cls.CATEGORICAL


class StepForm(NamedTuple):
    kind: StepKind
    alphabet: int  # 0 for a Gaussian step
    shape: Shape


class StepHistory:
    """The forms of recent steps, the latest first. To repeat one takes a bit or less."""

    def __init__(self) -> None:
        self._recent: list[StepForm] = []
        self._steps = self._discrete_steps = 0

    def write(self, code: StepWriter, form: StepForm) -> None:
        is_new = form not in self._recent
        code.number(FORM, len(self._recent) if is_new else self._recent.index(form))
        if is_new:
            code.number(KIND, form.kind)
            if form.kind == StepKind.CATEGORICAL:
                code.large(SIZE, form.alphabet - 2)
            code.number(AXES, len(form.shape))
            for length in form.shape:
                code.large(SIZE, length)
        self._note(form)

    def read(self, code: StepReader) -> StepForm:
        place = code.number("form of a step", FORM, len(self._recent))
        form = self._recent[place] if place < len(self._recent) else _read_new(code)
        self._note(form)
        return form

    @property
    def check_bits(self) -> int:
        """Of the latest step. Each check covers all priors so far, so few need be long."""
        kind, _, shape = self._recent[0]
        if kind == StepKind.NORMAL:
            return 16 if self._steps == 1 else 0
        return 16 if self._discrete_steps.bit_count() == 1 or math.prod(shape) >= _LARGE else 2

    def _note(self, form: StepForm) -> None:
        self._recent = [form, *(other for other in self._recent if other != form)][:_REMEMBERED]
        self._steps += 1
        self._discrete_steps += form.kind != StepKind.NORMAL


def _read_new(code: StepReader) -> StepForm:
    kind = known("kind of step", code.number("kind of step", KIND), list(StepKind))
    alphabet = 0 if kind == StepKind.NORMAL else 2
    if kind == StepKind.CATEGORICAL:
        alphabet += code.large("alphabet", SIZE, MOST_SYMBOLS - 2)
    axes = code.number("number of axes", AXES, MOST_AXES)
    lengths = [code.large("length of an axis", SIZE, MOST_COORDINATES) for _ in range(axes)]
    return StepForm(kind, alphabet, stored_shape(lengths))
