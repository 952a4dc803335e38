"""Every `python` and `console` example runs as written, today's and those of release 1.0.0.

Every link leads somewhere.
"""

import hashlib
import re
import shutil
from pathlib import Path

import pytest

from tests.cli.shell import run_line

ROOT = Path(__file__).parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("corpora/*.md"), *ROOT.glob("docs/**/*.md")])
RELEASED = ROOT / "tests" / "release_1_0_0.md"
RELEASED_SCRIPTS = {
    "dask_zarr.py": "0c863ec18d72ab8a",
    "embeddings.py": "f8ca998deb9972b5",
    "oblivious_relay.py": "d13c97e5fb7b52b7",
}


def blocks(page):
    """The language and text of each example, in a list's item too."""
    pattern = r"^( *)```(python|console)\n(.*?)^ *```"
    found = re.findall(pattern, page.read_text("utf-8"), re.S | re.M)
    return [(kind, re.sub(f"^{indent}", "", text, flags=re.M)) for indent, kind, text in found]


def without_figures(text):
    return " ".join(re.sub(r"\d[\d.,]*(e[-+]\d+)?", "0", text).split())


def run_console(text, folder):
    """Each command must succeed, and print the lines shown under it, but for their figures."""
    before, *commands = re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.M)
    assert commands and not before
    for command in commands:
        line, *shown = command.splitlines()
        printed = [without_figures(each) for each in run_line(line, folder).splitlines()]
        for each in shown:
            assert each.strip() in ("", "...") or without_figures(each) in printed, (line, each)


def run_python(text, name):
    exec(compile(text, name, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("page", [*filter(blocks, PAGES)], ids=lambda page: page.stem)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    """In an empty folder, unless the page says that it uses the samples."""
    if "use files from `corpora/samples`" in " ".join(page.read_text("utf-8").split()):
        shutil.copytree(ROOT / "corpora" / "samples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for language, text in blocks(page):
        if language == "python":
            run_python(text, page.name)
        else:
            run_console(text, tmp_path)


@pytest.mark.parametrize(
    "text", ["$ rsse info missing.rsse | cat", "$ false", "$ rsse plan\nscheme   magic"]
)
def test_a_wrong_example_is_caught(text, tmp_path):
    with pytest.raises(AssertionError):
        run_console(text, tmp_path)


@pytest.mark.parametrize("number", range(9))
def test_a_python_block_of_release_1_0_0_runs_unchanged(number, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_python(blocks(RELEASED)[number][1], RELEASED.name)


@pytest.mark.parametrize("name", RELEASED_SCRIPTS)
def test_the_scripts_that_other_tests_run_are_those_of_release_1_0_0(name):
    """Before changing one, keep a copy of it among the tests, and run that as well."""
    text = (ROOT / "examples" / name).read_text("utf-8")
    assert hashlib.sha256(text.encode()).hexdigest().startswith(RELEASED_SCRIPTS[name])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8"))
    ]
    assert links
    for page, link in links:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), (page.name, link)
        assert not anchor or anchor in anchors(target), (page.name, link)
