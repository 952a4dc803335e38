"""How kernels are compiled."""

import functools
import logging
import threading
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from rsse_compress.kernels.runtime import cache

_KERNELS = "rsse_compress.kernels."

_log = logging.getLogger("rsse_compress")


class _CompileNotice(event.Listener):
    """Logs once that kernels are being compiled. A cache hit raises no event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and _is_kernel(started):
            self.said = True
            _log.info("compiling the kernels that this job needs; later runs reuse them")

    def on_end(self, ended: Any) -> None:
        pass


class _AlwaysCompiled(event.Listener):
    """Lifts NUMBA_DISABLE_JIT while kernels are defined or compiled, and for nothing else.

    They are built from machine instructions that Python cannot run.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._theirs = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._depth:
                self._theirs = numba.config.DISABLE_JIT
                numba.config.DISABLE_JIT = 0
            self._depth += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                numba.config.DISABLE_JIT = self._theirs

    def on_start(self, started: Any) -> None:
        if _is_kernel(started):
            self.__enter__()

    def on_end(self, ended: Any) -> None:
        if _is_kernel(ended):
            self.__exit__()


def _is_kernel(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].__module__).startswith(_KERNELS)


_always_compiled = _AlwaysCompiled()
event.register("numba:compile", _CompileNotice())
event.register("numba:compile", _always_compiled)


def _lazily_compiled(function: Callable[..., Any], **options: Any) -> Any:
    with _always_compiled:
        return numba.njit(error_model="numpy", _nrt=False, **options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point on first call, without the GIL, and cache it on disk.

    A kernel cannot allocate: without reference counting, passing an array costs nothing.
    Call it with one set of argument types only. Then processes that race to fill the cache write
    the same file; with two sets, numba's index could name one's code for the other.
    """
    compiled = _lazily_compiled(function, nogil=True)
    cache.enable(compiled)
    return compiled


def _helper(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    return functools.partial(
        _lazily_compiled, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
    )


#: A function for kernels to call. `inline` ones are always merged into the caller.
routine = _helper()
inline = _helper(forceinline=True)
#: Merges a function into its caller before compiling. numba optimises a compiled function again
#: in every layer of callers, which for a large kernel takes seconds each time.
pasted = functools.partial(_lazily_compiled, inline="always")
