"""rsse report."""

import functools
import os
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rsse_compress.cli import options as flags
from rsse_compress.cli import streams
from rsse_compress.cli.console import EXPECTED, Console, complain, program
from rsse_compress.errors import OptionError

if TYPE_CHECKING:
    from rsse_compress.reports.model import Progress, Report

_SAMPLES = range(1 << 10, (1 << 30) + 1)


def _text(*names: str, metavar: str, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def report(
    output: Annotated[str, _text("-o", "--output", metavar="DIR", help="The folder to write to.")],
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="None: the paper's figures.", show_default=False),
    ] = None,
    distortion: Annotated[
        str | None,
        _text("-D", "--distortion", metavar="D", help="The D to advise on (default 0.1)."),
    ] = None,
    sweep: Annotated[
        str | None, _text(metavar="D,D,...", help="The Ds to measure (default 2% to 40%).")
    ] = None,
    sample: Annotated[
        str, _text(metavar="SIZE", help="Bytes of packed symbols to measure (default 512K).")
    ] = "512K",
    alphabet: Annotated[int | None, _text(metavar="Q", help="As for rsse compress.")] = None,
    format: Annotated[str | None, _text(metavar="NAME", help="As for rsse compress.")] = None,
    packed: Annotated[bool, typer.Option("--packed", help="As for rsse compress.")] = False,
    per_row: Annotated[bool, typer.Option("--per-row", help="As for rsse compress.")] = False,
    seed: Annotated[int, _text(metavar="INT", help="The seed of every container (default 1).")] = 1,
    force: flags.Force = False,
    quiet: flags.Quiet = False,
) -> None:
    """Measure rate and distortion, beside covering codes and the bounds.

    Writes report.html, results.csv and the plots to DIR.
    """
    from rsse_compress.reports import folder, plots, text

    console = Console(quiet)
    if not output:
        raise OptionError("-o needs a name")
    if (size := flags.parse_size("--sample", sample)) not in _SAMPLES:
        raise OptionError(f"--sample must be from 1K to 1G, not {sample}")
    reading = {"alphabet": alphabet, "format": format, "packed": packed, "per_row": per_row}
    progress = functools.partial(console.progress, "measuring")
    if not plots.can_draw():
        console.note(f"{program()}: {plots.MISSING}")
    if file is None:
        for name, value in {"distortion": distortion, "sweep": sweep, **reading}.items():
            if value is not None and value is not False:
                raise OptionError(f"--{name.replace('_', '-')} needs a FILE")
        result = _on_paper(output, force, size, seed, progress)
    else:
        try:
            result = _on_file(file, output, force, size, seed, progress, distortion, sweep, reading)
        except EXPECTED as error:
            raise typer.Exit(complain(error, streams.shown(file))) from None
    folder.write_report(result, output, force)
    console.note(f"wrote {os.path.join(output, folder.PAGE)}")
    if not quiet and sys.stdout:
        encoding = sys.stdout.encoding or "utf-8"
        print(text.terminal_text(result).encode(encoding, "backslashreplace").decode(encoding))


def _on_paper(output: str, force: bool, size: int, seed: int, progress: "Progress") -> "Report":
    from rsse_compress.planning.options import Options
    from rsse_compress.reports import curves, folder, of_paper

    Options(seed=seed)
    folder.check_folder(output, of_paper.PLOTS, force)
    return of_paper.paper_report(curves.paper_points(curves.Grid(size, seed), progress))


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

    options = Options.of(distortion=distortion, seed=seed, **reading)
    target = DEFAULT_DISTORTION if distortion is None else options.distortion
    distortions = list(DISTORTIONS)
    if sweep is not None:
        distortions = [exact_fraction("each D of --sweep", each) for each in sweep.split(",")]
    with streams.reading(file) as stream:
        folder.check_folder(output, of_file.PLOTS, force, streams.status_of(stream))
        sample = take_sample(stream, options, size)
    found = run_sweep(sample, target, distortions, seed, progress)
    return of_file.file_report(found, "FILE" if file == streams.STANDARD else file, reading)
