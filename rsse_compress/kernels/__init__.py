"""numba loops on plain arrays.

Importing numba takes most of a second, so a submodule loads when it is first used: write
`from rsse_compress import kernels`, then `kernels.packing.load_rows(...)`.
"""

import importlib.util
from typing import Any

#: Blocks in a track of the table search. It stands here so that planning loads no kernel.
TRACK = 4096


def __getattr__(name: str) -> Any:
    if name.startswith("_") or importlib.util.find_spec(f"{__name__}.{name}") is None:
        raise AttributeError(name)
    return importlib.import_module(f"{__name__}.{name}")
