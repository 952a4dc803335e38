"""On a signal: leave no partial file, then die of it, so that a calling script stops too."""

import contextlib
import os
import signal
import threading

from rsse_compress.cli.console import program
from rsse_compress.core import outputs


def install() -> None:
    """Call before any thread starts."""
    named = (getattr(signal, name, None) for name in ("SIGINT", "SIGTERM", "SIGHUP"))
    numbers = [number for number in named if number and signal.getsignal(number) != signal.SIG_IGN]
    if not hasattr(signal, "sigwait"):
        for number in numbers:
            signal.signal(number, _handle)
        return
    # A Python handler would wait for the main thread, which may be in a kernel or on a silent pipe.
    signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    for number in numbers:
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_watch, args=(numbers,), daemon=True).start()
    signal.signal(signal.SIGPIPE, _handle)


def _handle(number: int, frame: object) -> None:
    signal.signal(number, signal.SIG_DFL)
    _die(number)


def _watch(numbers: list[signal.Signals]) -> None:
    _die(signal.sigwait(numbers))


def _die(number: int) -> None:
    outputs.remove_unfinished()
    if (name := signal.Signals(number).name) != "SIGPIPE":
        with contextlib.suppress(OSError):
            os.write(2, f"{program()}: interrupted by {name}\n".encode())
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
    signal.raise_signal(number)
    os._exit(128 + number)  # process 1 of a container ignores signals
