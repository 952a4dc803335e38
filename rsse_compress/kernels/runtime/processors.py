"""The kinds of processor that kernels are compiled for. Every variant gives the same output."""

import functools
import os
import platform
import sys
from typing import NamedTuple

import numpy  # noqa: F401  (it has asked the processor and the system what can run)


class Variant(NamedTuple):
    name: str
    cpu: str  # LLVM's name
    features: tuple[str, ...]  # those that kernels may ask for, or that `cpu` lacks
    needs: tuple[str, ...]  # NumPy's names for what the processor must have


_AVX2 = ("sse4.1", "avx2", "bmi2")
_AVX512 = (*_AVX2, "avx512f", "avx512vbmi", "avx512vbmi2", "avx512bitalg", "avx512vpopcntdq")

#: The machine code of one platform is of no use to another, even with the same processor.
PLATFORM = f"{sys.platform}-{platform.machine().lower()}"

#: Where kernels are tested in a shared library. Elsewhere llvmlite loads them, as it does numba's.
IS_LINKABLE = PLATFORM == "linux-x86_64" and sys.maxsize >> 32 != 0

#: The best first. The last runs everywhere.
VARIANTS = (
    (
        Variant("avx512", "x86-64-v4", _AVX512, ("AVX512_SKX", "AVX512_ICL")),
        Variant("avx2", "x86-64-v3", _AVX2, ("AVX2", "FMA3")),
        Variant("baseline", "x86-64", (), ()),
    )
    if PLATFORM.endswith(("x86_64", "amd64")) and sys.maxsize >> 32
    else (Variant("baseline", "generic", (), ()),)
)


@functools.cache
def best_variant() -> Variant:
    """The best that this processor runs, but none above the one that RSSE_PROCESSOR names."""
    present = getattr(sys.modules.get("numpy._core._multiarray_umath"), "__cpu_features__", {})
    names = [variant.name for variant in VARIANTS]
    limit = os.environ.get("RSSE_PROCESSOR")
    allowed = VARIANTS[names.index(limit) :] if limit in names else VARIANTS
    # Newer NumPy also knows the whole level, which an emulator with AVX2 may lack a part of.
    if not present.get("X86_V3", True):
        return VARIANTS[-1]
    return next(variant for variant in allowed if all(map(present.get, variant.needs)))
