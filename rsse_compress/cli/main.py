"""The three commands, and how each process starts and ends.

Each imports only what its job needs: `--help` loads no NumPy.
"""

import ctypes
import functools
import gc
import importlib
import os
import sys
from typing import Annotated, NoReturn

from rsse_compress import __version__
from rsse_compress.cli import parsing, signals
from rsse_compress.cli.console import EXPECTED, WRONG_CALL, complain, program, show
from rsse_compress.cli.parsing import Flag

#: Each command of `rsse`, and the module that has it.
COMMANDS = {
    "compress": "compress",
    "decompress": "decompress",
    "info": "inspect",
    "verify": "inspect",
    "plan": "inspect",
    "report": "report",
    "warm": "warm",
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


def overview(command: Annotated[str, Flag("", "COMMAND")]) -> int:
    """Lossy compression of bits and symbols, with a hard bound and exact noise.

    Examples:
      rsse compress -D 5% data.npy                writes data.npy.rsse
      rsse decompress data.npy.rsse -o noisy.npy  restores it, with its errors
      rsse verify data.npy data.npy.rsse          measures those errors
      rsse report data.npy -o report              finds the options that suit it
      rsse compress --help                        lists a command's options
    """
    raise parsing.unknown("command", command, list(COMMANDS))


def run(name: str | None, words: list[str]) -> int:
    """The exit status of the command `name`, or with None of the one that the first word names."""
    try:
        if request := _completion_request():
            from rsse_compress.cli import completion

            return completion.answer(request, functools.partial(_choices, name))
        if not name and not words:
            print(_help(program(), overview), file=sys.stderr)
            return WRONG_CALL
        command, rest = _chosen(name, words)
        settings, positional = parsing.split(command, rest)
        for setting in settings:
            if setting.parameter in parsing.GENERAL:
                show(_general_answer(setting, name, command))
                return 0
        return command(**parsing.keywords(command, settings, positional))
    except EXPECTED as error:
        return complain(error)


def _chosen(name: str | None, words: list[str]) -> tuple[parsing.Command, list[str]]:
    """The command, and the words that it reads."""
    if name:
        return load(name), words
    first, *rest = words[words[:1] == ["--"] :] or ["--"]
    return (load(first), rest) if first in COMMANDS else (overview, [first])


def _general_answer(setting: parsing.Setting, name: str | None, command: parsing.Command) -> str:
    asked = setting.parameter.name
    if asked == "version":
        return f"rsse-compress {__version__}"
    if asked == "help":
        is_subcommand = not name and command is not overview
        return _help(f"{program()} {command.__name__}" if is_subcommand else program(), command)
    from rsse_compress.cli import completion

    if asked == "script":
        return completion.script(program(), setting.text).rstrip()
    return f"wrote {completion.install(program(), setting.text)}; a new shell will use it"


def _help(called: str, command: parsing.Command) -> str:
    from rsse_compress.cli.help import help_text

    return help_text(called, command, [*map(load, COMMANDS)] if command is overview else [])


def _completion_request() -> str | None:
    """A shell asks for completions by running the program with _PROGRAM_COMPLETE set."""
    keys = (key for key in os.environ if key.startswith("_RSSE") and key.endswith("_COMPLETE"))
    return next(filter(None, map(os.environ.get, keys)), None)


def _choices(name: str | None, words: list[str]) -> dict[str, str]:
    from rsse_compress.cli.help import first_line

    command, _ = _chosen(name, words)
    flags = parsing.flags_of(command).items()
    found = {word: each.flag.help for word, each in flags if each.flag.help}
    return found if name or words else found | {each: first_line(load(each)) for each in COMMANDS}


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
