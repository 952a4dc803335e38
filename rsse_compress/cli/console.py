"""What the commands say."""

import contextlib
import logging
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from rsse_compress.errors import OptionError, RSSEError

FAILURE, WRONG_CALL = 1, 2

#: What a command reports in one line, with no traceback.
EXPECTED = (RSSEError, OSError, MemoryError)

log = logging.getLogger("rsse_compress")

_LEAST_FOR_A_BAR = 1 << 14  # bytes; less is done before rich could be imported
_LABEL_WIDTH = 24


def printable(line: str) -> str:
    """One line, whatever a file or its name holds."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)


def say(line: str) -> None:
    with contextlib.suppress(OSError, ValueError):
        if sys.stderr:
            print(printable(line), file=sys.stderr, flush=True)


def show(text: str) -> None:
    """Print a result, with escapes for what would steer a terminal, or the encoding lacks."""
    if sys.stdout:
        text = "\n".join(map(printable, text.split("\n")))
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding))


def program() -> str:
    name = os.path.basename(sys.argv[0])
    return name if name.startswith("rsse") else "rsse"


def complain(error: BaseException, subject: str | None = None) -> int:
    """Report an error, and return its exit status."""
    cause = error.for_command if isinstance(error, RSSEError) else str(error)
    if isinstance(error, FileExistsError):
        subject = error.filename
        advice = getattr(error, "__notes__", ["write elsewhere with -o, or replace it with -f"])
        cause = f"already exists; {advice[-1]}"
    elif isinstance(error, OSError):
        subject, cause = error.filename or subject, error.strerror or cause
    elif isinstance(error, MemoryError):
        cause = "out of memory; fewer threads (-T) need less"
    say(": ".join(str(part) for part in (program(), subject, cause) if part))
    return WRONG_CALL if isinstance(error, OptionError) else FAILURE


def size_text(size: float) -> str:
    """
    >>> size_text(999), size_text(1536), size_text(3 << 30)
    ('999 B', '1.5 KiB', '3.0 GiB')
    """
    units = ["B", "KiB", "MiB", "GiB", "TiB"]
    while size >= 1024 and len(units) > 1:
        size, units = size / 1024, units[1:]
    return f"{size:.{0 if units[0] == 'B' else 1}f} {units[0]}"


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"{program()}: {record.getMessage()}")


@dataclass(frozen=True)
class Console:
    quiet: bool = False
    verbose: bool = False
    no_progress: bool = False

    def __post_init__(self) -> None:
        log.handlers = [_Notices()]
        log.setLevel(logging.ERROR if self.quiet else logging.INFO)

    def note(self, line: str) -> None:
        if not self.quiet:
            say(line)

    def detail(self, line: str) -> None:
        if self.verbose:
            self.note(line)

    @contextlib.contextmanager
    def progress(
        self, label: str, total: int | None, in_bytes: bool = True
    ) -> Iterator[Callable[[int], None]]:
        """A bar on a terminal, which leaves no trace. Call the result with each amount done."""
        tiny = in_bytes and total is not None and total < _LEAST_FOR_A_BAR
        if self.quiet or self.no_progress or tiny or not (sys.stderr and sys.stderr.isatty()):
            yield lambda amount: None
            return
        from rich import console, progress

        class Terminal(console.Console):
            def show_cursor(self, show: bool = True) -> bool:
                return True  # never hidden, so that a signal cannot leave it so

        columns: list[progress.ProgressColumn] = [
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
        ]
        if in_bytes:
            columns += [progress.DownloadColumn(binary_units=True), progress.TransferSpeedColumn()]
        columns.append(progress.TimeRemainingColumn())
        terminal = Terminal(stderr=True)
        label = printable(label)
        if len(label) > _LABEL_WIDTH:
            label = "..." + label[3 - _LABEL_WIDTH :]
        with progress.Progress(
            *columns, console=terminal, transient=True, redirect_stdout=False
        ) as bar:
            task = bar.add_task(label, total=total)
            yield lambda amount: bar.advance(task, amount)
