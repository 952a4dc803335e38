"""The commands as typer sees them: help, shell completion, and the message for a wrong call."""

import inspect
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from rsse_compress import __version__
from rsse_compress.cli.options import GROUPS
from rsse_compress.cli.parsing import REQUIRED, Command, Flag, Parameter, parameters

_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 80}
_EXAMPLES = "\n\nExamples:\n"
_ABOUT = """Lossy compression of bits and symbols, with a hard bound and exact noise.

Examples:
  rsse compress -D 5% data.npy                writes data.npy.rsse
  rsse decompress data.npy.rsse -o noisy.npy  restores it, with its errors
  rsse verify data.npy data.npy.rsse          measures those errors
  rsse report data.npy -o report              finds the options that suit it
  rsse compress --help                        lists a command's options
"""


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"rsse-compress {__version__}")
        raise typer.Exit


_Version = Annotated[
    bool,
    typer.Option(
        "-V", "--version", help="Show the version.", callback=_show_version, is_eager=True
    ),
]


def single_app(command: Command) -> typer.Typer:
    app = typer.Typer(rich_markup_mode=None, pretty_exceptions_enable=False)
    _add(app, command)
    return app


def group_app(commands: list[Command]) -> typer.Typer:
    class Group(TyperGroup):
        def format_help(self, ctx: Any, formatter: Any) -> None:
            _write_opening(_ABOUT, ["COMMAND", "..."], ctx, formatter)
            with formatter.section("Commands"):
                formatter.write_dl([(each.__name__, _first_line(each)) for each in commands])
            _write_options(self, {}, ctx, formatter)

    app = typer.Typer(
        cls=Group,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings=_SETTINGS,
    )

    @app.callback()
    def group(version: _Version = False) -> None:
        pass

    for command in commands:
        _add(app, command)
    return app


def _first_line(command: Command) -> str:
    return (command.__doc__ or "").partition("\n")[0]


def _add(app: typer.Typer, command: Command) -> None:
    every = parameters(command)
    flags = {each.name: each.flag for each in every}
    arguments = [word for each in every for word in _usage(each)]

    class Grouped(TyperCommand):
        def format_help(self, ctx: Any, formatter: Any) -> None:
            _write_opening(inspect.getdoc(command) or "", arguments, ctx, formatter)
            _write_options(self, flags, ctx, formatter)

    def call(version: bool, **values: Any) -> None:
        raise typer.Exit(command(**values))

    typed = [*map(_typed, every), _keyword("version", _Version, False)]
    call.__signature__ = inspect.Signature(typed)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in typed}
    name = command.__name__
    app.command(name, cls=Grouped, help=_first_line(command), context_settings=_SETTINGS)(call)


def _keyword(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)


def _typed(parameter: Parameter) -> inspect.Parameter:
    flag = parameter.flag
    if flag.names:
        about = typer.Option(
            *flag.names.split(),
            metavar=flag.metavar,
            help=flag.help,
            hidden=flag.help is None,
            show_default=False,
        )
    else:
        about = typer.Argument(metavar=flag.metavar)
    return _keyword(parameter.name, Annotated[parameter.kind, about], parameter.default)


def _usage(parameter: Parameter) -> list[str]:
    names, metavar = parameter.flag.names.split(), parameter.flag.metavar or ""
    if parameter.default is REQUIRED:
        return [*names[:1], metavar]
    return [] if names else [f"[{metavar}{'...' * parameter.holds(list[str])}]"]


def _write_opening(text: str, arguments: list[str], context: Any, formatter: Any) -> None:
    """The first line of `text`, its examples as they are, the usage, and the rest of `text`."""
    about, _, examples = text.partition(_EXAMPLES)
    first, _, rest = about.partition("\n\n")
    formatter.write_text(first)
    formatter.write(f"{_EXAMPLES[1:]}{examples.rstrip()}\n\n")
    formatter.write_usage(context.command_path, " ".join(["[OPTIONS]", *arguments]))
    if rest:
        formatter.write_paragraph()
        formatter.write_text(rest)


def _write_options(command: Any, flags: dict[str, Flag], context: Any, formatter: Any) -> None:
    rows: dict[str, list[tuple[str, str]]] = {group: [] for group in GROUPS}
    for each in command.get_params(context):
        if each.param_type_name == "option" and (row := each.get_help_record(context)):
            rows[flags.get(each.name, Flag("")).group].append(row)
    for group, found in rows.items():
        if found:
            with formatter.section(group):
                formatter.write_dl(found)
