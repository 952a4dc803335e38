"""A writer that is never closed, is forked, or works while the program ends."""

import contextlib
import gc
import io
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import rsse_compress as rsse
from tests.data import random_bytes

OLD = rsse.compress(b"old", 0, format="raw")
DATA = random_bytes(3 << 20)
FORK = multiprocessing.get_context("fork")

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


def leave_open(path, mode, status, wrapped=False):
    """Ends by returning if `status` is "return", by an error if it is "raise", or else exits."""
    file = rsse.open(path, mode, distortion=0, format="raw")
    file = io.TextIOWrapper(io.BufferedWriter(file), "ascii") if wrapped else file
    file.write("new" if wrapped else b"new")
    if status == "raise":
        raise KeyError
    if status != "return":
        raise SystemExit(status)


def left_in(path):
    assert list(path.parent.iterdir()) == [path]
    return rsse.decompress(path.read_bytes())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("runner", [threading.Thread, FORK.Process])
@pytest.mark.parametrize(("mode", "wrapped"), [("wb", False), ("ab", False), ("wb", True)])
def test_only_a_thread_or_process_that_ends_well_changes_the_path(
    path, runner, mode, wrapped, monkeypatch
):
    monkeypatch.setattr(threading, "excepthook", lambda arguments: None)
    for status in ("raise", "fatal", 1, 0, "return"):
        path.write_bytes(OLD)
        worker = runner(target=leave_open, args=(path, mode, status, wrapped))
        worker.start()
        worker.join()
        new = b"old" * (mode == "ab") + b"new"
        assert left_in(path) == (new if status in (0, "return") else b"old"), status


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["threads", "processes", "pool"])
def test_only_a_task_that_ends_well_changes_the_path(path, kind):
    def run_task(status):
        if kind == "pool":
            with contextlib.closing(FORK.Pool(1)) as pool:
                pool.apply_async(leave_open, (path, "wb", status))
            pool.join()
            return
        with ThreadPoolExecutor(1) if kind == "threads" else ProcessPoolExecutor(1, FORK) as pool:
            pool.submit(leave_open, path, "wb", status)

    for status, content in (("raise", b"old"), ("return", b"new")):
        run_task(status)
        gc.collect()
        assert left_in(path) == content


def test_a_writer_that_a_dead_thread_used_is_whole_only_if_closed(path, monkeypatch):
    def write_and_die(file):
        file.write(b"new")
        raise KeyError

    def used():
        file = rsse.open(path, "wb", distortion=0, format="raw")
        worker = threading.Thread(target=write_and_die, args=[file])
        worker.start()
        worker.join()
        return file

    monkeypatch.setattr(threading, "excepthook", lambda arguments: None)
    leave = sys.exit
    with pytest.warns(rsse.RSSEWarning, match="abandoned"):
        used()
    assert left_in(path) == b"old"
    used().close()
    assert (left_in(path), sys.exit) == (b"new", leave)


@pytest.mark.parametrize(
    ("ending", "content"),
    [
        ("sys.exit('fatal')", b"old"),
        ("sys.exit(0)", b"new"),
        ("exit()", b"new"),
        ("quit(code=3)", b"old"),
        ("leave()", b"new"),
        ("raise SystemExit(1)", None),
    ],
)
def test_the_exit_status_decides_and_an_unseen_one_loses_nothing(tmp_path, ending, content):
    script = f"""
import sys, rsse_compress as rsse
from sys import exit as leave
def main():
    global lasting
    lasting, local = rsse.open("a", "ab", **options), rsse.open("w", "wb", **options)
    lasting.write(b"new"), local.write(b"new")
    {ending}
main()
"""
    for name in "aw":
        (tmp_path / name).write_bytes(OLD)
    errors = run(script, tmp_path).stderr
    found = [rsse.decompress(each.read_bytes()) for each in sorted(tmp_path.iterdir())]
    if content:
        assert found == [b"old" + content * (content == b"new"), content]
    else:
        assert found == [b"old", b"new"] * 2
        assert all(str(each) in errors for each in tmp_path.glob("*.unclosed-*"))
