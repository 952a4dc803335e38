"""The three commands, and how each process starts and ends.

Each imports only what its job needs: `--help` loads no NumPy, and a well-formed call no typer.
"""

import ctypes
import gc
import importlib
import os
import sys
from typing import NoReturn

from rsse_compress.cli import parsing, signals
from rsse_compress.cli.console import EXPECTED, complain

#: Each command of `rsse`, and the module that has it.
COMMANDS = {
    "compress": "compress",
    "decompress": "decompress",
    "info": "inspect",
    "verify": "inspect",
    "plan": "inspect",
    "report": "report",
}

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def rsse() -> NoReturn:
    _process(None)


def rsse_compress() -> NoReturn:
    _process("compress")


def rsse_decompress() -> NoReturn:
    _process("decompress")


def load(name: str) -> parsing.Command:
    return getattr(importlib.import_module(f"{__package__}.{COMMANDS[name]}"), name)


def run(name: str | None, words: list[str]) -> int:
    """The exit status of the command `name`, or with None of the one that the first word names."""
    try:
        chosen, rest = (name, words) if name or not words else (words[0], words[1:])
        if chosen and chosen in COMMANDS and not _is_completing():
            command = load(chosen)
            if (values := parsing.parse(command, rest)) is not None:
                return command(**values)
        return _run_with_typer(name, words)
    except EXPECTED as error:
        return complain(error)


def _is_completing() -> bool:
    """A shell asks for completions by running the program with _PROGRAM_COMPLETE set."""
    return any(key.startswith("_RSSE") and key.endswith("_COMPLETE") for key in os.environ)


def _run_with_typer(name: str | None, words: list[str]) -> int:
    from rsse_compress.cli.typer_app import group_app, single_app

    app = single_app(load(name)) if name else group_app([*map(load, COMMANDS)])
    try:
        app(words)
    except SystemExit as ended:
        return int(ended.code or 0)
    return 0


def _keep_freed_memory() -> None:
    """glibc would hand each chunk's arrays back to the system, and fault them in again.

    The models' arrays, of 8 MiB and more, are still handed back: they would fragment the heap.
    """
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_MMAP_THRESHOLD, 7 << 20)
        libc.mallopt(_M_TRIM_THRESHOLD, 32 << 20)


def _process(name: str | None) -> NoReturn:
    signals.install()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores
    _keep_freed_memory()
    gc.set_threshold(200_000)  # importing numba makes many objects, and frees none
    status = run(name, sys.argv[1:])
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        status = status or complain(error, "(stdout)")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would try again
    gc.freeze()  # spares the last collections, a tenth of a second with numba loaded
    sys.exit(status)
