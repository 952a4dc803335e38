"""Puts the kernels' machine code into a wheel. All else about the package is in pyproject.toml.

RSSE_BUILD_KERNELS says for which processors: `all` (the default), `host` or `none`.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

PROCESSORS = os.environ.get("RSSE_BUILD_KERNELS") or "all"
if PROCESSORS not in ("all", "host", "none"):
    sys.exit(f"RSSE_BUILD_KERNELS must be all, host or none, not {PROCESSORS!r}")


class BuildWithKernels(build_py):
    def run(self) -> None:
        if self.editable_mode:  # the source will change, so kernels are compiled as they are used
            super().run()
            return
        # An earlier build may have left machine code, or modules that have since been deleted.
        shutil.rmtree(Path(self.build_lib, "rsse_compress"), ignore_errors=True)
        super().run()
        if PROCESSORS != "none":
            module = "rsse_compress.kernels.runtime.building"
            command = [sys.executable, "-B", "-m", module, PROCESSORS]
            if subprocess.run(command, cwd=self.build_lib).returncode:
                sys.exit(
                    "the kernels did not build; with RSSE_BUILD_KERNELS=none, runs compile them"
                )


class WheelForAnyPython(bdist_wheel):
    """The machine code calls nothing in Python, so it is tied to the platform alone."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


class WithMachineCode(Distribution):
    def has_ext_modules(self) -> bool:
        return PROCESSORS != "none"


setup(
    cmdclass={"build_py": BuildWithKernels, "bdist_wheel": WheelForAnyPython},
    distclass=WithMachineCode,
)
