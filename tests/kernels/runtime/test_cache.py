"""Kernels that are compiled at run time, and kept."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from rsse_compress.kernels.runtime import cache
from tests.kernels.runtime.elsewhere import PACKAGE, SMALL_JOB, compiles, run

NO_OTHER_CACHE = {"NUMBA_CACHE_DIR": None, "XDG_CACHE_HOME": None}


def test_first_runs_race_and_leave_a_good_cache(tmp_path):
    with ThreadPoolExecutor() as pool:
        assert any(list(pool.map(lambda _: compiles(RSSE_CACHE_DIR=tmp_path), range(2))))
    assert not compiles(
        after="import sys; assert 'numba' not in sys.modules", RSSE_CACHE_DIR=tmp_path
    )
    (path,) = tmp_path.glob("*/*")
    path.write_bytes(path.read_bytes()[:-1])
    assert compiles(RSSE_CACHE_DIR=tmp_path)
    assert cache.read(path)


def test_a_damaged_or_misnamed_file_is_not_read(tmp_path):
    path = tmp_path / "baseline" / "one.bin"
    cache.write(path, b"machine code")
    assert cache.read(path) == b"machine code"
    content = path.read_bytes()
    for other in (path.with_name("other.bin"), tmp_path / "avx2" / path.name):
        other.parent.mkdir(exist_ok=True)
        other.write_bytes(content)
        assert cache.read(other) is None
    for index in range(len(content)):
        for damaged in (content[:index], content[:index] + b"\xff\0" + content[index + 2 :]):
            path.write_bytes(damaged)
            assert cache.read(path) is None or damaged == content


def test_folders_are_searched_up_to_the_first_that_can_be_written(tmp_path, monkeypatch):
    frozen, writable, later = (tmp_path / name for name in "abc")
    for root in (frozen, writable, later):
        cache.write(root / "variant" / root.name, root.name.encode())
    monkeypatch.setattr(cache, "_candidates", lambda: iter([frozen, writable, later]))
    monkeypatch.setattr(cache, "folder", lambda: writable)
    assert [cache.find(Path("variant", name)) for name in "abc"] == [b"a", b"b", None]


def test_a_zip_needs_no_writable_folder_and_ignores_that_numba_is_switched_off(tmp_path):
    """A file stands where the folders would be, which stops even the superuser."""
    archive = shutil.make_archive(tmp_path / "package", "zip", PACKAGE.parent, PACKAGE.name)
    blocked = tmp_path / "file"
    blocked.touch()
    before = f"import sys, tempfile; sys.path.insert(0, {archive!r})\n"
    before += f"tempfile.tempdir = {str(blocked)!r}"
    after = f"assert packing.__file__.startswith({archive!r})\n"
    after += "import numba; assert numba.njit(small_job) is small_job"
    variables = {"HOME": blocked, "RSSE_CACHE_DIR": blocked, "NUMBA_DISABLE_JIT": 1}
    assert compiles(before, after, cwd=tmp_path, **variables, **NO_OTHER_CACHE)
    assert sorted(tmp_path.iterdir()) == [blocked, Path(archive)]


@pytest.mark.skipif(not hasattr(cache.os, "fork"), reason="needs fork")
def test_a_fork_waits_for_a_compilation_on_another_thread(tmp_path):
    script = f"""{SMALL_JOB}
import os, signal, threading, time
from rsse_compress.kernels.runtime import backend
started, object_code = threading.Event(), backend.object_code
def slowly(*arguments):
    started.set()
    time.sleep(0.2)
    return object_code(*arguments)
backend.object_code = slowly
threading.Thread(target=small_job).start()
started.wait()
if os.fork() == 0:
    signal.alarm(60)
    small_job()
    os._exit(0)
assert os.wait()[1] == 0
"""
    assert run(script, RSSE_CACHE_DIR=tmp_path).compiled


def test_bounds_checks_are_compiled_apart_and_raise(tmp_path):
    script = """
import numpy as np
from rsse_compress.kernels.entropy import packing
try:
    packing.store_rows(np.zeros((0, 1), np.int64), 8, 0, np.zeros(16, np.uint8)[:8], 64)
except RuntimeError as error:
    print(error)
"""
    ran = run(script, RSSE_CACHE_DIR=tmp_path, NUMBA_BOUNDSCHECK=1)
    assert ran.output.endswith("store_rows failed a check")
    assert ["_checked_" in path.name for path in tmp_path.glob("*/*")] == [True]
