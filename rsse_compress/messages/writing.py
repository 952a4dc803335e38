"""Writing a message: one array of symbols, or a series of steps."""

import contextlib
from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Floats
from rsse_compress.errors import InputError
from rsse_compress.kernels.sampling.fields import CODING
from rsse_compress.messages import discrete, gaussian
from rsse_compress.messages.code import StepWriter
from rsse_compress.messages.codings import Coding, SymbolPlan
from rsse_compress.messages.discrete import TablePosterior, TablePrior
from rsse_compress.messages.forms import StepForm, StepHistory, StepKind
from rsse_compress.messages.frame import Message, MessageMethod, PriorDigest
from rsse_compress.messages.gaussian import Normals
from rsse_compress.messages.keys import SINGLE, STEPS, SenderKeys
from rsse_compress.messages.laws import Laws


def _planned(posterior: Laws, given: Laws) -> tuple[TablePrior, SymbolPlan]:
    if given.alphabet != posterior.alphabet:
        raise InputError(
            f"the shapes differ on the last axis: posterior has {posterior.alphabet} in "
            f"{posterior.array.shape}, and prior has {given.alphabet} in {given.array.shape}"
        )
    prior = TablePrior(given.broadcast_to(posterior.shape, posterior.name))
    plans = discrete.plans(TablePosterior(posterior, prior))
    return prior, min(plans, key=lambda plan: plan.expected_bits)


def write_single(posterior: Laws, given: Laws, keys: SenderKeys) -> tuple[bytes, NDArray[Any]]:
    """A message of one array of symbols, and those."""
    prior, plan = _planned(posterior, given)
    code, out, shape = StepWriter(), FieldWriter(), posterior.shape
    plan.write(code, keys.child(SINGLE))
    if plan.coding == Coding.COINS:
        code.end(out)
    elif prior.count:
        out.raw(code.finish().tobytes())
    tags = PriorDigest(keys.shared).after(given.alphabet, shape, prior.hashed()).tags
    stored = None if given.shape == shape else shape
    message = Message(MessageMethod(plan.coding), stored, tags, out.getvalue())
    return message.sealed(), prior.symbols.reshape(shape)


class MessageWriter:
    """A step that is refused for its input leaves the message as it was."""

    def __init__(self, keys: SenderKeys, threads: int) -> None:
        self._keys, self._threads = keys, threads
        self._code, self._history = StepWriter(), StepHistory()
        self._digest = PriorDigest(keys.shared)
        self._steps = 0
        self._is_torn = False
        self._message: bytes | None = None

    def symbols(self, posterior: Laws, given: Laws) -> NDArray[Any]:
        prior, plan = _planned(posterior, given)
        form = StepForm(StepKind.of(posterior), posterior.alphabet, posterior.shape)
        with self._step(form, prior.hashed()) as keys:
            self._code.number(CODING, plan.coding)
            plan.write(self._code, keys)
        return prior.symbols.reshape(form.shape)

    def normal(self, posterior: Normals, prior: Normals) -> Floats:
        shape = gaussian.checked_shape(posterior, prior)
        with self._step(StepForm(StepKind.NORMAL, 0, shape), iter(())) as keys:
            standard = gaussian.write(posterior, prior, shape, self._code, keys, self._threads)
        return prior.from_standard(standard)

    def finish(self) -> bytes:
        self._check_whole()
        if self._message is None:
            out = FieldWriter()
            out.varint(self._steps)
            self._code.end(out)
            message = Message(MessageMethod.STEPS, None, self._digest.tags, out.getvalue())
            self._message = message.sealed()
        return self._message

    @contextlib.contextmanager
    def _step(self, form: StepForm, laws: Iterator[memoryview]) -> Iterator[SenderKeys]:
        self._check_whole()
        if self._message is not None:
            raise InputError("the message is finished; further steps need a new Sender and seed")
        self._is_torn = True
        self._digest = self._digest.after(form.alphabet, form.shape, laws)
        self._history.write(self._code, form)
        self._code.digits(self._digest.check(self._history.check_bits), self._history.check_bits)
        yield self._keys.child(STEPS, self._steps)
        self._steps += 1
        self._is_torn = False

    def _check_whole(self) -> None:
        if self._is_torn:
            raise InputError(f"step {self._steps + 1} was interrupted, so the message is lost")
