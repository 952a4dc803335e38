"""A report as text for the terminal, and its points as CSV."""

import csv
import dataclasses
import io
import os
import shlex
import textwrap

from rsse_compress.reports.model import Point, Report, Section, TextTable

_WIDTH = 100


def printable(text: str) -> str:
    r"""With control characters and stray bytes written as escapes.

    Any text of a report may quote the file, so each form of it passes all its text through here.

    >>> print(printable("caf\xe9\n\x1b[2J"))
    café\n\x1b[2J
    """
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def shell_word(name: str) -> str:
    r"""A file name as one argument of a shell command.

    >>> print(shell_word("-my file"), shell_word("a\n"))
    './-my file' $'a\x0a'
    """
    return shell_quoted(f"./{name}" if name.startswith("-") else name)


def shell_quoted(text: str) -> str:
    if text.isprintable():
        return shlex.quote(text)
    plain = [byte for byte in range(32, 127) if byte not in b"'\\"]
    escaped = (chr(byte) if byte in plain else f"\\x{byte:02x}" for byte in os.fsencode(text))
    return f"$'{''.join(escaped)}'"


def results_csv(report: Report) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow([*(field.name for field in dataclasses.fields(Point)), "file"])
    for point in report.points:
        writer.writerow(map(_cell, [*dataclasses.astuple(point), report.file]))
    return out.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(value, float):
        return f"{value:.8g}"
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def terminal_text(report: Report) -> str:
    blocks = [printable(report.title), *_section(report.answer), *map(_wrapped, report.summary)]
    blocks += [block for section in report.sections for block in _section(section)]
    return "\n\n".join(blocks)


def _section(section: Section) -> list[str]:
    parts = [f"    {printable(section.command)}"] if section.command else []
    parts += [*map(_wrapped, section.findings), *map(_aligned, section.tables)]
    return [f"== {printable(section.title)} ==", *parts] if parts else []


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(
        printable(paragraph), _WIDTH, break_long_words=False, break_on_hyphens=False
    )


def _aligned(table: TextTable) -> str:
    header, *rows = (list(map(printable, row)) for row in [table.header, *table.rows])
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if number < table.text_columns else cell.rjust(width)
            for number, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in [header, ["-" * width for width in widths], *rows]
    ]
    return "\n".join([_wrapped(table.caption), *lines])
