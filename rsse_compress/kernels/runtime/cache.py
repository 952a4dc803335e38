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


def _is_writable(root: Path) -> bool:
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return False
    return True


@functools.cache
def folder() -> Path | None:
    """The first that can be written."""
    return next(filter(_is_writable, _candidates()), None)


def find(name: Path) -> bytes | None:
    """The machine code of that name. A folder that was filled and made read-only still serves."""
    for root in _candidates():
        if (code := read(root / name)) or root == folder():
            return code
    return None


def _checksum(path: Path, code: bytes) -> bytes:
    """It covers the name, since one kernel's code must never run on another's arguments."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + code).digest()


def read(path: Path) -> bytes | None:
    """The machine code in a file, unless that is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if _checksum(path, code) == checksum else None


def write(path: Path, code: bytes) -> None:
    """The file appears whole or not at all, so processes may race to write it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        draft.write_bytes(_checksum(path, code) + code)
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
