"""rsse-decompress."""

import contextlib
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

import typer

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams
from rsse_compress.cli.console import Console, say, size_text
from rsse_compress.errors import ContainerError, InputError, OptionError

if TYPE_CHECKING:
    from rsse_compress.pipeline.recover import Losses


def decompress(
    files: flags.Files = None,
    output: flags.Destination = None,
    stdout: flags.ToStdout = False,
    force: flags.Force = False,
    keep: flags.Keep = False,
    test: Annotated[bool, typer.Option("-t", "--test", help="Decode and check only.")] = False,
    max_output: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Refuse a larger result, such as 2GiB.")
    ] = None,
    recover: Annotated[
        bool,
        typer.Option("--recover", help="Save the intact chunks, with zeros for the lost ones."),
    ] = False,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
    threads: flags.Threads = None,
    version: flags.Version = False,
) -> None:
    """Restore each FILE.rsse to FILE, with the noise that the container promises."""
    from rsse_compress.planning.options import thread_count

    console, count = Console(quiet, verbose), thread_count(threads)
    limit = None if max_output is None else flags.parse_size("--max-output", max_output)
    targets = streams.Targets(files or [streams.STANDARD], output, stdout, force)
    if test and output is not None:
        raise OptionError("-t writes nothing, so it cannot go with -o")

    def work(name: str) -> None:
        label, losses, written = streams.shown(name), None, 0
        with streams.reading(name, force) as file, contextlib.ExitStack() as stack:
            path = (
                None if test else targets.destination(name, lambda name: _restored_name(name, file))
            )
            sink = stack.enter_context(targets.writing(path, name, file)) if path else len

            def write(data: Any) -> None:
                nonlocal written
                sink(data)
                written += len(data)

            if recover:
                losses = _recover(file, write, count, limit)
            else:
                advance = stack.enter_context(console.progress(label, streams.size_of(file)))
                _restore(streams.Counted(file, advance), write, count, limit)
        if losses:
            _list_losses(label, losses)
            raise ContainerError("damaged container" + ("" if test else ": the rest is saved"))
        if test:
            console.note(f"{label}: intact, {size_text(written)}")
        else:
            console.detail(f"{label}: {size_text(written)} -> {path}")

    targets.each(work)


def _restored_name(name: str, file: BinaryIO) -> str:
    from rsse_compress.container import records

    if name.endswith(streams.SUFFIX) and os.path.basename(name) != streams.SUFFIX:
        return name.removesuffix(streams.SUFFIX)
    records.check_signature(records.read_up_to(file, len(records.SIGNATURE)))
    raise InputError(
        f"the name does not end in {streams.SUFFIX}: name the output with -o, or use -c"
    )


def _restore(file: Any, write: Callable[[Any], None], threads: int, limit: int | None) -> None:
    from rsse_compress.pipeline.decompress import restore

    with contextlib.closing(restore(file, threads, limit)) as pieces:
        for piece in pieces:
            write(piece)


def _recover(
    file: BinaryIO, write: Callable[[Any], None], threads: int, limit: int | None
) -> "Losses":
    from rsse_compress.container.seeking import seekable
    from rsse_compress.pipeline.recover import recover

    with seekable(file) as whole:
        return recover(whole, write, threads, limit)


def _list_losses(label: str, losses: "Losses") -> None:
    for start, end in losses.damaged:
        say(f"{label}: container bytes {start}-{end - 1} are damaged")
    for start, stop in losses.lost:
        if stop is None:
            say(f"{label}: lost whatever followed the first {start} bytes of output")
        else:
            say(f"{label}: lost output bytes {start}-{stop - 1}, filled with zeros")
