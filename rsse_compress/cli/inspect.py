"""rsse info, rsse verify, rsse plan, and the list that -l prints."""

import json
from typing import Annotated, Any

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams, wording
from rsse_compress.cli.console import (
    EXPECTED,
    FAILURE,
    Console,
    complain,
    printable,
    program,
    say,
    show,
    size_text,
)
from rsse_compress.cli.parsing import Flag
from rsse_compress.errors import ContainerError, OptionError, OutputLimitError

_LIST_ROW = "{:>10}  {:>10}  {:>6}  {:<9}  {:<14}  {:<7}  {}"


def _text(facts: dict[str, Any], as_json: bool) -> str:
    if as_json:
        return json.dumps(facts)
    frames = [
        f"frame {number}: {frame['symbols']} symbols, {wording.promise(frame)}"
        for number, frame in enumerate(facts.get("frames", ()), 1)
    ]
    return "\n".join([wording.table(facts), *frames])


def _facts(name: str) -> dict[str, Any]:
    from rsse_compress.api import functions as api

    with streams.reading(name) as stream:
        return api.info(stream).as_dict()


def info(
    files: Annotated[list[str] | None, Flag("", "FILE.rsse")] = None,
    recursive: flags.Recursive = False,
    as_json: flags.Json = False,
) -> int:
    """Show what containers hold and promise, without decoding them.

    Examples:
      rsse info data.npy.rsse     a table of facts
      rsse info --json -r folder  a line of JSON for each container there
    """
    Console()
    inputs = streams.Inputs(files, recursive, containers=True)
    return describe_each(inputs, as_json, named=recursive)


def describe_each(inputs: streams.Inputs, as_json: bool = False, named: bool = False) -> int:
    """Among several, each file is named."""
    several = named or len(inputs.names) > 1

    def work(name: str) -> None:
        facts = _facts(name)
        if several:
            facts = {"file": name if as_json else printable(streams.shown(name)), **facts}
        show(_text(facts, as_json) + "\n" * (several and not as_json))

    return inputs.each(work)


def list_each(inputs: streams.Inputs) -> int:
    """A line for each container, and their sum."""
    listed: list[dict[str, Any]] = []

    def row(size: int, restored: int, *words: str) -> None:
        ratio = f"{size / restored:.1%}" if restored else "-"
        show(_LIST_ROW.format(size_text(size), size_text(restored), ratio, *words))

    def work(name: str) -> None:
        facts = _facts(name)
        if not listed:
            heads = "size", "restored", "ratio", "channel", "errors", "methods", "file"
            show(_LIST_ROW.format(*heads))
        listed.append(facts)
        frames = facts["frames"] or [facts]
        channel = _common([frame["channel"] for frame in frames])
        errors = _common([wording.errors(frame) for frame in frames])
        counts = facts["methods"]
        methods = "+".join(filter(counts.get, counts)) or "-"
        label = printable(streams.shown(name))
        row(facts["size"], facts["output_size"], channel, errors, methods, label)

    status = inputs.each(work)
    if len(listed) > 1:
        size, restored = (sum(facts[key] for facts in listed) for key in ("size", "output_size"))
        row(size, restored, "", "", "", f"{len(listed)} files")
    return status


def _common(words: list[str]) -> str:
    return words[0] if len(set(words)) == 1 else "mixed"


@flags.with_coding_options("cost", "keep", "importance", flags.TABLES)
def verify(
    original: Annotated[str, Flag("", "ORIGINAL")],
    file: Annotated[str, Flag("", "FILE.rsse")],
    max_output: flags.MaxOutput = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    threads: flags.Threads = None,
    *,
    coding: dict[str, Any],
) -> int:
    """Decode a container and measure it against its original.

    Exits with 1 if a promise is broken. A container does not record --keep, --cost or
    --importance: give them again, and a change that they forbid is a broken promise too.
    The flags for tables tell which cells the weights of --importance belong to.

    Examples:
      rsse verify data.npy data.npy.rsse     the errors, and how they fit the law
      rsse verify -q data.npy data.npy.rsse  the exit status alone
    """
    from rsse_compress.api import functions as api

    if original == file == streams.STANDARD:
        raise OptionError("only one of the two can be standard input")
    limit = flags.output_limit(max_output)
    try:
        with (
            streams.reading(original) as source,
            streams.reading(file) as stream,
            Console(quiet).progress(streams.shown(file), streams.size_of(source)) as advance,
        ):
            counted = streams.Counted(source, advance)
            result = api.verify(counted, stream, threads=threads, max_output=limit, **coding)
    except EXPECTED as error:
        subject = file if isinstance(error, ContainerError | OutputLimitError) else original
        return complain(error, streams.shown(subject))
    if as_json or not quiet:
        show(_text(result.as_dict(), as_json))
    if not result.ok:
        say(f"{program()}: {streams.shown(file)}: {'; '.join(result.problems)}")
        return FAILURE
    return 0


@flags.with_coding_options()
def plan(
    as_json: flags.Json = False,
    row_length: Annotated[
        int | None, Flag("--row-length", "N", "Plan for --per-row on rows of N.", flags.READING)
    ] = None,
    quiet: flags.Quiet = False,
    *,
    coding: dict[str, Any],
) -> int:
    """Show what the coding options would choose, and its expected cost.

    Examples:
      rsse plan -D 5% -7                          for uniformly random bits
      rsse plan --code golay24 --radius 3 --json  for a code of your choice
    """
    from rsse_compress.api import functions as api

    Console(quiet)
    show(_text(api.plan(row_length=row_length, **coding).as_dict(), as_json))
    return 0
