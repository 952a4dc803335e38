"""rsse-compress."""

import sys
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, cast

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams, wording
from rsse_compress.cli.console import Console, program, size_text
from rsse_compress.cli.decompress import decompress
from rsse_compress.cli.parsing import Flag
from rsse_compress.errors import OptionError

if TYPE_CHECKING:
    from rsse_compress.pipeline.compress import Job, Summary


@flags.with_coding_options(has_zstd_keep=True)
def compress(
    files: flags.Files = None,
    output: flags.Destination = None,
    stdout: flags.ToStdout = False,
    force: flags.Force = False,
    keep_input: Annotated[
        bool, Flag("-k", None, "Keep the input (always so).", flags.FILES)
    ] = False,
    recursive: flags.Recursive = False,
    restore: Annotated[
        bool,
        Flag(
            "-d --decompress --uncompress", None, "Restore, as rsse-decompress does.", flags.MODES
        ),
    ] = False,
    compressing: Annotated[
        bool, Flag("-z --compress", cancels=("restore", "test", "listing"))
    ] = False,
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
    *,
    coding: dict[str, Any],
) -> int:
    """Compress each FILE to FILE.rsse, lossily. FILE is never removed or changed.

    No FILE, or -, means standard input to standard output.

    Examples:
      rsse-compress data.bin                       at most 10% of the bits change
      rsse-compress -D 2% --best genome.fa         2% of the bases; smallest output
      rsse-compress --packed --per-row codes.npy   the bound holds in every row
      rsse-compress -d data.bin.rsse -o noisy.bin  restores it, with its errors
    """
    threads = flags.threads_asked(threads, single_thread)
    if restore or test or listing:
        # The coding options are ignored, since `tar -I` restores by adding -d to the same command.
        return decompress(
            files,
            output,
            stdout=stdout,
            force=force,
            recursive=recursive,
            test=test,
            listing=listing,
            max_output=max_output,
            recover=recover,
            no_noise=no_noise,
            rows=rows,
            quiet=quiet,
            verbose=verbose,
            no_progress=no_progress,
            threads=threads,
        )
    of_restoring = {
        "recover": recover,
        "max_output": max_output,
        "no_noise": no_noise,
        "rows": rows,
    }
    for name, value in of_restoring.items():
        if value not in (None, False):
            raise OptionError(f"{flags.flag_name(name)} needs -d or -t")
    from rsse_compress.pipeline.compress import Job
    from rsse_compress.planning.options import Options, thread_count

    console = Console(quiet, verbose, no_progress)
    kept = coding.pop("keep", [])
    options = Options.of(**coding, keep=[value for value in kept if value])
    count = thread_count(threads)
    inputs = streams.Inputs(files, recursive, containers=False)
    targets = streams.Targets(inputs, output, stdout, force)

    def work(name: str) -> None:
        path = targets.destination(name, lambda name: name + streams.SUFFIX)
        label = streams.shown(name)
        if path == streams.STANDARD and sys.stdout and sys.stdout.isatty() and not force:
            raise OptionError("a container is not written to a terminal without -f; see --help")
        with (
            streams.reading(name, force) as file,
            targets.writing(path, name, file) as sink,
            console.progress(label, size := streams.size_of(file)) as advance,
        ):
            counted = streams.Counted(file, advance)
            job = Job.open(cast(BinaryIO, counted), options)
            job.plan.check_time(size or 0, count)
            if "" in kept:
                _warn_of_bare_keep(job, [*inputs.names, f"-{coding.get('level')}"], console)
            _announce(job, label, console)
            summary = job.run(sink.write, count, offset=sink.offset)
        if job.source.late_warning and job.may_err:
            console.note(f"{program()}: {label}: warning: {job.source.late_warning}")
        console.note(f"{label}: {_summary(job, summary, counted.count, path)}")

    return inputs.each(work)


def _warn_of_bare_keep(job: "Job", words: list[str], console: Console) -> None:
    """A file's name or a level after `--keep` is no value, but may have been meant as one."""
    for value in job.source.value_names or map(str, range(job.source.alphabet)):
        if value in words:
            console.note(
                f"{program()}: warning: --keep was read as -k; "
                f"to keep the value {value} unchanged, write --keep={value}"
            )


def _announce(job: "Job", label: str, console: Console) -> None:
    """Said before the work, so that a wrong reading of a long file can be stopped at once."""
    if job.may_err:
        if job.source.warning:
            console.note(f"{program()}: {label}: warning: {job.source.warning}")
        if job.source.summary:
            console.note(f"{label}: {job.source.summary}")
    console.detail(f"{label}: format {job.source.format}")
    if job.options.size is None:  # or the plan is not known yet
        for line in wording.table(job.plan.as_dict()).splitlines():
            console.detail(f"  {line}")


def _summary(job: "Job", summary: "Summary", read: int, path: str) -> str:
    from rsse_compress.planning.advice import why_no_errors

    plan = summary.plan
    line = wording.outcome(plan.as_dict(), summary.errors, summary.symbols)
    line += f"; {size_text(read)} -> {size_text(summary.size)}"
    line += f" ({summary.size / read:.1%})" if read else ""
    line += f" by {wording.methods(summary.methods)}" if summary.methods else ""
    line += f", {path}" if path != streams.STANDARD else ""
    if advice := why_no_errors(plan, summary.symbols):
        line += f"; {advice}"
    return line
