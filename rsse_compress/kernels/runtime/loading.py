"""Finding a kernel's machine code: built with the package, in the cache, or compiled now.

All three come from one compiler, so the output cannot depend on which was found. The first needs
only ctypes, the second llvmlite, and the third numba.
"""

import contextlib
import ctypes
import functools
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rsse_compress.core import forks
from rsse_compress.kernels.runtime import processors, signatures

if TYPE_CHECKING:
    from rsse_compress.kernels.runtime.jit import Kernel

#: In a wheel, this has a shared library for each variant, or else a folder like the cache's.
BUILT = Path(__file__).parent.with_name("built")


def symbol_of(kernel: "Kernel") -> str | None:
    """Names the machine code. It changes with the source, so stale code is never found."""
    checks = "_checked" if os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0") else ""
    name = "_".join(kernel.name.split(".")[2:])
    return kernel.digest and f"{name}{checks}_{kernel.digest}"


def object_name(variant: processors.Variant, symbol: str) -> Path:
    """Within the cache, or within `BUILT`."""
    return Path(f"{processors.PLATFORM}-{variant.name}", f"{symbol}.bin")


def library_path(folder: Path, variant: processors.Variant) -> Path:
    return folder / f"{processors.PLATFORM}-{variant.name}.so"


@functools.cache
def _library() -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(str(library_path(BUILT, processors.best_variant())))
    except OSError:
        return None


def linked_address(symbol: str) -> int | None:
    """Where the package's shared library has that kernel."""
    function = getattr(_library(), symbol, None)
    return None if function is None else ctypes.cast(function, ctypes.c_void_p).value


def _loaded_address(code: bytes, symbol: str) -> int:
    from rsse_compress.kernels.runtime import backend

    return backend.load(code, symbol)


@functools.cache
def _say_once() -> None:
    message = "compiling the kernels that this job needs; later runs reuse them"
    logging.getLogger("rsse_compress").info(message)


def _compiled(kernel: "Kernel", signature: signatures.Signature, symbol: str) -> bytes:
    _say_once()
    from rsse_compress.kernels.runtime import compiler

    return compiler.machine_code(kernel, signature, symbol, processors.best_variant())


def _address(kernel: "Kernel", signature: signatures.Signature, symbol: str | None) -> int:
    if symbol is None:
        return _loaded_address(_compiled(kernel, signature, "kernel"), "kernel")
    if address := linked_address(symbol):
        return address
    from rsse_compress.kernels.runtime import cache

    name = object_name(processors.best_variant(), symbol)
    code = cache.read(BUILT / name) or cache.find(name)
    if code is None:
        code = _compiled(kernel, signature, symbol)
        if folder := cache.folder():
            with contextlib.suppress(OSError):  # a full disk costs only the next compilation
                cache.write(folder / name, code)
    return _loaded_address(code, symbol)


def load(kernel: "Kernel") -> Callable[..., Any]:
    signature = signatures.signature_of(kernel.py_func)
    with forks.postponed():  # a child would inherit the compiler's locks, and never get them
        address = _address(kernel, signature, symbol_of(kernel))
    return signatures.caller(kernel.py_func, signature, address)
