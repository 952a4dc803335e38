"""The folder of a report: its files appear together, and replace nothing unasked."""

import contextlib
import errno
import os
from collections.abc import Iterable

from rsse_compress.core.outputs import Output
from rsse_compress.errors import InputError
from rsse_compress.reports import plots
from rsse_compress.reports.model import Report
from rsse_compress.reports.page import html_page
from rsse_compress.reports.text import results_csv

PAGE, RESULTS = "report.html", "results.csv"


def check_folder(
    folder: str, plot_names: Iterable[str], replace: bool, source: os.stat_result | None = None
) -> None:
    """Refuse now, and not after minutes of work, what `write_report` could not or may not write."""
    nearest = os.path.dirname(missing[-1]) if (missing := _missing(folder)) else folder
    if not os.path.isdir(nearest):
        raise _error(errno.ENOTDIR, nearest)
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise _error(errno.EACCES, nearest)
    for name in (PAGE, RESULTS, *(f"{name}.png" for name in plot_names)):
        if not os.path.lexists(path := os.path.join(folder, name)):
            continue
        if source and os.path.exists(path) and os.path.samestat(source, os.stat(path)):
            raise InputError(f"the report's {name} is the input itself, which is never changed")
        if os.path.isdir(path):
            raise _error(errno.EISDIR, path)
        if not replace:
            raise _error(errno.EEXIST, path)


def write_report(report: Report, folder: str, replace: bool) -> None:
    """Without matplotlib there are no pictures."""
    wanted = [plot for section in report.sections for plot in section.plots]
    pictures = {plot.name: plots.draw(plot) for plot in wanted} if plots.can_draw() else {}
    files = {PAGE: html_page(report, pictures).encode(), RESULTS: results_csv(report).encode()}
    files |= {f"{name}.png": picture for name, picture in pictures.items()}
    made = _missing(folder)
    try:
        os.makedirs(folder, exist_ok=True)
        with contextlib.ExitStack() as outputs:  # none takes its name until all are written
            for name, content in files.items():
                file = outputs.enter_context(Output(os.path.join(folder, name), replace)).file
                file.write(content)
                file.flush()
    except OSError as error:
        for path in made:
            with contextlib.suppress(OSError):
                os.rmdir(path)
        error.filename = error.filename or folder
        raise


def _missing(folder: str) -> list[str]:
    """The folder and its parents that do not exist, the deepest first."""
    path, missing = os.path.abspath(folder), []
    while not os.path.lexists(path):
        missing.append(path)
        path = os.path.dirname(path)
    return missing


def _error(number: int, path: str) -> OSError:
    return OSError(number, os.strerror(number), path)
