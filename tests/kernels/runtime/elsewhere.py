"""Running a script in another process, which has loaded no kernel yet."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import rsse_compress

PACKAGE = Path(rsse_compress.__file__).parent

#: Runs one kernel, which is quick to compile.
SMALL_JOB = """
import numpy as np
from rsse_compress.kernels.entropy import packing
def small_job():
    out = np.zeros(4, np.uint8)
    packing.pack_values(np.arange(16, dtype=np.uint8) % 4, 2, out)
    assert out.tolist() == [0b00011011] * 4
"""


class Ran(NamedTuple):
    output: str
    compiled: bool


def run(script, cwd=PACKAGE.parent, **variables):
    """A variable that is None is taken away."""
    environment = {**os.environ, **variables}
    done = subprocess.run(
        [sys.executable, "-c", f"import logging; logging.basicConfig(level='INFO')\n{script}"],
        capture_output=True,
        text=True,
        cwd=cwd,
        env={name: str(value) for name, value in environment.items() if value is not None},
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return Ran(done.stdout.strip(), "compiling the kernels" in done.stderr)


def compiles(before="", after="", **settings):
    """Whether the small job had to compile its kernel."""
    return run(f"{before}\n{SMALL_JOB}\nsmall_job()\n{after}", **settings).compiled


def copy_package(folder):
    """A script that runs in `folder` imports the copy."""
    return shutil.copytree(PACKAGE, folder / PACKAGE.name)
