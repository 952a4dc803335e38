"""How kernels are compiled and where the machine code is cached."""

import functools
import hashlib
import logging
import os
import stat
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_log = logging.getLogger("rsse_compress")
_config_lock = threading.Lock()


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("RSSE_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if os.path.isabs(home):
        yield Path(home, "rsse-compress")
    if hasattr(os, "getuid"):
        # A cache is code that will be run, so one in a shared folder must be this user's alone.
        try:
            private = Path(tempfile.gettempdir(), f"rsse-compress-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
        except OSError:
            return
        mine = status.st_uid == os.getuid() and not status.st_mode & 0o077
        if mine and stat.S_ISDIR(status.st_mode):
            yield private


@functools.cache
def _cache_root() -> Path | None:
    for root in _cache_roots():
        try:
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return None


@functools.cache
def _source_digest(module: str) -> bytes:
    """A digest of a kernel module and of the kernel modules that it imports.

    numba watches only the file that defines a function, and would keep code inlined from another.
    """
    source = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    prefix = f"from {__package__}."
    imports = [line for line in source.splitlines() if line.startswith(prefix)]
    digests = [_source_digest(line.removeprefix(prefix).split()[0]) for line in imports]
    return hashlib.sha256(b"".join([source.encode(), *digests])).digest()


class _CompileNotice(event.Listener):
    """Logs once that kernels are being compiled. A cache hit raises no event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].__module__.startswith(__package__):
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
    for cell in function.__closure__ or ():
        if isinstance(cell.cell_contents, int):  # each specialisation gets files of its own
            function.__qualname__ += f"_{cell.cell_contents}"
    compiled = numba.njit(nogil=True, error_model="numpy", _nrt=False)(function)
    root = _cache_root()
    if root is not None and hasattr(compiled, "enable_caching"):
        digest = _source_digest(function.__module__.rpartition(".")[2]).hex()[:16]
        with _config_lock:
            theirs = numba.config.CACHE_DIR
            numba.config.CACHE_DIR = str(root / f"{numba.__version__}-{digest}")
            try:
                compiled.enable_caching()
            except RuntimeError:  # the folder went away or filled up
                pass
            finally:
                numba.config.CACHE_DIR = theirs
    return compiled


def _helper(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    return numba.njit(
        error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
    )


#: A function for kernels to call. `inline` ones are always merged into the caller.
routine = _helper()
inline = _helper(forceinline=True)
