"""rsse report."""

import functools
import os
from typing import TYPE_CHECKING, Annotated, Any

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams
from rsse_compress.cli.console import EXPECTED, Console, complain, program, show
from rsse_compress.cli.options import MEASURING
from rsse_compress.cli.parsing import Flag
from rsse_compress.core.sizes import parse_size
from rsse_compress.errors import OptionError

if TYPE_CHECKING:
    from rsse_compress.reports.model import Progress, Report

_SAMPLES = range(1 << 10, (1 << 30) + 1)


@flags.with_coding_options(flags.READING, flags.TABLES, "per_row", "matrix")
def report(
    output: Annotated[str, Flag("-o --output", "DIR", "The folder to write to.", flags.FILES)],
    file: Annotated[str | None, Flag("", "FILE")] = None,
    distortion: Annotated[
        str | None, Flag("-D --distortion", "D", "The D to advise on (default 0.1).", flags.NOISE)
    ] = None,
    sweep: Annotated[
        str | None, Flag("--sweep", "D,D,...", "The Ds to try (default 2% to 40%).", MEASURING)
    ] = None,
    sample: Annotated[
        str, Flag("--sample", "SIZE", "Bytes of packed symbols to try (default 512K).", MEASURING)
    ] = "512K",
    seed: Annotated[
        int, Flag("--seed", "INT", "The seed of every container (default 1).", MEASURING)
    ] = 1,
    force: flags.Force = False,
    quiet: flags.Quiet = False,
    *,
    coding: dict[str, Any],
) -> int:
    """Find the command that suits a file, beside xz, zstd and the bounds.

    Writes report.html, results.csv and the plots to DIR. With no FILE, it makes the comparisons
    of Zhao and Li's paper.

    Examples:
      rsse report data.npy -o report -D 5%  measures a sample of this file
      rsse report -o paper                  draws the paper's figures
    """
    from rsse_compress.reports import folder, plots, text

    console = Console(quiet)
    if not output:
        raise OptionError("-o needs a name")
    if (size := parse_size("--sample", sample)) not in _SAMPLES:
        raise OptionError(f"--sample must be from 1K to 1G, not {sample}")
    progress = functools.partial(console.progress, "measuring", in_bytes=False)
    if not plots.can_draw():
        console.note(f"{program()}: {plots.MISSING}")
    if file is None:
        for name, value in {"distortion": distortion, "sweep": sweep, **coding}.items():
            if value is not None:
                raise OptionError(f"{flags.flag_name(name)} needs a FILE")
        result = _on_paper(output, force, size, seed, progress)
    else:
        try:
            result = _on_file(file, output, force, size, seed, progress, distortion, sweep, coding)
        except EXPECTED as error:
            return complain(error, streams.shown(file))
    folder.write_report(result, output, force)
    console.note(f"wrote {os.path.join(output, folder.PAGE)}")
    if not quiet:
        show(text.terminal_text(result))
    return 0


def _on_paper(output: str, force: bool, size: int, seed: int, progress: "Progress") -> "Report":
    from rsse_compress.planning.options import Options
    from rsse_compress.reports import curves, folder, of_paper

    Options(seed=seed)
    folder.check_folder(output, of_paper.PLOTS, force)
    return of_paper.paper_report(curves.paper_points(curves.PaperRuns(size, seed), progress))


def _on_file(
    file: str,
    output: str,
    force: bool,
    size: int,
    seed: int,
    progress: "Progress",
    distortion: str | None,
    sweep: str | None,
    reading: dict[str, Any],
) -> "Report":
    from rsse_compress.channels.standard import exact_fraction
    from rsse_compress.planning.options import DEFAULT_DISTORTION, Options
    from rsse_compress.reports import folder, of_file
    from rsse_compress.reports.sample import take_sample
    from rsse_compress.reports.sweep import DISTORTIONS, run_sweep

    matrix = reading.pop("matrix", None)
    options = Options.of(distortion=distortion, seed=seed, **reading)
    target = DEFAULT_DISTORTION if distortion is None else options.distortion
    distortions = list(DISTORTIONS)
    if sweep is not None:
        distortions = [exact_fraction("each D of --sweep", each) for each in sweep.split(",")]
    with streams.reading(file) as stream:
        folder.check_folder(output, of_file.PLOTS, force, streams.status_of(stream))
        sample = take_sample(stream, options, size)
    found = run_sweep(sample, target, distortions, seed, progress, matrix)
    return of_file.file_report(found, "FILE" if file == streams.STANDARD else file, reading)
