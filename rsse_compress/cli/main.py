"""The three commands, and how each process starts and ends.

A command imports what it needs when it runs, so `--help` loads neither NumPy nor numba.
"""

import ctypes
import gc
import os
import sys
from collections.abc import Callable
from typing import Any

import typer

from rsse_compress.cli import compress, decompress, inspect, report, signals
from rsse_compress.cli import options as flags
from rsse_compress.cli.console import EXPECTED, complain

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


def _keep_freed_memory() -> None:
    """glibc would hand each chunk's arrays back to the system, and fault them in again."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_MMAP_THRESHOLD, 16 << 20)
        libc.mallopt(_M_TRIM_THRESHOLD, 32 << 20)


def _run(app: typer.Typer) -> None:
    signals.install()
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
