"""Keeping a fork out of the middle of work on another thread.

That work may hold the lock of an import or of numba's compiler, which no thread of the child would
ever release.
"""

import contextlib
import logging  # noqa: F401  (hooks run last first, and the work may need the lock that its hook takes)
import os
import threading
from collections.abc import Iterator


class _Gate:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._changed = threading.Condition()
        self._working: set[int] = set()
        self._forking: set[int] = set()

    @contextlib.contextmanager
    def postponed(self) -> Iterator[None]:
        """A fork on another thread waits for this block to end."""
        if threading.get_ident() in self._working:  # an outer block holds the fork off already
            yield
            return
        with self._changed:
            self._changed.wait_for(lambda: not self._forking)
            self._working.add(threading.get_ident())
        try:
            yield
        finally:
            with self._changed:
                self._working.discard(threading.get_ident())
                self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._forking.add(threading.get_ident())
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._working <= self._forking)

    def open(self) -> None:
        with self._changed:
            self._forking.discard(threading.get_ident())
            self._changed.notify_all()


_gate = _Gate()
postponed = _gate.postponed

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_gate.close, after_in_parent=_gate.open, after_in_child=_gate.reset)
