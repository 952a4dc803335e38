"""A writer that is never closed, is forked, or works while the program ends."""

import gc
import os
import signal
import subprocess
import sys
import threading

import pytest

import rsse_compress as rsse
from tests.data import random_bytes

OLD = rsse.compress(b"old", 0, format="raw")
DATA = random_bytes(3 << 20)

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "x.rsse").write_bytes(OLD)
    return tmp_path / "x.rsse"


def run(script, folder):
    start = "import atexit, io, threading; data = bytes(range(256)) * 12288\n"
    start += "options = dict(distortion=0, format='raw', threads=2)\n"
    command = [sys.executable, "-c", start + script]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("size", [100, len(DATA)])
def test_a_dropped_writer_is_closed(path, size):
    rsse.open(path, "wb", seed=1).write(DATA[:size])
    assert path.read_bytes() == rsse.compress(DATA[:size], seed=1)
    cycle = [rsse.open(path, "wt", encoding="ascii", distortion=0)]
    cycle[0].write("0110\n")
    cycle.append(cycle)
    del cycle
    gc.collect()
    assert rsse.decompress(path.read_bytes()) == b"0110\n"


def test_a_writer_that_could_not_open_leaves_the_file(path):
    with pytest.raises(LookupError):
        rsse.open(path, "wt", encoding="none such")
    gc.collect()
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], OLD)


def test_all_that_a_program_writes_as_it_ends_is_whole(tmp_path):
    """Nothing is imported or compiled before the main thread has ended."""
    script = """
def late():
    global unclosed, wrapped
    threading.main_thread().join()
    import rsse_compress as rsse
    open("thread", "wb").write(rsse.compress(data, **options))
    unclosed = rsse.open("unclosed", "wb", **options)
    unclosed.write(data[:-3])
    wrapped = io.BufferedWriter(rsse.open("wrapped", "wb", **options))
    wrapped.write(data[:-3])
    wrapped.write(data[-3:])

@atexit.register
def last():
    global in_handler
    import rsse_compress as rsse
    unclosed.write(data[-3:])
    in_handler = rsse.open("handler", "wb", **options)
    in_handler.write(rsse.decompress(rsse.compress(data, **options), threads=2))

threading.Thread(target=late).start()
"""
    done = run(script, tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    found = {path.name: rsse.decompress(path.read_bytes()) for path in tmp_path.iterdir()}
    names = ["thread", "unclosed", "wrapped", "handler"]
    assert found == dict.fromkeys(names, bytes(range(256)) * 12288)


def test_a_program_that_fails_leaves_the_old_container(path):
    script = """
import rsse_compress as rsse
files = [rsse.open("x.rsse", mode, **options) for mode in ("wb", "ab")]
for file in files:
    file.write(data)
raise KeyError
"""
    assert "was abandoned" in run(script, path.parent).stderr
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], OLD)


def test_a_writer_works_where_no_thread_can_start(path, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    expected = rsse.compress(DATA, seed=1)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    with rsse.open(path, "wb", seed=1, threads=2) as file:
        file.write(DATA[:9])
        file.write(DATA[9:])
    assert path.read_bytes() == expected


def in_a_child(action):
    """Whether it ends well, and soon."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    try:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(60)
        action()
        os._exit(0)
    finally:
        os._exit(1)


@pytest.mark.parametrize("mode", ["wb", "ab"])
def test_a_forked_child_leaves_its_parent_s_writer_alone(path, mode):
    def child():
        with pytest.raises(rsse.InputError, match="only the parent"):
            file.write(DATA)
        file.close()
        assert rsse.verify(DATA, rsse.compress(DATA, threads=2))

    with rsse.open(path, mode, threads=2) as file:
        file.write(DATA)
        assert in_a_child(child)
        assert path.read_bytes() == OLD
        file.write(DATA)
    assert rsse.verify(b"old" * (mode == "ab") + DATA * 2, path)


def test_parent_and_child_both_read_on(path):
    path.write_bytes(rsse.compress(DATA * 4, 0))

    def read_on():
        assert file.read() == DATA * 3

    with rsse.open(path, threads=2) as file:
        file.read(len(DATA))
        assert in_a_child(read_on)
        read_on()
