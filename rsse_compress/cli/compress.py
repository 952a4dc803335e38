"""rsse-compress."""

import sys
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams, wording
from rsse_compress.cli.console import Console, program, size_text
from rsse_compress.errors import OptionError

if TYPE_CHECKING:
    from rsse_compress.pipeline.compress import Job, Summary


@flags.with_coding_options
def compress(
    files: flags.Files = None,
    output: flags.Destination = None,
    stdout: flags.ToStdout = False,
    force: flags.Force = False,
    keep: flags.Keep = False,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
    threads: flags.Threads = None,
    version: flags.Version = False,
    *,
    coding: dict[str, Any],
) -> None:
    """Compress each FILE to FILE.rsse, lossily. FILE is never removed or changed."""
    from rsse_compress.pipeline.compress import Job
    from rsse_compress.planning.options import Options, thread_count

    console, options, count = Console(quiet, verbose), Options.of(**coding), thread_count(threads)
    targets = streams.Targets(files or [streams.STANDARD], output, stdout, force)

    def work(name: str) -> None:
        path, label = (
            targets.destination(name, lambda name: name + streams.SUFFIX),
            streams.shown(name),
        )
        if path == streams.STANDARD and sys.stdout and sys.stdout.isatty() and not force:
            raise OptionError("a container is not written to a terminal without -f; see --help")
        with (
            streams.reading(name, force) as file,
            targets.writing(path, name, file) as write,
            console.progress(label, size := streams.size_of(file)) as advance,
        ):
            counted = streams.Counted(file, advance)
            job = Job.open(cast(BinaryIO, counted), options)
            job.plan.check_time(size or 0, count)
            if job.source.warning:
                console.note(f"{program()}: {label}: warning: {job.source.warning}")
            console.detail(f"{label}: format {job.source.format}")
            for line in wording.table(job.plan.as_dict()).splitlines() if verbose else ():
                console.detail(f"  {line}")
            summary = job.run(write, count)
        console.note(f"{label}: {_summary(job, summary, counted.count, path)}")

    targets.each(work)


def _summary(job: "Job", summary: "Summary", read: int, path: str) -> str:
    plan = job.plan
    line = f"{wording.promise(plan.as_dict())}; {size_text(read)} -> {size_text(summary.size)}"
    line += f" ({summary.size / read:.1%})" if read else ""
    line += f", {path}" if path != streams.STANDARD else ""
    if summary.lossless_symbols:
        part = summary.lossless_symbols / summary.symbols
        line += "; a lossless tool would do as well" + f" on {part:.0%} of it" * (part < 1)
    if plan.radius == 0 and job.options.distortion:
        line += "; -D is too small for these blocks" + " (try --level 7)" * (plan.alphabet == 2)
    return line
