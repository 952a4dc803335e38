"""numba loops on plain arrays.

Importing a kernel module loads no numba: see `runtime/jit.py`.
"""

import importlib.util
from collections.abc import Callable
from typing import Any

#: Blocks in a track of the table search. It stands here so that planning loads no kernel.
TRACK = 4096

#: The most bits that one unaligned word can give or take at any bit position.
STEP = 56


def on_first_use(package: str) -> Callable[[str], Any]:
    """A package's `__getattr__`, which imports the submodule of that name."""

    def load(name: str) -> Any:
        if name.startswith("_") or importlib.util.find_spec(f"{package}.{name}") is None:
            raise AttributeError(name)
        return importlib.import_module(f"{package}.{name}")

    return load


__getattr__ = on_first_use(__name__)
