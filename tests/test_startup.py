"""Imports are most of the time of a small job, so it loads only what it uses."""

from tests.data import random_bytes
from tests.kernels.runtime.elsewhere import run

#: Each takes several milliseconds, and raw bytes at the default level need none.
UNUSED = [
    "numpy.ma",
    "rich",
    "rsse_compress.api.functions",
    "rsse_compress.codes.cosets",
    "rsse_compress.formats.genotypes",
    "rsse_compress.formats.pnm",
    "rsse_compress.formats.text",
    "rsse_compress.kernels.coins.sending",
    "rsse_compress.kernels.mixing",
    "rsse_compress.kernels.polar",
    "rsse_compress.reports",
]

#: Defining a module of ours takes most of a millisecond. This is a tenth more than a job needs.
MOST_MODULES = 188


def test_a_small_job_imports_little(tmp_path):
    (tmp_path / "0").write_bytes(random_bytes(1000))
    for step, command in enumerate(["compress", "decompress"]):
        words = [command, "-qf", f"{tmp_path}/{step}", "-o", f"{tmp_path}/{step + 1}"]
        script = f"""
import sys
from rsse_compress.cli.main import run
assert run(None, {words!r}) == 0
print(*sys.modules)
"""
        if (ran := run(script)).compiled:  # which imports much more
            ran = run(script)
        modules = ran.output.split()
        assert [name for name in UNUSED if name in modules] == []
        assert sum(name.startswith("rsse_compress") for name in modules) <= MOST_MODULES
