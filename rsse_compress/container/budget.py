"""What a cap on the output allows: that many bytes, and work and memory in proportion.

Code that a container can make slow or large says so first, in a line each:

    spend(100 * count)        # nanoseconds
    reserve(tables.nbytes)    # bytes, until the chunk is decoded

Both do nothing unless a budget with a cap is in force, and raise `OutputLimitError` when it runs
out. The nanoseconds are upper estimates for one ordinary core. No clock is read, so load on the
machine never decides whether a container opens. Work whose result is cached is charged where it
is done, so that it counts again if a container makes the cache drop it.
"""

import contextlib
import contextvars
from collections.abc import Iterator
from dataclasses import dataclass

from rsse_compress.errors import OutputLimitError, Phrase

#: Nanoseconds of work that any cap allows, and more for each byte of it. The costliest chunks that
#: the encoder writes, of mixed bits under heavy noise, take 3,600 for each byte of their output.
BASE_WORK = 1_000_000_000
WORK_PER_BYTE = 4_000
#: Bytes of memory for one chunk that any cap allows, and more for each byte of it.
BASE_MEMORY = 128 << 20
MEMORY_PER_BYTE = 64
_CAP_PER_THREAD = 4 << 20


class Budget:
    """What is left for reading one container. With `max_output` None, it refuses nothing.

    >>> with Budget(1000).in_force():
    ...     reserve(1 << 30)
    Traceback (most recent call last):
    rsse_compress.errors.OutputLimitError: decoding would take more memory than ...
    """

    def __init__(self, max_output: int | None = None) -> None:
        self.max_output = max_output
        self.output = 0
        self.work = 0.0

    @property
    def memory(self) -> int | None:
        """The most bytes that one chunk may use."""
        if self.max_output is None:
            return None
        return BASE_MEMORY + MEMORY_PER_BYTE * self.max_output

    def threads(self, wanted: int) -> int:
        """Each thread holds a chunk, so a small cap allows few of them."""
        if self.max_output is None:
            return wanted
        return min(wanted, 1 + self.max_output // _CAP_PER_THREAD)

    def take(self, size: int) -> None:
        """Count `size` more bytes of output."""
        self.output += size
        self.check_output(self.output)

    def check_output(self, size: int) -> None:
        """Refuse an output that would reach `size` bytes."""
        if self.max_output is not None and size > self.max_output:
            raise self._refusal("the output would be larger")

    def spend(self, nanoseconds: float) -> None:
        if self.max_output is None:
            return
        self.work += nanoseconds
        if self.work > BASE_WORK + WORK_PER_BYTE * self.max_output:
            raise self._refusal("decoding would take more work")

    def check_memory(self, size: int) -> None:
        if self.memory is not None and size > self.memory:
            raise self._refusal("decoding would take more memory")

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Charge this thread's `spend` and `reserve` here. A generator must not yield within it.

        A budget with no cap leaves in force any that is.
        """
        token = _account.set(_account.get() if self.max_output is None else _Account(self))
        try:
            yield
        finally:
            _account.reset(token)

    def _refusal(self, what: str) -> OutputLimitError:
        return OutputLimitError(
            Phrase("{what} than {--max-output} allows, {cap} bytes", what=what, cap=self.max_output)
        )


@dataclass
class _Account:
    budget: Budget
    reserved: int = 0


_account: contextvars.ContextVar[_Account | None] = contextvars.ContextVar("budget", default=None)


def is_capped() -> bool:
    """Whether charges count. Ask before an estimate that takes a pass over the data."""
    return _account.get() is not None


def spend(nanoseconds: float) -> None:
    """Declare work that is about to be done."""
    if account := _account.get():
        account.budget.spend(nanoseconds)


def reserve(size: int) -> None:
    """Declare memory that is about to be taken, and may be held until the chunk is decoded."""
    if account := _account.get():
        account.reserved += size
        account.budget.check_memory(account.reserved)
