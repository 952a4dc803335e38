"""rsse-decompress."""

import contextlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, NamedTuple

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams
from rsse_compress.cli.console import Console, say, size_text
from rsse_compress.cli.parsing import Flag
from rsse_compress.errors import ContainerError, InputError, OptionError

if TYPE_CHECKING:
    from rsse_compress.pipeline.recover import Losses

_COPY_BYTES = 1 << 16
_IN_THE_WAY = (
    "write elsewhere with -o. -f would destroy this file, which may be the only exact original"
)


class _Decoding(NamedTuple):
    threads: int
    max_output: int | None
    noise: bool


def decompress(
    files: flags.Files = None,
    output: flags.Destination = None,
    stdout: flags.ToStdout = False,
    force: flags.Force = False,
    keep: flags.Keep = False,
    recursive: flags.Recursive = False,
    restore: Annotated[bool, Flag("-d --decompress --uncompress")] = False,  # as unzstd takes it
    test: flags.Test = False,
    listing: flags.List = False,
    max_output: flags.MaxOutput = None,
    recover: flags.Recover = False,
    no_noise: flags.NoNoise = False,
    rows: flags.Rows = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
    no_progress: flags.NoProgress = False,
    progress: flags.Progress = False,
    threads: flags.Threads = None,
    single_thread: flags.SingleThread = False,
) -> int:
    """Restore each FILE.rsse to FILE, with the errors that it promises.

    No FILE, or -, means standard input to standard output.

    Examples:
      rsse-decompress data.npy.rsse -o noisy.npy  leaves the original alone
      rsse-decompress -c genome.fa.rsse | head    writes to standard output
      rsse-decompress -c --rows 5:9 a.npy.rsse    decodes only four rows' chunks
      rsse-decompress -t -r folder                checks every container there
    """
    from rsse_compress.planning.options import thread_count

    console = Console(quiet, verbose, no_progress)
    count = thread_count(flags.threads_asked(threads, single_thread))
    decoding = _Decoding(count, flags.output_limit(max_output), not no_noise)
    wanted = None if rows is None else flags.row_range(rows)
    if wanted and recover:
        raise OptionError("--rows cannot go with --recover; it needs only its own chunks intact")
    inputs = streams.Inputs(files, recursive, containers=True)
    targets = streams.Targets(inputs, output, stdout, force)
    if (test or listing) and output is not None:
        raise OptionError(f"{'-t' if test else '-l'} writes no file, so it cannot go with -o")
    if listing:
        if test or recover or no_noise or wanted:
            raise OptionError(
                "-l decodes nothing, so it cannot go with -t, --recover, --no-noise or --rows"
            )
        from rsse_compress.cli import inspect

        return inspect.describe_each(inputs) if verbose else inspect.list_each(inputs)

    def work(name: str) -> None:
        label = streams.shown(name)
        losses = None
        written = 0
        with streams.reading(name, force) as file, contextlib.ExitStack() as stack:
            path = (
                None if test else targets.destination(name, lambda name: _restored_name(name, file))
            )
            try:
                sink = stack.enter_context(targets.writing(path, name, file)) if path else None
            except FileExistsError as error:
                error.add_note(_IN_THE_WAY)
                raise

            def write(data: Any) -> None:
                nonlocal written
                if sink:
                    sink.write(data)
                written += len(data)

            if recover:
                losses = _recover(file, write, decoding)
            elif wanted:
                _restore_rows(file, wanted, write, decoding)
            else:
                advance = stack.enter_context(console.progress(label, streams.size_of(file)))
                source = streams.Counted(file, advance)
                if force and path == streams.STANDARD and _is_foreign(source):
                    _copy(source, write, decoding.max_output)
                else:
                    _restore(source, write, decoding)
        if losses:
            _list_losses(label, losses)
            raise ContainerError("damaged container" + ("" if test else ": the rest is saved"))
        if test:
            console.note(f"{label}: intact, {size_text(written)}")
        else:
            console.detail(f"{label}: {size_text(written)} -> {path}")

    return inputs.each(work)


def _restored_name(name: str, file: BinaryIO) -> str:
    from rsse_compress.container import records

    if streams.has_suffix(name):
        return name.removesuffix(streams.SUFFIX)
    records.check_signature(records.read_up_to(file, len(records.SIGNATURE)))
    raise InputError(
        f"the name does not end in {streams.SUFFIX}: name the output with -o, or use -c"
    )


def _is_foreign(source: streams.Counted) -> bool:
    """Whether it is no container, nor the start of one."""
    from rsse_compress.container.records import MAGIC

    start = source.peek(len(MAGIC))
    return not (start and MAGIC.startswith(start))


def _copy(source: streams.Counted, write: Callable[[Any], None], limit: int | None) -> None:
    """As zstd and xz do under -dcf, so that one command shows any file."""
    from rsse_compress.container.budget import Budget

    budget = Budget(limit)
    while data := source.read(_COPY_BYTES):
        budget.take(len(data))
        write(data)


def _restore(file: Any, write: Callable[[Any], None], decoding: _Decoding) -> None:
    from rsse_compress.pipeline.decompress import restore

    with contextlib.closing(restore(file, **decoding._asdict())) as pieces:
        for piece in pieces:
            write(piece)


def _restore_rows(
    file: BinaryIO, rows: slice, write: Callable[[Any], None], decoding: _Decoding
) -> None:
    from rsse_compress.api.files.arrays import open_array

    with open_array(file, cache_size=0, **decoding._asdict()) as array:
        if not array.shape:
            raise InputError("--rows needs an array with an axis, and this is a single number")
        if len(array) and not range(len(array))[rows]:
            raise InputError(f"--rows names none of the array's {len(array)} rows")
        with contextlib.closing(array.npy_of(rows)) as pieces:
            for piece in pieces:
                write(piece)


def _recover(file: BinaryIO, write: Callable[[Any], None], decoding: _Decoding) -> "Losses":
    from rsse_compress.container.seeking import seekable
    from rsse_compress.pipeline.recover import recover

    with seekable(file) as whole:
        return recover(whole, write, **decoding._asdict())


def _list_losses(label: str, losses: "Losses") -> None:
    for start, end in losses.damaged:
        say(f"{label}: container bytes {start}-{end - 1} are damaged")
    for start, stop in losses.lost:
        if stop is None:
            say(f"{label}: lost whatever followed the first {start} bytes of output")
        else:
            say(f"{label}: lost output bytes {start}-{stop - 1}, filled with zeros")
