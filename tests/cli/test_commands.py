import json
import os
import pty
import re
import subprocess
import sys

import pytest

import rsse_compress as rsse
from rsse_compress.cli.console import show
from rsse_compress.cli.main import COMMANDS, load
from rsse_compress.cli.parsing import keywords, split
from tests.cli.running import PROGRAMS, names, run, spawn
from tests.data import random_bytes
from tools.corpus import forge

DATA = random_bytes(30_000)
PLAN_KEYS = {"channel", "scheme", "alphabet", "block", "radius", "lower_bound"}
PLAN_KEYS |= {"expected_rate", "expected_distortion", "expected_iterations"}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a").write_bytes(DATA)
    return tmp_path


def test_a_file_goes_there_and_back(folder):
    (folder / "a").chmod(0o640)
    os.utime(folder / "a", (10**9, 10**9))
    (line,) = run("rsse-compress -k a --seed 7", folder).lines
    assert line.startswith("a: lossy, at most 3 of every 30 bits differ; 29.3 KiB -> 18.")
    container = (folder / "a.rsse").read_bytes()
    assert (container, (folder / "a").read_bytes()) == (rsse.compress(DATA, seed=7), DATA)
    (folder / "a").rename(folder / "original")
    assert run("rsse-decompress a.rsse", folder).lines == []
    assert (folder / "a").read_bytes() == rsse.decompress(container)
    status = (folder / "a").stat()
    assert (status.st_mode & 0o777, status.st_mtime) == (0o640, 10**9)
    assert names(folder) == ["a", "a.rsse", "original"]


def test_pipes_and_every_coding_flag(folder):
    flags = (
        "-T 2 --channel weight --scheme bch --block 15 --radius 2 --alphabet 4 --index-code elias"
    )
    container = run(f"rsse compress -q -1 --format raw --seed 3 {flags}", folder, stdin=DATA)
    options = {"block": 15, "radius": 2, "alphabet": 4, "index_code": "elias", "seed": 3}
    assert container.stdout == rsse.compress(DATA, channel="weight", scheme="bch", **options)
    assert container.lines == []
    restored = run("rsse decompress -", folder, stdin=container.stdout * 2)
    assert restored.stdout == rsse.decompress(container.stdout) * 2


def test_json_has_the_promised_keys(folder):
    (folder / "a.rsse").write_bytes(rsse.compress(DATA, "11%", channel="symmetric"))
    lines = ("plan -D 11% --channel symmetric", "info a.rsse", "verify a a.rsse")
    plan, info, verify = (json.loads(run(f"rsse {line} --json", folder).stdout) for line in lines)
    assert all(plan[key] == info[key] == verify[key] for key in PLAN_KEYS)
    assert (plan["radius"], info["symbols"], verify["ok"]) == (None, 240_000, True)
    assert info["rate"] == (folder / "a.rsse").stat().st_size / 30_000
    assert verify["distortion"] == verify["errors"] / 240_000
    assert verify["max_block_errors"] > 3


def test_level_flags(folder):
    assert b"walk" in run("rsse plan -9", folder).stdout
    assert "give one level" in run("rsse plan -9 --level 2", folder, 2).lines[0]


def test_verify_fails_on_another_file(folder):
    (folder / "a.rsse").write_bytes(rsse.compress(DATA[::-1]))
    done = run("rsse verify a a.rsse --json", folder, 1)
    assert json.loads(done.stdout)["ok"] is False
    assert "more or fewer errors than promised" in done.lines[0]


def test_the_summary_says_when_it_is_lossless(folder):
    assert "lossless;" in run("rsse-compress -D 0 a", folder).lines[0]


@pytest.mark.parametrize(
    ("flags", "promise"),
    [
        ("--channel near --alphabet 4", "10% of symbols differ on average"),
        ("--channel matrix --matrix m.csv", "20% of bits differ on uniform input"),
    ],
)
def test_a_memoryless_channel_in_words(folder, flags, promise):
    (folder / "m.csv").write_text("0.9,0.1\n0.3,0.7\n")
    (line,) = run(f"rsse-compress a {flags}", folder).lines
    assert f"a: lossy, {promise}, with no hard bound; " in line and " by coins, a.rsse" in line
    for other in (f"plan {flags}", "info a.rsse", "verify a a.rsse"):
        assert promise in run(f"rsse {other}", folder).stdout.decode()


def test_the_table_flags_overrule_and_the_summary_names_the_columns(folder):
    rows = [f"{byte & 1},{byte >> 1 & 1},{byte >> 2 & 1}" for byte in DATA[:300]]
    (folder / "t.csv").write_text("\n".join(["first,second,third", *rows, ""]))
    done = run("rsse-compress -c t.csv --columns second,3 --header 1 --missing 9", folder)
    assert "second" in done.lines[0] and "first" not in done.lines[0].partition(";")[0]
    restored = rsse.decompress(done.stdout).decode().splitlines()[1:]
    assert [row[0] for row in restored] == [row[0] for row in rows] and restored != rows
    assert len(run("rsse-compress -c t.csv -D 0", folder).lines) == 1


def test_testing_writes_nothing(folder):
    (folder / "b.rsse").write_bytes(rsse.compress(DATA))
    assert run("rsse-decompress -t b.rsse", folder).lines == ["b.rsse: intact, 29.3 KiB"]
    assert names(folder) == ["a", "b.rsse"]


def test_recover_saves_the_rest_and_lists_what_is_lost(folder):
    container = forge.compress(DATA, 60_000, seed=1)
    (folder / "b.rsse").write_bytes(forge.flipped(container, forge.spans(container)[2].stop - 9))
    done, whole = run("rsse-decompress --recover b.rsse", folder, 1), rsse.decompress(container)
    assert "b.rsse: lost output bytes 7500-14999, filled with zeros" in done.lines
    assert (folder / "b").read_bytes() == whole[:7500] + bytes(7500) + whole[15_000:]


def test_a_terminal_gets_a_bar_and_no_container(folder):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    spawn("rsse-compress a", folder, stderr=theirs, env=environment)
    drawn = re.sub(r"\x1b\[[\d;]*m", "", os.read(ours, 1 << 16).decode())
    assert re.search(r"100% +29.3/29.3 KiB +(\?|[\d.]+ \w+/s) +\d:\d\d:\d\d", drawn), drawn
    spawn("rsse-compress --no-progress -f a", folder, stderr=theirs, env=environment)
    assert re.fullmatch(rb"a: lossy[^\x1b]*", os.read(ours, 1 << 16))
    assert "terminal" in spawn("rsse-compress -c a", folder, 2, stdout=theirs).lines[0]
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("name", ["rsse", "rsse-compress", "rsse-decompress"])
def test_help_and_version_load_no_numba(name, folder):
    done = spawn(f"{name} --help", folder, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert b"--install-completion" in done.stdout
    loaded = {line.rpartition("|")[2].strip() for line in done.lines}
    assert "rsse_compress.cli.help" in loaded and not {"numba", "numpy"} & loaded
    assert run(f"{name} --version", folder).stdout.split()[1].decode() == rsse.__version__


def test_restoring_loads_neither_help_nor_rich(folder):
    (folder / "b.rsse").write_bytes(rsse.compress(DATA[:1000]))
    done = spawn(
        "rsse-decompress b.rsse", folder, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.lines}
    assert (
        "numpy" in loaded
        and not {"rsse_compress.cli.help", "rich", "rsse_compress.reports"} & loaded
    )
    assert (folder / "b").stat().st_size == 1000


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_help_starts_with_examples_and_fits_80_columns(name, folder, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    lines = run(f"rsse {name} --help", folder).stdout.decode().splitlines()
    assert lines[1:3] == ["", "Examples:"] and max(map(len, lines)) <= 80
    examples = [line.split("  ")[1] for line in lines[3 : lines.index("", 3)]]
    for example in examples:
        program, *words = example.partition(" |")[0].split()
        chosen = PROGRAMS[program] or words.pop(0)
        assert words == ["--help"] or keywords(load(chosen), *split(load(chosen), words))
    if name == "compress":
        assert lines.index("Errors:") < lines.index("Files:") < lines.index("Other options:")


def test_the_package_runs_as_a_module():
    assert b"verify" in subprocess.check_output([sys.executable, "-m", "rsse_compress", "--help"])


def test_text_from_a_file_cannot_steer_the_terminal(folder):
    name = "\x1b]0;x\x07\x9b2J\u202e"
    rows = [f"{byte & 1},{byte >> 1 & 1}" for byte in DATA[:300]]
    (folder / name).write_text("\n".join([f"a{name},b", *rows, ""]), "utf-8")
    for line in ("rsse-compress -v {}", "rsse-compress -l {}.rsse", "rsse info a {}.rsse"):
        done = run(line.format(f"'{name}'"), folder, status="info" in line)
        printed = (done.stdout + done.stderr).decode()
        assert r"\x1b]0;x\x07\x9b2J\u202e" in printed and printed.replace("\n", "").isprintable()


def test_no_result_is_shown_raw(capsys):
    show("a\x1b[2J\rb\nc")
    assert capsys.readouterr().out == "a\\x1b[2J\\rb\nc\n"
