import os
import resource
import signal
import subprocess
import time

import pytest

import rsse_compress as rsse
from tests.cli.running import command, names, run, spawn
from tests.data import random_bytes
from tools.corpus import forge

DATA = random_bytes(30_000)
CONTAINER = forge.compress(DATA, 60_000, seed=1)
FILES = {
    "a": DATA,
    "a.rsse": CONTAINER,
    "cut.rsse": CONTAINER[:-7],
    "damaged.rsse": forge.flipped(CONTAINER, -500),
    "foreign.rsse": DATA,
    "garbage.rsse": CONTAINER + b"x",
    "newer.rsse": CONTAINER[:5] + b"\2" + CONTAINER[6:],
    "no-suffix": CONTAINER,
}


@pytest.fixture
def folder(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def untouched(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()} == FILES


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("rsse-decompress cut.rsse", 1, "cut.rsse: truncated container"),
        ("rsse-decompress damaged.rsse -f -o a", 1, "wrong checksum"),
        ("rsse-decompress -t damaged.rsse", 1, "wrong checksum"),
        ("rsse-decompress foreign.rsse", 1, "not an rsse container"),
        ("rsse-decompress garbage.rsse", 1, "trailing garbage"),
        ("rsse-decompress newer.rsse", 1, "unsupported format version 2"),
        ("rsse-decompress no-suffix", 1, "name the output with -o"),
        (
            "rsse-decompress a.rsse",
            1,
            "a: already exists; write elsewhere with -o. -f would destroy this file, which may be "
            "the only exact original",
        ),
        ("rsse-decompress a.rsse -o b --max-output 29K", 1, "--max-output"),
        ("rsse-decompress a.rsse -o b --max-output lots", 2, "must be a size"),
        ("rsse-compress a", 1, "a.rsse: already exists; write elsewhere with -o, or replace it"),
        ("rsse-compress a -f -o ./a", 1, "the input itself"),
        ("rsse-compress a -o nowhere/b", 1, "nowhere/b: No such file"),
        ("rsse-compress missing", 1, "missing: No such file"),
        ("rsse-compress .", 1, "Is a directory; -r"),
        ("rsse-compress -d a.rsse", 1, "the only exact original"),
        ("rsse-compress -t damaged.rsse", 1, "wrong checksum"),
        ("rsse-compress -l foreign.rsse", 1, "foreign.rsse: not an rsse container"),
        ("rsse-compress -lt a.rsse", 2, "-l decodes nothing"),
        ("rsse-compress -f --recover a", 2, "--recover needs -d"),
        ("rsse-compress -f -22 a", 2, "there is no level 22"),
        ("rsse-compress -f19k a", 2, "there is no level 19"),
        ("rsse compress -f -0 a", 2, "there is no level 0"),
        ("rsse-compress -f --fast --best a", 2, "give one level, not 1 and 9"),
        ("rsse-compress -f --radius 3 a", 2, "--radius needs --block or --code"),
        ("rsse-compress -f --model some a", 2, "--model must be one of"),
        ("rsse-compress -r . -o b", 2, "-o takes one input"),
        ("rsse-compress a -f --alphabet 3 --format bytes", 1, "offset 0"),
        ("rsse-compress a -f -D 2", 2, "from 0 to 1"),
        ("rsse-compress a no-suffix -o b", 2, "-o takes one input"),
        ("rsse-compress a -f --scheme bch --block 255", 2, "the nearest that works"),
        ("rsse info cut.rsse", 1, "cut.rsse: truncated"),
        ("rsse verify a damaged.rsse", 1, "damaged.rsse: damaged"),
        ("rsse verify a a.rsse --max-output 29K", 1, "a.rsse: the output would be larger"),
        ("rsse verify missing a.rsse", 1, "missing: No such file"),
    ],
)
def test_one_line_names_the_cause_and_no_file_changes(folder, line, status, cause):
    (message,) = run(line, folder, status).lines
    assert cause in message
    assert untouched(folder)


def test_an_unknown_flag_is_a_wrong_call(folder):
    assert "--rm" in run("rsse-compress --rm a", folder, 2).lines[-1]


def test_one_bad_file_does_not_stop_the_others(folder):
    run("rsse-decompress -f cut.rsse a.rsse", folder, 1)
    assert (folder / "a").read_bytes() == rsse.decompress(CONTAINER)


def test_a_full_disk(folder):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    run("rsse-compress -c a", folder)  # so that the limit does not meet the kernel cache
    (message,) = spawn("rsse-compress -f a", folder, 1, preexec_fn=limit).lines
    assert message.endswith("a.rsse: File too large")
    assert untouched(folder)
    for line in ("rsse-decompress -c a.rsse", "rsse info a.rsse"):
        with open("/dev/full", "wb") as full:
            (message,) = spawn(line, folder, 1, stdout=full).lines
        assert message.endswith("No space left on device")


def test_a_device_is_written_and_never_replaced(folder):
    run("rsse-decompress a.rsse -o /dev/null", folder)
    assert not os.path.isfile("/dev/null")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(folder, number):
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        command("rsse-compress -q -f -o a"),
        cwd=folder,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
        **pipes,
    ) as process:
        process.stdin.write(random_bytes(6 << 20))
        while names(folder) == sorted(FILES):
            time.sleep(0.01)
        process.send_signal(number)
        assert process.wait(60) == -number
        assert process.stderr.read().decode() == f"rsse-compress: interrupted by {number.name}\n"
    assert untouched(folder)


def test_a_closed_pipe_ends_quietly(folder):
    reading, writing = os.pipe()
    os.close(reading)
    assert spawn("rsse-decompress -c a.rsse", folder, -signal.SIGPIPE, stdout=writing).lines == []
    os.close(writing)
