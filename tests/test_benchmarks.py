"""The benchmark itself is too slow to run here. Its sections exist, and reach the docs."""

import pkgutil
import re
from pathlib import Path

import pytest

from tools.benchmarks import measuring, paste
from tools.benchmarks.__main__ import EXTRAS, SECTIONS

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("place", (SECTIONS | EXTRAS).values())
def test_a_section_names_a_function(place):
    assert callable(pkgutil.resolve_name(f"tools.benchmarks.{place}"))


def test_a_printed_table_replaces_the_one_under_its_mark(capsys):
    measuring.table("Speed, `-9`", "a | b", [[1, 2]])
    page = "Text\n\n<!-- measured: Speed, `-9` -->\n{}\nMore\n\n<!-- measured: Size -->\n| kept |\n"
    tables = paste.tables_in(capsys.readouterr().out)
    expected = page.format("| a | b |\n|---|---|\n| 1 | 2 |\n")
    assert paste.pasted(page.format("| old |\n|---|\n"), tables) == expected


def test_each_mark_in_the_docs_has_a_table():
    pages = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/**/*.md"))
    marks = re.findall(r"^<!-- measured: (.*) -->\n(.?)", pages, re.MULTILINE)
    assert len(marks) > 10
    assert [title for title, start in marks if start != "|"] == []
