"""Where the machine code of kernels is kept between runs."""

import contextlib
import functools
import hashlib
import importlib.util
import os
import re
import stat
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

_KERNEL_IMPORT = re.compile(r"^from (rsse_compress\.kernels\.\w+\.\w+) import", re.MULTILINE)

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
    spec: Any = importlib.util.find_spec(module)
    source = spec.loader.get_data(spec.origin).decode()  # the loader reads from a zip too
    digests = [_source_digest(name) for name in _KERNEL_IMPORT.findall(source)]
    return hashlib.sha256(b"".join([source.encode(), *digests])).digest()


@functools.cache
def _processor() -> bytes:
    """Machines that share a home folder get a cache each, so they cannot race for one index."""
    names = numba.config.CPU_NAME, numba.config.CPU_FEATURES, llvmlite.binding.get_host_cpu_name()
    return repr(names).encode()


class _Forgiving:
    """numba's cache, where a damaged file or a full disk costs a compilation and nothing more."""

    def __init__(self, cache: Any) -> None:
        self._inner = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def load_overload(self, *arguments: Any) -> Any:
        # numba's public method first loads all that compiling needs, SciPy included, which takes
        # as long as importing numba. A kernel's machine code calls none of it.
        load = getattr(self._inner, "_load_overload", self._inner.load_overload)
        try:
            return load(*arguments)
        except Exception:  # unpickling damaged bytes can raise anything
            with contextlib.suppress(OSError):
                self._inner.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(Exception):
            self._inner.save_overload(*arguments)


def enable(compiled: Any) -> None:
    """Cache a numba function, if any folder can be written."""
    root = _cache_root()
    if root is None or not hasattr(compiled, "enable_caching"):
        return
    try:
        source = _source_digest(compiled.__module__)
    except (AttributeError, OSError, UnicodeError):  # a frozen program has no source to watch
        return
    digest = hashlib.sha256(source + _processor()).hexdigest()[:16]
    with _config_lock:
        theirs = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / f"{numba.__version__}-{digest}")
        try:
            compiled.enable_caching()
            compiled._cache = _Forgiving(compiled._cache)
        except (RuntimeError, OSError):  # the folder went away or filled up
            pass
        finally:
            numba.config.CACHE_DIR = theirs
