"""Reading a message step by step. One that holds a single array of symbols is one step."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from numpy.typing import NDArray

from rsse_compress.container.budget import Budget
from rsse_compress.container.fields import FieldReader, FieldWriter, known
from rsse_compress.core.arrays import Floats
from rsse_compress.core.randomness import Key
from rsse_compress.errors import ContainerError, InputError, OutputLimitError
from rsse_compress.kernels.sampling.fields import CODING
from rsse_compress.messages import codings, gaussian
from rsse_compress.messages.code import StepReader, damaged
from rsse_compress.messages.codings import Coding
from rsse_compress.messages.discrete import TablePrior
from rsse_compress.messages.forms import StepForm, StepHistory, StepKind
from rsse_compress.messages.frame import Message, MessageMethod, PriorDigest
from rsse_compress.messages.gaussian import Normals
from rsse_compress.messages.keys import SINGLE, STEPS
from rsse_compress.messages.laws import Laws
from rsse_compress.messages.shapes import Shape

#: Nanoseconds of work that a byte of a message earns. A rare sample takes many coins, all stored.
_WORK_PER_BYTE = 1000

_MOST_INDEXED = 1 << 42  # coordinates; with their symbols, NumPy cannot index many more


class _CoordinateBudget(Budget):
    def _refusal(self, what: str) -> OutputLimitError:
        return OutputLimitError(f"{what} than max_output allows, {self.max_output} coordinates")


class _Opening(NamedTuple):
    """What starts a step. It is kept, so that a call with the wrong prior can be made again."""

    form: StepForm
    check_bits: int
    check: int


@contextlib.contextmanager
def _as_a_message() -> Iterator[None]:
    """The fields are a container's, and their errors speak of one."""
    try:
        yield
    except ContainerError as error:
        raise type(error)(str(error).replace("container", "message")) from None


class MessageReader:
    """`max_output` caps the coordinates of all steps together, and the work in proportion."""

    def __init__(self, data: bytes, key: Key, max_output: int | None, threads: int) -> None:
        self._key, self._max_output, self._threads = key, max_output, threads
        self._budget = _CoordinateBudget(max_output)
        self._budget.spend(-_WORK_PER_BYTE * len(data))
        self._digest, self._history = PriorDigest(key), StepHistory()
        self._opening: _Opening | None = None
        self._is_torn = False
        self._coordinates = self.position = 0
        with _as_a_message():
            self._message = message = Message.opened(data)
            if not message.has_seed_tag_of(key):
                raise InputError("the message was sent with another seed")
            self._is_single = message.method != MessageMethod.STEPS
            self._fields = FieldReader(_with_size(message))
            self.steps = 1 if self._is_single else self._fields.varint("number of steps")
            self._code = StepReader(self._fields)
            if not self.steps:
                self._end(has_code=True)

    def symbols(self, given: Laws) -> NDArray[Any]:
        with _as_a_message(), self._limited():
            shape = self._shape(StepKind.of(given), given)
            self._check_size(shape)
            prior = TablePrior(given.broadcast_to(shape, self._owner))
            digest = self._digest.after(given.alphabet, shape, prior.hashed())
            with self._step(shape, digest) as key:
                number = self._message.method if self._is_single else self._coding()
                codings.read(known("coding", number, list(Coding)), prior, self._code, key)
            return prior.symbols.reshape(shape)

    def normal(self, prior: Normals) -> Floats:
        with _as_a_message(), self._limited():
            shape = self._shape(StepKind.NORMAL, None)
            self._check_size(shape)
            prior.check_fits(shape, self._owner)
            with self._step(shape, self._digest.after(0, shape, ())) as key:
                standard = gaussian.read(shape, self._code, key, self._threads)
            return prior.from_standard(standard)

    @property
    def _owner(self) -> str:
        return "the message" if self.steps == 1 else f"step {self.position + 1} of the message"

    @property
    def _advice(self) -> str:
        return "" if self.steps == 1 else "; read the steps in the order in which they were sent"

    def _coding(self) -> int:
        return self._code.number("coding", CODING)

    def _shape(self, kind: StepKind, given: Laws | None) -> Shape:
        """That of the next step, which must be of this kind."""
        if self._is_torn:
            raise InputError(f"{self._owner} could not be read, so nothing more can be")
        if self.position == self.steps:
            raise InputError(f"the message has {self.steps} steps, and all have been read")
        if self._is_single:
            if given is None:
                raise InputError("the message holds categorical symbols or bits, not a normal step")
            return given.shape if self._message.shape is None else self._message.shape
        if self._opening is None:
            self._is_torn = True
            form = self._history.read(self._code)
            bits = self._history.check_bits
            self._opening = _Opening(form, bits, self._code.digits("check of a step", bits))
            self._is_torn = False
        form = self._opening.form
        if form.kind != kind:
            sent, asked = form.kind.name.lower(), kind.name.lower()
            raise InputError(f"{self._owner} was sent as {sent}, not as {asked}{self._advice}")
        if given is not None and given.alphabet != form.alphabet:
            raise InputError(
                f"{self._owner} has {form.alphabet} symbols, and the last axis of {given.name} has "
                f"{given.alphabet}{self._advice}"
            )
        return form.shape

    def _check_size(self, shape: Shape) -> None:
        count = math.prod(shape)
        if self._max_output is not None and (total := self._coordinates + count) > self._max_output:
            what = "steps so far have" if self._coordinates else "sample has"
            raise OutputLimitError(f"the {what} {total} coordinates, more than max_output allows")
        if math.prod(max(length, 1) for length in shape) > _MOST_INDEXED:
            raise OutputLimitError(f"a sample of shape {shape} does not fit in memory")

    @contextlib.contextmanager
    def _limited(self) -> Iterator[None]:
        try:
            with self._budget.in_force():
                yield
        except MemoryError:
            raise OutputLimitError(f"{self._owner} does not fit in memory") from None

    @contextlib.contextmanager
    def _step(self, shape: Shape, digest: PriorDigest) -> Iterator[Key]:
        opening, is_last = self._opening, self.position + 1 == self.steps
        passes = opening is None or digest.check(opening.check_bits) == opening.check
        if not passes or (is_last and digest.tags != self._message.tags):
            raise self._mismatch()
        self._is_torn = True
        yield self._key.child(SINGLE) if self._is_single else self._key.child(STEPS, self.position)
        if is_last:
            is_plain = self._message.method == MessageMethod.PLAIN
            self._end(has_code=not is_plain or math.prod(shape) > 0)
        self._coordinates += math.prod(shape)
        self._digest, self._opening, self._is_torn = digest, None, False
        self.position += 1

    def _mismatch(self) -> InputError:
        if self._opening and not self.position and self._opening.form.kind == StepKind.NORMAL:
            return InputError("the message was sent with another seed")
        which = f"{self._owner}, or one before it," if self.position else self._owner
        return InputError(
            f"{which} was sent with another prior, or less likely another seed; the two priors "
            f"must be equal as float32, and of one shape{self._advice}"
        )

    def _end(self, has_code: bool) -> None:
        if has_code:
            self._code.finish()
        elif self._message.payload:
            raise damaged("it has no coordinates, but a payload")
        self._fields.finish("message")


def _with_size(message: Message) -> bytes | memoryview:
    """The payload, with its size before it where it is an arithmetic code and nothing else."""
    if message.method in (MessageMethod.COINS, MessageMethod.STEPS):
        return message.payload
    out = FieldWriter()
    out.sized(message.payload)
    return out.getvalue()
