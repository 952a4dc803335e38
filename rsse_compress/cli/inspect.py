"""rsse info, rsse verify and rsse plan."""

import contextlib
import json
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams, wording
from rsse_compress.cli.console import EXPECTED, FAILURE, Console, complain, program, say
from rsse_compress.errors import ContainerError, OptionError

_Container = Annotated[str, typer.Argument(metavar="FILE.rsse", show_default=False)]


def _show(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(facts))
        return
    print(wording.table(facts))
    for number, frame in enumerate(facts.get("frames", ()), 1):
        print(f"frame {number}: {frame['symbols']} symbols, {wording.promise(frame)}")


@contextlib.contextmanager
def _blaming(container: str, other: str) -> Iterator[None]:
    try:
        yield
    except EXPECTED as error:
        subject = container if isinstance(error, ContainerError) else other
        raise typer.Exit(complain(error, streams.shown(subject))) from None


def info(file: _Container = streams.STANDARD, as_json: flags.Json = False) -> None:
    """Show what a container holds and promises, without decoding it."""
    from rsse_compress.api import functions as api

    with _blaming(file, file), streams.reading(file) as stream:
        facts = api.info(stream).as_dict()
    _show(facts, as_json)


def verify(
    original: Annotated[str, typer.Argument(metavar="ORIGINAL", show_default=False)],
    file: _Container,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    threads: flags.Threads = None,
) -> None:
    """Decode a container and measure it against its original. Exits 1 if a bound is broken."""
    from rsse_compress.api import functions as api

    if original == file == streams.STANDARD:
        raise OptionError("only one of the two can be standard input")
    with (
        _blaming(file, original),
        streams.reading(original) as source,
        streams.reading(file) as stream,
        Console(quiet).progress(streams.shown(file), streams.size_of(source)) as advance,
    ):
        result = api.verify(streams.Counted(source, advance), stream, threads=threads)
    if as_json or not quiet:
        _show(result.as_dict(), as_json)
    if not result.ok:
        say(f"{program()}: {streams.shown(file)}: {'; '.join(result.problems)}")
        raise typer.Exit(FAILURE)


@flags.with_coding_options
def plan(
    as_json: flags.Json = False,
    row_length: Annotated[
        int | None, typer.Option(metavar="N", help="Plan for --per-row on rows of N symbols.")
    ] = None,
    quiet: flags.Quiet = False,
    *,
    coding: dict[str, Any],
) -> None:
    """Show what the coding options would choose, and its exact expected cost."""
    from rsse_compress.api import functions as api

    Console(quiet)
    _show(api.plan(row_length=row_length, **coding).as_dict(), as_json)
