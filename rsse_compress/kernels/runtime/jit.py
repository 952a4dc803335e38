"""How kernels are compiled."""

import logging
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
        if not self.said and started.data["dispatcher"].__module__.startswith(_KERNELS):
            self.said = True
            _log.info("compiling the kernels that this job needs; later runs reuse them")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point on first call, without the GIL, and cache it on disk.

    A kernel cannot allocate: without reference counting, passing an array costs nothing.
    Call it with one set of argument types only. Then processes that race to fill the cache write
    the same file; with two sets, numba's index could name one's code for the other.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", _nrt=False)(function)
    cache.enable(compiled)
    return compiled


def _helper(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    return numba.njit(
        error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
    )


#: A function for kernels to call. `inline` ones are always merged into the caller.
routine = _helper()
inline = _helper(forceinline=True)
