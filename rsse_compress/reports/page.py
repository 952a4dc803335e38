"""A report as one HTML page, with its pictures inside it and no scripts."""

import base64
import html
from collections.abc import Iterator

from rsse_compress.reports.model import Report, Section, TextTable
from rsse_compress.reports.plots import MISSING
from rsse_compress.reports.text import printable

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
h1, p, pre { overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
p { max-width: 52rem; }
img { display: block; max-width: 100%; margin: 1rem 0; }
.table { overflow-x: auto; margin-bottom: 1.2rem; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 0.7rem; text-align: right; border-bottom: 1px solid #e4e4e4; }
th { border-bottom: 2px solid #999; }
td { white-space: nowrap; }
.text { text-align: left; }
.caption { margin-bottom: 0.3rem; color: #444; font-size: 0.9rem; }
.finding { border-left: 4px solid #0072b2; padding-left: 0.8rem; }
pre { background: #f3f3f3; padding: 0.8rem; white-space: pre-wrap; }
"""
_KINDS = (
    "Measured figures come from data that was really compressed and restored; computed ones from "
    "a formula or a simulation; published ones from the source that is named. "
    "results.csv has every point."
)


def html_page(report: Report, pictures: dict[str, bytes]) -> str:
    """`pictures` holds the PNG file of each plot, by name, and is empty without matplotlib."""
    paragraphs = [*report.summary, _KINDS] + ([] if pictures else [f"Note: {MISSING}"])
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{_text(report.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{_text(report.title)}</h1>",
        *_section(report.answer, pictures),
        *(f"<p>{_text(paragraph)}</p>" for paragraph in paragraphs),
        *(line for section in report.sections for line in _section(section, pictures)),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _text(text: str) -> str:
    return html.escape(printable(text))


def _section(section: Section, pictures: dict[str, bytes]) -> Iterator[str]:
    yield f"<h2>{_text(section.title)}</h2>"
    if section.command:
        yield f"<pre><code>{_text(section.command)}</code></pre>"
    yield from (f'<p class="finding">{_text(finding)}</p>' for finding in section.findings)
    yield from (f"<p>{_text(note)}</p>" for note in section.notes)
    for plot in section.plots:
        if plot.name in pictures:
            described = _text("; ".join(panel.title for panel in plot.panels))
            data = base64.b64encode(pictures[plot.name]).decode()
            yield f'<img alt="{described}" src="data:image/png;base64,{data}">'
    for table in section.tables:
        yield f'<p class="caption">{_text(table.caption)}</p>\n<div class="table"><table>'
        yield _row(table, table.header, "th")
        yield from (_row(table, row, "td") for row in table.rows)
        yield "</table></div>"


def _row(table: TextTable, cells: list[str], tag: str) -> str:
    opening = [f'<{tag} class="text">'] * table.text_columns + [f"<{tag}>"] * len(cells)
    joined = "".join(f"{opening[at]}{_text(cell)}</{tag}>" for at, cell in enumerate(cells))
    return f"<tr>{joined}</tr>"
