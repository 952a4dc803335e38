import csv
import errno
import os
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

from rsse_compress.reports import folder, of_file, plots
from rsse_compress.reports.model import Point, Report, Section, TextTable
from rsse_compress.reports.page import html_page
from rsse_compress.reports.text import results_csv, terminal_text
from tests.cli.running import call

QUICK = "--sweep", "0.1", "--sample", "2K"
DATA = np.random.default_rng(0).bytes(5000)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").write_bytes(DATA)
    return tmp_path


def run(*arguments, stdin=b""):
    done = call(["rsse", "report", *arguments], ".", stdin)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_outputs_stand_alone_and_keep_a_name_as_text(here):
    name = '=1+1,"<b>&amp;$x$\n\x1b'
    os.rename("data", name)
    result = run(name, "-o", "new/out", *QUICK)
    assert result.returncode == 0 and "\x1b" not in result.stdout + result.stderr
    assert result.stdout.splitlines()[4].startswith("    rsse-compress -D 0.1 ")
    pictures = {f"{plot}.png" for plot in of_file.PLOTS}
    assert set(os.listdir("new/out")) == {"report.html", "results.csv", *pictures}

    page, shown = Page((here / "new/out/report.html").read_text("utf-8")), name[:-2] + r"\n\x1b"
    assert shown in page.text and not page.tags & {"b", "script", "link"}
    assert page.text.index("rsse-compress -D 0.1") < page.text.index("Read as raw")
    assert [link[:15] for link in page.links] == ["data:image/png;"] * 4
    with open("new/out/results.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert ",".join(rows[0]).startswith("figure,method,alphabet,block,distortion,rate,kind,")
    assert {row["kind"] for row in rows} == {"measured", "computed"}
    assert {row["file"] for row in rows} == {f"'{shown}"}


def test_text_from_a_table_stays_text(monkeypatch, here):
    """A column's name reaches the summary, the advised command and the options of each point."""
    monkeypatch.setattr(plots, "can_draw", lambda: False)
    names = [f"=<i>\x1b[2J\u202e{number}" for number in range(12)]
    cells = np.random.default_rng(0).integers(0, 2, (400, 12))
    lines = [names, *(map(str, row) for row in cells)]
    (here / "table.csv").write_text("".join(",".join(line) + "\n" for line in lines), "utf-8")
    result = run("table.csv", "-o", "out", "--keep-columns", names[0], *QUICK)
    files = [(here / "out" / name).read_text("utf-8") for name in ("report.html", "results.csv")]
    assert (
        result.returncode == 0 and r"--keep-columns $'=<i>\x1b[2J\xe2\x80\xae0' " in result.stdout
    )
    for text in (result.stdout, result.stderr, *files):
        assert text.replace("\n", "").isprintable()
    assert "i" not in Page(files[0]).tags
    cells = [cell for row in csv.reader(files[1].splitlines()) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_every_part_of_a_report_is_escaped():
    text = "\x1b[2J<i>"
    table = TextTable(text, [text], [[text]])
    section = Section(text, [text], [], [table], [text], text)
    point = Point(text, text, 2, 1, 0.0, 1.0, "measured", options=text)
    report = Report(text, section, [text], [section], [point], text)
    for form in (terminal_text(report), html_page(report, {}), results_csv(report)):
        assert "\x1b" not in form and r"\x1b[2J" in form
    assert "i" not in Page(html_page(report, {})).tags


@pytest.mark.filterwarnings("error::rsse_compress.RSSEWarning")
def test_a_value_that_the_errors_wipe_out_is_named_beside_the_advice(monkeypatch):
    monkeypatch.setattr(plots, "can_draw", lambda: False)
    np.save("rare.npy", np.where(np.random.default_rng(0).random(8_000) < 0.04, 1, -1))
    result = run("rare.npy", "-o", "out", *QUICK)
    answer = result.stdout.partition("== What errors buy ==")[0]
    assert result.returncode == 0 and "the errors change 100% of the values 1;" in answer


def test_without_matplotlib_the_rest_is_written(monkeypatch, here):
    monkeypatch.setattr(plots, "can_draw", lambda: False)
    result = run("-", "-o", "out", *QUICK, stdin=DATA)
    assert result.returncode == 0 and "pip install matplotlib" in result.stderr
    assert sorted(os.listdir("out")) == ["report.html", "results.csv"]
    assert "matplotlib is not installed" in (here / "out/report.html").read_text("utf-8")


def test_nothing_is_replaced_without_force(monkeypatch, here):
    monkeypatch.setattr(plots, "can_draw", lambda: False)
    (kept := here / "results.csv").write_text("mine")
    result = run("data", "-o", ".", *QUICK)
    assert result.returncode == 1 and "-f" in result.stderr
    assert kept.read_text() == "mine" and sorted(os.listdir()) == ["data", "results.csv"]
    result = run("results.csv", "-o", ".", "-f", *QUICK)
    assert "is the input itself" in result.stderr and kept.read_text() == "mine"
    result = run("data", "-o", ".", "-f", "-q", *QUICK)
    assert (result.returncode, result.stdout + result.stderr) == (
        0,
        "",
    ) and kept.read_text().startswith("figure,")


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["missing"], 1, "No such file"),
        ([os.devnull], 1, "no symbols"),
        (["data", "--alphabet", "3"], 1, "outside the alphabet"),
        (["data", "-o", "data/out"], 1, "Not a directory"),
        (["data", "-D", "2"], 2, "from 0 to 1"),
        (["data", "--sweep", "0.1,"], 2, "--sweep"),
        (["data", "--per-row"], 2, "needs an array, an image or a table"),
    ],
)
def test_bad_input_leaves_nothing(arguments, status, cause):
    result = run("-o", "out", *arguments)
    assert result.returncode == status and cause in result.stderr
    assert os.listdir() == ["data"]


@pytest.mark.parametrize("arguments", ["-D 0", "--per-row", "--seed -1", "--sample 1", "-o "])
def test_a_wrong_call_with_no_file_is_refused(arguments):
    assert run("-o", "out", *arguments.split(" ")).returncode == 2
    assert os.listdir() == ["data"]


def test_a_failed_write_leaves_nothing(monkeypatch):
    class FullDisk(folder.Output):
        def __init__(self, path, replace):
            if path.endswith(".csv"):
                raise OSError(errno.ENOSPC, "full")
            super().__init__(path, replace)

    monkeypatch.setattr(folder, "Output", FullDisk)
    with pytest.raises(OSError, match="full"):
        folder.write_report(Report("title", Section("answer"), [], [], []), "new/out", False)
    assert os.listdir() == ["data"]


def test_help_imports_neither_numpy_nor_numba():
    command = [sys.executable, "-X", "importtime", "-m", "rsse_compress", "report", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--sweep" in result.stdout and "rsse_compress.cli" in result.stderr
    assert "numpy" not in result.stderr and "numba" not in result.stderr
