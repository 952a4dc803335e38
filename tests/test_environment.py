"""A zip, threads and a fork. tests/kernels/runtime has the cache, the wheel and the processors."""

import hashlib
import multiprocessing
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import rsse_compress as rsse
from tests.data import random_bytes
from tests.kernels.runtime import jobs
from tests.kernels.runtime.elsewhere import PACKAGE, run
from tools.corpus import forge

DATA = random_bytes(60_000)


def digest(options):
    container = rsse.compress(DATA, seed=1, **options)
    return hashlib.sha256(container + rsse.decompress(container)).hexdigest()


def test_it_runs_from_a_zip(tmp_path):
    expected = jobs.digest()
    archive = shutil.make_archive(tmp_path / "package", "zip", PACKAGE.parent, PACKAGE.name)
    script = f"""
import sys
sys.path.insert(0, {archive!r})
import rsse_compress as rsse
from tests.kernels.runtime import jobs
assert rsse.__file__.startswith({archive!r})
rsse.plan(channel="cover"), rsse.plan(scheme="polar", block=64)
print(jobs.digest())
"""
    assert run(script).output == expected


def test_threads_share_plans_and_kernels():
    cases = [{}, {"level": 6}, {"scheme": "grsse", "block": 14, "radius": 4}, {"alphabet": 4}] * 3
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(digest, cases)) == [digest(options) for options in cases]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_uses_threads_again():
    container = forge.compress(DATA, 30_000, 2, seed=1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert (
            pool.apply_async(forge.compress, (DATA, 30_000, 2), {"seed": 1}).get(120) == container
        )
