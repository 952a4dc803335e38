"""No writable folder, a zip, threads, a fork, racing first runs, an old processor."""

import hashlib
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import rsse_compress as rsse
from tests.data import random_bytes
from tools.corpus import forge

DATA = random_bytes(60_000)
ROUND_TRIP = """
import hashlib, logging, sys
import rsse_compress as rsse
logging.basicConfig(level=logging.INFO)
container = rsse.compress(sys.stdin.buffer.read(), seed=1, **eval(sys.argv[1]))
print(hashlib.sha256(container + rsse.decompress(container)).hexdigest())
"""


def digest(options):
    container = rsse.compress(DATA, seed=1, **options)
    return hashlib.sha256(container + rsse.decompress(container)).hexdigest()


def elsewhere(options, script=ROUND_TRIP, cwd=None, **variables):
    """The digest that another process gets, and whether it compiled."""
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    done = subprocess.run(
        [sys.executable, "-c", script, repr(options)],
        input=DATA,
        capture_output=True,
        cwd=cwd,
        env={**environment, **{name: str(value) for name, value in variables.items()}},
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().strip(), b"compiling the kernels" in done.stderr


def test_first_runs_race_and_leave_a_good_cache(tmp_path):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: elsewhere({}, RSSE_CACHE_DIR=tmp_path), range(2)))
    assert runs == [(digest({}), True)] * 2
    assert elsewhere({}, RSSE_CACHE_DIR=tmp_path) == (digest({}), False)
    assert not list(tmp_path.rglob("*polar*"))
    cached = sorted(tmp_path.rglob("*rice*.bin"))
    assert cached
    for index, path in enumerate(cached):
        path.write_bytes(path.read_bytes()[: 50 * index])
    assert elsewhere({}, RSSE_CACHE_DIR=tmp_path) == (digest({}), True)


def test_it_needs_no_writable_folder(tmp_path):
    """Files stand where the folders would be, which stops even the superuser."""
    package, blocked = tmp_path / "rsse_compress", tmp_path / "file"
    shutil.copytree(
        Path(rsse.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    for path in (
        blocked,
        *(marker.with_name("__pycache__") for marker in package.rglob("__init__.py")),
    ):
        path.touch()
    before = sorted(tmp_path.rglob("*"))
    script = f"import tempfile; tempfile.tempdir = {str(blocked)!r}{ROUND_TRIP}"
    script += f"assert rsse.__file__.startswith({str(package)!r})"
    assert elsewhere({"distortion": 0}, script, tmp_path, HOME=blocked) == (
        digest({"distortion": 0}),
        True,
    )
    assert sorted(tmp_path.rglob("*")) == before


def test_it_runs_from_a_zip_with_numba_switched_off(tmp_path):
    archive = shutil.make_archive(
        tmp_path / "package", "zip", Path(rsse.__file__).parents[1], "rsse_compress"
    )
    script = f"import sys; sys.path.insert(0, {archive!r}){ROUND_TRIP}"
    script += f"assert rsse.__file__.startswith({archive!r})\n"
    script += (
        "rsse.plan(level=9); rsse.plan(channel='cover'); rsse.plan(scheme='polar', block=64)\n"
    )
    script += "import numba; assert numba.njit(digest := lambda: 0) is digest"
    found = elsewhere({"distortion": 0}, script, tmp_path, NUMBA_DISABLE_JIT=1, HOME=tmp_path)
    assert found == (digest({"distortion": 0}), True)


@pytest.mark.parametrize("options", [{}, {"scheme": "bch", "block": 63, "radius": 6}], ids=str)
def test_the_bytes_do_not_depend_on_the_processor(options, tmp_path):
    assert elsewhere(options, RSSE_PROCESSOR="baseline", RSSE_CACHE_DIR=tmp_path)[0] == digest(
        options
    )


def test_threads_share_plans_and_kernels():
    jobs = [{}, {"level": 6}, {"scheme": "grsse", "block": 14, "radius": 4}, {"alphabet": 4}] * 3
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(digest, jobs)) == [digest(options) for options in jobs]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_uses_threads_again():
    container = forge.compress(DATA, 30_000, 2, seed=1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert (
            pool.apply_async(forge.compress, (DATA, 30_000, 2), {"seed": 1}).get(120) == container
        )
