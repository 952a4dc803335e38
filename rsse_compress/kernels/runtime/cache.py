"""Where machine code that was compiled at run time is kept between runs: a file a kernel."""

import contextlib
import functools
import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator
from pathlib import Path

_CHECKSUM_BYTES = 32


def _candidates() -> Iterator[Path]:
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
def folder() -> Path | None:
    """The first that can be written."""
    for root in _candidates():
        try:
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return None


def read(path: Path) -> bytes | None:
    """The machine code in a file, unless that is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


def write(path: Path, code: bytes) -> None:
    """The file appears whole or not at all, so processes may race to write it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        draft.write_bytes(hashlib.sha256(code).digest() + code)
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
