"""The text of `--help`."""

import inspect
import textwrap

from rsse_compress.cli.options import GROUPS
from rsse_compress.cli.parsing import GENERAL, REQUIRED, Command, Parameter, parameters, usage

_WIDTH = 79
_EXAMPLES = "\n\nExamples:\n"


def first_line(command: Command) -> str:
    return (command.__doc__ or "").partition("\n")[0]


def help_text(program: str, command: Command, subcommands: list[Command]) -> str:
    """The docstring's first line and examples, the usage, the rest of it, and the flags."""
    about, _, examples = (inspect.getdoc(command) or "").partition(_EXAMPLES)
    first, *rest = (textwrap.fill(each, _WIDTH) for each in about.split("\n\n"))
    every = [*parameters(command), *GENERAL]
    arguments = " ".join(filter(None, ["[OPTIONS]", *map(_argument, every)]))
    sections = {"Commands": [(each.__name__, first_line(each)) for each in subcommands]}
    sections.update({group: [] for group in GROUPS})
    for each in every:
        if each.flag.help:
            sections[each.flag.group].append((_spellings(each), each.flag.help))
    tables = [_table(title, rows) for title, rows in sections.items() if rows]
    opening = first + _EXAMPLES + examples
    return "\n\n".join([opening, f"Usage: {program} {arguments}", *rest, *tables])


def _argument(parameter: Parameter) -> str:
    """What the line of usage shows: nothing for a flag that may be left out."""
    if parameter.default is REQUIRED:
        return usage(parameter)
    if parameter.flag.names:
        return ""
    return f"[{parameter.flag.metavar}{'...' * parameter.holds(list[str])}]"


def _spellings(parameter: Parameter) -> str:
    """The first two: the others are there for the habits of other tools."""
    flag = parameter.flag
    names = ", ".join(flag.names.split()[:2])
    if flag.metavar is None:
        return names
    return f"{names} {flag.metavar}" if flag.bare is None else f"{names}[={flag.metavar}]"


def _table(title: str, rows: list[tuple[str, str]]) -> str:
    width = max(len(term) for term, _ in rows) + 4
    lines = [
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=f"  {term}".ljust(width),
            subsequent_indent=" " * width,
            break_on_hyphens=False,
        )
        for term, text in rows
    ]
    return "\n".join([f"{title}:", *lines])
