"""The three commands, and how each process starts and ends.

A command imports what it needs when it runs, so `--help` loads neither NumPy nor numba.
"""

import contextlib
import ctypes
import gc
import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any

import typer

from rsse_compress import outputs
from rsse_compress.cli import compress, decompress, inspect, report
from rsse_compress.cli import options as flags
from rsse_compress.cli.console import EXPECTED, complain, program

_STOPPING = ("SIGINT", "SIGTERM", "SIGHUP")
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def _app(command: Callable[..., None] | None = None, **settings: Any) -> typer.Typer:
    app = typer.Typer(
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
        **settings,
    )
    if command:
        app.command(context_settings=app.info.context_settings)(command)
    return app


def _group(version: flags.Version = False) -> None:
    """Lossy compression of binary and q-ary data, with a hard error bound and exact noise."""


def rsse() -> None:
    app = _app(no_args_is_help=True)
    app.callback()(_group)
    for command in (
        compress.compress,
        decompress.decompress,
        inspect.info,
        inspect.verify,
        inspect.plan,
        report.report,
    ):
        app.command()(command)
    _run(app)


def rsse_compress() -> None:
    _run(_app(compress.compress))


def rsse_decompress() -> None:
    _run(_app(decompress.decompress))


def _stop(number: int, frame: FrameType | None) -> None:
    """Leave no partial file, then die of the signal, so that a calling script stops too."""
    outputs.remove_unfinished()
    if number != getattr(signal, "SIGPIPE", None):
        with contextlib.suppress(OSError):
            os.write(2, f"{program()}: interrupted by {signal.Signals(number).name}\n".encode())
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # process 1 of a container ignores signals


def _keep_freed_memory() -> None:
    """glibc would hand each chunk's arrays back to the system, and fault them in again."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_MMAP_THRESHOLD, 16 << 20)
        libc.mallopt(_M_TRIM_THRESHOLD, 32 << 20)


def _run(app: typer.Typer) -> None:
    for name in _STOPPING:
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, _stop)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores
    _keep_freed_memory()
    gc.set_threshold(200_000)  # importing numba makes many objects, and frees none
    status: Any = 0
    try:
        app()
    except SystemExit as ended:
        status = ended.code
    except EXPECTED as error:
        status = complain(error)
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        status = status or complain(error, "(stdout)")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would try again
    gc.freeze()  # spares the last collections, a tenth of a second with numba loaded
    sys.exit(status)
