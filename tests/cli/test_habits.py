"""What users of zstd do without thinking."""

import io
import json
import os
import shutil
import subprocess
import tarfile

import pytest

import rsse_compress as rsse
from rsse_compress.core.outputs import Output
from tests.cli.running import SCRIPTS, names, run, spawn
from tests.data import random_bytes

DATA = random_bytes(3000)
CONTAINER = rsse.compress(DATA, seed=1)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a").write_bytes(DATA)
    (tmp_path / "b.rsse").write_bytes(CONTAINER)
    return tmp_path


@pytest.mark.parametrize("line", ["rsse-compress -D 0 -7 -d", "rsse-decompress -d"])
def test_d_restores_whatever_the_coding_options(folder, line):
    run(f"{line} b.rsse", folder)
    assert (folder / "b").read_bytes() == rsse.decompress(CONTAINER)
    assert run(f"{line}c", folder, stdin=CONTAINER).stdout == rsse.decompress(CONTAINER)


def test_t_checks_and_takes_the_cap(folder):
    assert run("rsse-compress -t b.rsse", folder).lines == ["b.rsse: intact, 2.9 KiB"]
    assert "--max-output" in run("rsse-compress -t b.rsse --max-output 1K", folder, 1).lines[0]
    assert names(folder) == ["a", "b.rsse"]


def test_l_gives_a_line_for_each_and_their_sum(folder):
    other = rsse.compress(DATA, 0.25, channel="symmetric")
    (folder / "c.rsse").write_bytes(other)
    (folder / "d.rsse").write_bytes(other + CONTAINER)
    done = run("rsse-compress -l b.rsse a c.rsse d.rsse", folder, 1)
    head, first, second, joined, total = map(str.split, done.stdout.decode().splitlines())
    assert head[:3] == ["size", "restored", "ratio"]
    assert first[2:7] == ["2.9", "KiB", f"{len(CONTAINER) / 3000:.1%}", "ball", "3/30"]
    assert (second[5:8], second[-1]) == (["symmetric", "25%", "mean"], "c.rsse")
    assert joined[5:7] == ["mixed", "mixed"]
    assert total[2:] == ["11.7", "KiB", f"{len(other + CONTAINER) / 6000:.1%}", "3", "files"]
    assert done.lines[0].startswith("rsse-compress: a: not an rsse container")
    assert (
        run("rsse-decompress -lv b.rsse", folder).stdout == run("rsse info b.rsse", folder).stdout
    )


def test_info_takes_several_files_and_names_each(folder):
    (folder / "c.rsse").write_bytes(rsse.compress(DATA, 0))
    lines = run("rsse info --json b.rsse missing c.rsse", folder, 1).stdout.splitlines()
    found = [(each["file"], each["radius"]) for each in map(json.loads, lines)]
    assert found == [("b.rsse", 3), ("c.rsse", 0)]
    tables = run("rsse info -r .", folder).stdout.decode().strip().split("\n\n")
    assert [table.split()[:2] for table in tables] == [["file", "./b.rsse"], ["file", "./c.rsse"]]


def test_r_goes_through_folders_and_follows_no_link(folder):
    (deep := folder / "top" / "deep").mkdir(parents=True)
    (deep / "x").write_bytes(DATA)
    (deep / "old.rsse").write_bytes(CONTAINER)
    (deep / "link").symlink_to(folder / "a")
    (deep / "loop").symlink_to(folder)
    os.mkfifo(deep / "pipe")
    run("rsse-compress -r top", folder)
    assert names(deep) == ["link", "loop", "old.rsse", "pipe", "x", "x.rsse"]
    assert names(folder) == ["a", "b.rsse", "top"]
    (line,) = run("rsse-compress -dr top", folder, 1).lines
    assert "top/deep/x: already exists" in line and (deep / "x").read_bytes() == DATA
    assert (deep / "old").read_bytes() == rsse.decompress(CONTAINER)


def test_r_says_when_it_finds_nothing(tmp_path):
    assert run("rsse-compress -r .", tmp_path).lines == [
        "rsse-compress: -r found no file to work on"
    ]


@pytest.mark.parametrize(("flag", "level"), [("--fast", 1), ("--best", 9)])
def test_fast_and_best_are_levels(folder, flag, level):
    named, numbered = (run(f"rsse plan {each}", folder) for each in (flag, f"--level {level}"))
    assert named.stdout == numbered.stdout
    assert (
        f"not {min(level, 5)} and {max(level, 5)}"
        in run(f"rsse plan {flag} -5", folder, 2).lines[0]
    )


@pytest.mark.parametrize("name", ["dir", ">dir", "P1", "0 1"])
def test_no_errors_means_no_warning_of_them(folder, name):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        tar.add(folder, name)
    data = archive.getvalue()
    done = run("rsse-compress -D 0", folder, stdin=data)
    assert len(done.lines) == 1 and done.lines[0].startswith("(stdin): lossless; ")
    assert "lossless tool" not in done.lines[0] and rsse.decompress(done.stdout) == data
    assert "looks like a tar archive" in run("rsse-compress", folder, stdin=data).lines[0]


@pytest.mark.skipif(not shutil.which("tar"), reason="needs tar")
def test_tar_gives_the_folder_back(folder, tmp_path_factory):
    there = tmp_path_factory.mktemp("there")
    environment = {**os.environ, "PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
    for words in (["-cf", "a.tar.rsse", "-C", folder, "."], ["-xf", "a.tar.rsse"]):
        tar = ["tar", "--use-compress-program", "rsse-compress -D 0", *words]
        subprocess.run(tar, cwd=there, env=environment, check=True)
    assert names(there) == ["a", "a.tar.rsse", "b.rsse"]
    assert ((there / "a").read_bytes(), (there / "b.rsse").read_bytes()) == (DATA, CONTAINER)


def test_dev_stdout_appends_where_the_shell_appends(folder):
    (log := folder / "log").write_bytes(b"kept")
    with log.open("ab") as file:
        spawn("rsse-decompress -f b.rsse -o /dev/stdout", folder, stdout=file)
        run(f"rsse-decompress b.rsse -o /dev/fd/{file.fileno()}", folder)
    assert log.read_bytes() == b"kept" + 2 * rsse.decompress(CONTAINER)


def test_the_input_is_not_appended_to_under_another_name(folder):
    with (folder / "a").open("ab") as file:
        (line,) = run(f"rsse-compress -f a -o /dev/fd/{file.fileno()}", folder, 1).lines
    assert "the input itself" in line and (folder / "a").read_bytes() == DATA


def test_frames_in_a_row_get_their_own_noise_from_one_seed(folder):
    joined = run("rsse-compress --seed 1 -c a a", folder).stdout
    with (folder / "b.rsse").open("ab") as file:
        run(f"rsse-compress --seed 1 a -o /dev/fd/{file.fileno()}", folder)
    assert (folder / "b.rsse").read_bytes() == joined
    assert spawn("rsse-compress --seed 1 -c a a", folder).stdout == joined  # through a pipe
    restored = rsse.decompress(joined)
    assert restored[:3000] == rsse.decompress(CONTAINER) != restored[3000:]


@pytest.mark.parametrize(
    "flags", ["-z", "-dz", "--no-progress", "--single-thread", "--fast=3", "--keep"]
)
def test_flags_of_zstd_compress(folder, flags):
    run(f"rsse-compress --seed 1 {flags} a -o=out", folder)
    level = 1 if "fast" in flags else 3
    assert (folder / "out").read_bytes() == rsse.compress(DATA, seed=1, level=level)


@pytest.mark.parametrize("plain", [DATA * 30, b"", b"\x89P"], ids=len)
def test_dcf_shows_any_file(folder, plain):
    (folder / "a").write_bytes(plain)
    done = run("rsse-compress --uncompress -cf a b.rsse -", folder, stdin=plain)
    assert done.stdout == plain + rsse.decompress(CONTAINER) + plain
    for flags in ("-dc", "-df -o out", "-tcf"):
        assert "not an rsse container" in run(f"rsse-compress {flags} a", folder, 1).lines[0]


def test_dcf_hides_no_damage_and_keeps_the_cap(folder):
    assert "truncated" in run("rsse-compress -dcf", folder, 1, stdin=CONTAINER[:3]).lines[0]
    assert run("rsse-compress -dcf a --max-output 1K", folder, 1).stdout == b""


@pytest.mark.parametrize("target", ["b.rsse", "nowhere", "link"])
def test_f_replaces_a_link_and_spares_its_target(folder, target):
    (link := folder / "link").symlink_to(target)
    assert "already exists" in run("rsse-compress a -o link", folder, 1).lines[0]
    run("rsse-compress -D 0 -f a -o link", folder)
    assert not link.is_symlink() and rsse.decompress(link.read_bytes()) == DATA
    assert (folder / "b.rsse").read_bytes() == CONTAINER
    assert names(folder) == ["a", "b.rsse", "link"]


def test_r_goes_to_any_depth_and_skips_unfinished_outputs(tmp_path):
    deep = tmp_path
    for _ in range(1100):
        (deep := deep / "d").mkdir()
    try:
        for name in ("x", ".rsse-notes"):
            (deep / name).write_bytes(DATA)
        with Output(str(deep / "unfinished"), replace=False):
            run("rsse-compress -r d", tmp_path)
        assert names(deep) == [".rsse-notes", ".rsse-notes.rsse", "unfinished", "x", "x.rsse"]
    finally:
        subprocess.run(["rm", "-r", tmp_path / "d"], check=True)  # shutil.rmtree recurses too


@pytest.mark.parametrize(
    ("words", "options", "warned"),
    [
        ("--keep 1 a", {"keep": [1]}, False),
        ("a --keep=0 -k", {"keep": [0]}, False),
        ("--keep a", {}, False),
        ("--keep -2 a", {"level": 2}, False),
        ("--keep 0", {}, True),
    ],
)
def test_keep_is_zstd_s_unless_a_value_follows(folder, words, options, warned):
    (folder / "0").write_bytes(DATA)
    done = run(f"rsse-compress --seed 1 -c {words}", folder)
    assert done.stdout == rsse.compress(DATA, seed=1, **options)
    assert ("write --keep=0" in done.lines[0]) == warned


def test_a_mistyped_name_after_keep_is_no_value(folder):
    assert "a.bin: No such file" in run("rsse-compress --keep a.bin", folder, 1).lines[0]
