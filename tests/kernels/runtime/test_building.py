"""Kernels that are built into the package, and the variants for each kind of processor."""

import shutil

import pytest

from rsse_compress.kernels.runtime import building, processors, warming
from tests.kernels.runtime import jobs
from tests.kernels.runtime.elsewhere import PACKAGE, compiles, copy_package, run

BEST = processors.best_variant()


@pytest.mark.parametrize("linker", ["cc", "no-such-linker"])
def test_built_kernels_need_no_compiler_and_give_the_same_bytes(linker, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", linker)
    built = copy_package(tmp_path) / "kernels" / "built"
    building.build(built, warming.all_kernels(), [BEST])
    is_linked = processors.IS_LINKABLE and shutil.which(linker) is not None
    assert [path.is_file() for path in built.iterdir()] == [is_linked]
    script = f"""
import sys
import rsse_compress
sys.path.append({str(PACKAGE.parent)!r})
from rsse_compress.kernels.runtime import warming
from tests.kernels.runtime import jobs
print(jobs.digest(), warming.warm()[1:], sorted({{"numba", "llvmlite"}} & set(sys.modules)))
"""
    ran = run(script, tmp_path, RSSE_CACHE_DIR=tmp_path / "cache")
    assert ran.output == f"{jobs.digest()} (0, 0, None) {[] if is_linked else ['llvmlite']}"
    assert not (tmp_path / "cache").exists()


def test_the_bytes_do_not_depend_on_the_processor():
    """One process tries every variant that can run here, so that numba does its part once."""
    script = """
import os
from rsse_compress.kernels.runtime import processors, warming
from tests.kernels.runtime import jobs
for variant in processors.VARIANTS[processors.VARIANTS.index(processors.best_variant()) :]:
    os.environ["RSSE_PROCESSOR"] = variant.name
    processors.best_variant.cache_clear()
    assert processors.best_variant() == variant
    for kernel in warming.all_kernels():
        kernel._run = None
    print(jobs.digest())
"""
    count = len(processors.VARIANTS) - processors.VARIANTS.index(BEST)
    assert run(script).output.split() == [jobs.digest()] * count


def test_another_platform_compiles_as_numba_does_and_takes_no_library(tmp_path):
    before = (
        "import sys, numpy, llvmlite.binding, numba; real, sys.platform = sys.platform, 'other'\n"
    )
    before += "from rsse_compress.kernels.runtime import processors; sys.platform = real\n"
    before += "assert not processors.IS_LINKABLE"
    assert compiles(before, RSSE_CACHE_DIR=tmp_path)
    assert [path.name.split("-")[0] for path in tmp_path.iterdir()] == ["other"]
