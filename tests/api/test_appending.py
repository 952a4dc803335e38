"""Appending to a path that others use too."""

import fcntl
import multiprocessing
import shutil
import threading

import pytest

import rsse_compress as rsse
from rsse_compress.api.files import appending
from tests.data import random_bytes

OLD = rsse.compress(b"old", 0, format="raw")

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def append(path, data):
    with rsse.open(path, "ab", distortion=0, format="raw", threads=1) as file:
        file.write(data)


def read(path):
    with rsse.open(path) as file:
        return file.read()


@pytest.mark.parametrize("runner", [multiprocessing.get_context("fork").Process, threading.Thread])
def test_eight_that_append_50_frames_each_leave_all_400(tmp_path, runner, monkeypatch):
    monkeypatch.setattr(appending, "_COPY_BYTES", 1000)  # so that a frame takes several writes
    path = tmp_path / "x.rsse"
    size = 20_000
    frames = [number.to_bytes(2) + random_bytes(size - 2) for number in range(400)]

    def work(own):
        start.wait()
        for frame in own:
            append(path, frame)

    append(tmp_path / "compiled", frames[0])
    start = multiprocessing.get_context("fork").Barrier(8)
    workers = [runner(target=work, args=[frames[first::8]]) for first in range(8)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    whole = read(path)
    assert sorted(whole[at : at + size] for at in range(0, len(whole), size)) == frames


@pytest.mark.parametrize("mode", ["ab", "wb"])
@pytest.mark.parametrize("exists", [False, True])
def test_an_append_goes_to_the_file_that_is_there_when_it_ends(tmp_path, mode, exists):
    path = tmp_path / "x"
    if exists:
        path.touch()
    with rsse.open(path, "ab", distortion=0, format="raw") as file:
        file.write(b"new")
        with rsse.open(path, mode, distortion=0, format="raw") as other:
            other.write(b"other")
    assert read(path) == b"othernew"


def test_nothing_is_appended_to_a_frame_that_is_cut_short(tmp_path):
    (path := tmp_path / "x").write_bytes(OLD)
    file = rsse.open(path, "ab")
    path.write_bytes(OLD + OLD[:-9])
    for action in (file.close, lambda: rsse.open(path, "ab")):
        with pytest.raises(rsse.ContainerError, match="cut short"):
            action()
    assert path.read_bytes() == OLD + OLD[:-9]


def test_a_failed_append_leaves_no_trace(tmp_path, monkeypatch):
    def fill_the_disk(source, target, step):
        target.write(source.read(9))
        raise OSError("full")

    (old := tmp_path / "old").write_bytes(OLD)
    monkeypatch.setattr(shutil, "copyfileobj", fill_the_disk)
    for path in (old, tmp_path / "new"):
        with pytest.raises(OSError, match="full"):
            append(path, b"new")
    assert (list(tmp_path.iterdir()), old.read_bytes()) == ([old], OLD)


def test_a_reader_waits_for_a_frame_that_is_half_appended(tmp_path, monkeypatch):
    found = []
    reader = threading.Thread(target=lambda: found.append(read(path)))

    def copy_slowly(source, target, step):
        target.write(source.read(9))
        target.flush()
        reader.start()
        while reader.is_alive() and reader.ident not in appending._lockers:
            reader.join(0.001)
        target.write(source.read())

    (path := tmp_path / "x").write_bytes(OLD)
    monkeypatch.setattr(shutil, "copyfileobj", copy_slowly)
    append(path, b"new")
    reader.join()
    assert found == [b"oldnew"]


@pytest.mark.parametrize("lock", [fcntl.flock, fcntl.lockf])
def test_a_program_may_hold_its_own_lock_on_the_file(tmp_path, lock):
    with (path := tmp_path / "x").open("ab") as guard:
        lock(guard, fcntl.LOCK_EX)
        worker = threading.Thread(target=append, args=[path, b"new"], daemon=True)
        worker.start()
        worker.join(60)
        assert read(path) == b"new"
