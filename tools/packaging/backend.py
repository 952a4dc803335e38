"""setuptools' build backend, which for a wheel also asks for what compiles the kernels.

An editable install compiles none, so it needs nothing more.
"""

import os
import tomllib
from pathlib import Path
from typing import Any

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403


def get_requires_for_build_wheel(config_settings: dict[str, Any] | None = None) -> list[str]:
    requirements = build_meta.get_requires_for_build_wheel(config_settings)
    if os.environ.get("RSSE_BUILD_KERNELS") == "none":
        return requirements
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    dependencies = project["dependencies"]
    return requirements + [line for line in dependencies if line.startswith(("numba", "numpy"))]
