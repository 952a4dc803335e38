"""Reading the command line, as zstd reads its own.

A command is a function whose parameters are annotated with a `Flag`. Help and completion are made
from the same annotations. argparse cannot take `--missing -9` beside the flag `-9`, and click
cannot take `--fast=3` beside `--fast FILE`.
"""

import inspect
import re
import typing
from collections import deque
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
    #: The value of a long flag that is given none. Such a flag takes its value after `=`.
    bare: str | None = None
    #: Whether a flag with a `bare` value takes this next word too.
    takes: Callable[[str], bool] = lambda word: False
    #: The parameters that go back to their defaults, so that the last of two opposites wins.
    cancels: tuple[str, ...] = ()


class Parameter(NamedTuple):
    name: str
    kind: Any  # bool, int, str or list[str], perhaps with None
    default: Any
    flag: Flag

    def holds(self, kind: Any) -> bool:
        return self.kind in (kind, kind | None)


class Setting(NamedTuple):
    """One flag of a call, as it was spelt. A switch has no text."""

    parameter: Parameter
    spelling: str
    text: str = ""


#: What every command takes. Each is answered in place of the command.
GENERAL = [
    Parameter(name, kind, None, flag)
    for name, kind, flag in (
        ("version", bool, Flag("-V --version", None, "Show the version.")),
        ("install", str, Flag("--install-completion", "SHELL", "Set up completion.", bare="")),
        ("script", str, Flag("--show-completion", "SHELL", "Print that script.", bare="")),
        ("help", bool, Flag("-h --help", None, "Show this help.")),
    )
]


def parameters(command: Command) -> list[Parameter]:
    found = []
    for each in inspect.signature(command).parameters.values():
        kind, flag = typing.get_args(each.annotation)
        found.append(Parameter(each.name, kind, each.default, flag))
    return found


def flags_of(command: Command) -> dict[str, Parameter]:
    every = [*parameters(command), *GENERAL]
    return {name: each for each in every for name in each.flag.names.split()}


def split(command: Command, words: list[str]) -> tuple[list[Setting], list[str]]:
    """The flags of a call, and its other words."""
    known = flags_of(command)
    left = deque(words)
    settings: list[Setting] = []
    positional: list[str] = []
    while left:
        word = left.popleft()
        if word == "--":
            return settings, [*positional, *left]
        if word.startswith("--"):
            settings.append(_long_flag(word, known, left))
        elif word.startswith("-") and word != "-":
            settings += _short_flags(word[1:], known, left)
        else:
            positional.append(word)
    return settings, positional


def keywords(command: Command, settings: list[Setting], positional: list[str]) -> dict[str, Any]:
    """What to call `command` with."""
    every = parameters(command)
    defaults = {each.name: each.default for each in every}
    values = dict(defaults)
    for setting in settings:
        name = setting.parameter.name
        values.update({other: defaults[other] for other in setting.parameter.flag.cancels})
        values[name] = _value(setting, values[name])
    for parameter in every:
        if positional and not parameter.flag.names:
            many = parameter.holds(list[str])
            values[parameter.name] = positional if many else positional[0]
            positional = [] if many else positional[1:]
        if values[parameter.name] is REQUIRED:
            raise OptionError(f"{usage(parameter)} is missing; see --help")
    if positional:
        raise OptionError(f"{positional[0]!r} is one argument too many; see --help")
    return values


def usage(parameter: Parameter) -> str:
    """As the parameter is written in a call, such as `-o DIR`."""
    return " ".join([*parameter.flag.names.split()[:1], parameter.flag.metavar or ""])


def unknown(kind: str, word: str, known: list[str]) -> OptionError:
    import difflib

    alike = difflib.get_close_matches(word, known, cutoff=0.75)
    advice = f"did you mean {' or '.join(alike)}?" if alike else "see --help"
    return OptionError(f"unknown {kind} {word}; {advice}")


def _long_flag(word: str, known: dict[str, Parameter], left: deque[str]) -> Setting:
    name, equals, text = word.partition("=")
    if (parameter := known.get(name)) is None:
        raise unknown("flag", name, list(known))
    if parameter.holds(bool):
        if equals:
            raise OptionError(f"{name} takes no value")
    elif not equals:
        flag = parameter.flag
        if flag.bare is not None and not (left and flag.takes(left[0])):
            return Setting(parameter, name, flag.bare)
        text = _next_word(name, left)
    return Setting(parameter, name, text)


def _short_flags(letters: str, known: dict[str, Parameter], left: deque[str]) -> Iterator[Setting]:
    """Several in one word, as in `-9fT2` and `-fo=out`."""
    for at, letter in enumerate(letters):
        # As separate switches, zstd's -22 would pass for -2.
        if "-1" in known and (level := re.match("[0-9]{2,}|0", letters[at:])):
            raise OptionError(f"there is no level {level[0]}: levels go from -1 to -9")
        name = f"-{letter}"
        if (parameter := known.get(name)) is None:
            raise unknown("flag", name, [])
        if not parameter.holds(bool):
            rest = letters[at + 1 :]
            text = rest.removeprefix("=") if rest else _next_word(name, left)
            yield Setting(parameter, name, text)
            return
        yield Setting(parameter, name)


def _next_word(name: str, left: deque[str]) -> str:
    if not left:
        raise OptionError(f"{name} needs a value")
    return left.popleft()


def _value(setting: Setting, so_far: Any) -> Any:
    parameter, name, text = setting
    if parameter.holds(bool):
        return True
    if parameter.holds(list[str]):
        return [*(so_far or ()), text]
    if not parameter.holds(int):
        return text
    try:
        return int(re.sub(r"\.0+$", "", text))
    except ValueError:
        raise OptionError(f"{name} must be a whole number, not {text!r}") from None
