"""Reading a well-formed call without typer, which takes about as long to import as numba.

A command is a function whose parameters are annotated with a `Flag`. Help, completion and every
mistake but a level's are left to `typer_app`, which is built from the same annotations.
"""

import inspect
import re
import typing
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from rsse_compress.errors import OptionError

#: A command returns its exit status.
Command = Callable[..., int]

REQUIRED = inspect.Parameter.empty


class Flag(NamedTuple):
    """`names` are parted by spaces, and a positional argument has none. No help hides a flag."""

    names: str
    metavar: str | None = None
    help: str | None = None
    group: str = "Other options"


class Parameter(NamedTuple):
    name: str
    kind: Any  # bool, int, str or list[str], perhaps with None
    default: Any
    flag: Flag

    def holds(self, kind: Any) -> bool:
        return self.kind in (kind, kind | None)


class _IrregularError(Exception):
    """The call is not a plain one."""


def parameters(command: Command) -> list[Parameter]:
    found = []
    for each in inspect.signature(command).parameters.values():
        kind, flag = typing.get_args(each.annotation)
        found.append(Parameter(each.name, kind, each.default, flag))
    return found


def parse(command: Command, words: list[str]) -> dict[str, Any] | None:
    """The keywords to call `command` with, or None if typer must read these words."""
    every = parameters(command)
    values = {each.name: each.default for each in every}
    positional: list[str] = []
    try:
        for parameter, text in _settings(every, iter(words), positional):
            values[parameter.name] = _value(parameter, text, values[parameter.name])
    except _IrregularError:
        return None
    for parameter in every:
        if positional and not parameter.flag.names:
            many = parameter.holds(list[str])
            values[parameter.name] = positional if many else positional[0]
            positional = [] if many else positional[1:]
    return None if positional or REQUIRED in values.values() else values


def _settings(
    every: list[Parameter], words: Iterator[str], positional: list[str]
) -> Iterator[tuple[Parameter, str]]:
    """Each flag with its text, which is empty for a switch. Other words go to `positional`."""
    known = {name: each for each in every for name in each.flag.names.split()}
    for word in words:
        if word == "--":
            positional.extend(words)
        elif word.startswith("--"):
            name, equals, text = word.partition("=")
            if name not in known or (equals and known[name].holds(bool)):
                raise _IrregularError
            yield known[name], text if equals or known[name].holds(bool) else _next(words)
        elif word.startswith("-") and word != "-":
            yield from _cluster(word[1:], known, words)
        else:
            positional.append(word)


def _cluster(
    letters: str, known: dict[str, Parameter], words: Iterator[str]
) -> Iterator[tuple[Parameter, str]]:
    """Short flags in one word, as in `-9fT2`."""
    for at, letter in enumerate(letters):
        # As separate switches, zstd's -22 would pass for -2.
        if "-1" in known and (level := re.match("[0-9]{2,}|0", letters[at:])):
            raise OptionError(f"there is no level {level[0]}: levels go from -1 to -9")
        if (parameter := known.get(f"-{letter}")) is None:
            raise _IrregularError
        if not parameter.holds(bool):
            yield parameter, letters[at + 1 :] or _next(words)
            return
        yield parameter, ""


def _next(words: Iterator[str]) -> str:
    if (word := next(words, None)) is None:
        raise _IrregularError
    return word


def _value(parameter: Parameter, text: str, so_far: Any) -> Any:
    if parameter.holds(bool):
        return True
    if parameter.holds(list[str]):
        return [*(so_far or ()), text]
    if parameter.holds(int):
        if not re.fullmatch("-?[0-9]{1,100}", text):
            raise _IrregularError
        return int(text)
    return text
