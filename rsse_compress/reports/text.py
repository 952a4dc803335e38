"""A report as text for the terminal, and its points as CSV."""

import csv
import dataclasses
import io
import os
import shlex
import textwrap

from rsse_compress.reports.model import Point, Report, Section, TextTable

_WIDTH = 100


def printable(name: str) -> str:
    r"""A file name with its control characters and stray bytes written as escapes.

    >>> print(printable("caf\xe9\n\x1b[2J"))
    café\n\x1b[2J
    """
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in name)


def shell_word(name: str) -> str:
    r"""A file name as one argument of a shell command.

    >>> print(shell_word("-my file"), shell_word("a\n"))
    './-my file' $'a\x0a'
    """
    name = f"./{name}" if name.startswith("-") else name
    if name.isprintable():
        return shlex.quote(name)
    plain = [byte for byte in range(32, 127) if byte not in b"'\\"]
    escaped = (chr(byte) if byte in plain else f"\\x{byte:02x}" for byte in os.fsencode(name))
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
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def terminal_text(report: Report) -> str:
    blocks = [report.title, *_section(report.answer), *map(_wrapped, report.summary)]
    blocks += [block for section in report.sections for block in _section(section)]
    return "\n\n".join(blocks)


def _section(section: Section) -> list[str]:
    parts = [f"    {section.command}"] if section.command else []
    parts += [*map(_wrapped, section.findings), *map(_aligned, section.tables)]
    return [f"== {section.title} ==", *parts] if parts else []


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, _WIDTH, break_long_words=False, break_on_hyphens=False)


def _aligned(table: TextTable) -> str:
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    lines = [
        "  ".join(
            cell.ljust(width) if number < table.text_columns else cell.rjust(width)
            for number, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in [table.header, ["-" * width for width in widths], *table.rows]
    ]
    return "\n".join([_wrapped(table.caption), *lines])
