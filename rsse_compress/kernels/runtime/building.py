"""Puts machine code for every kernel into this copy of the package. A wheel's build runs it.

    python -m rsse_compress.kernels.runtime.building [all|host]

It compiles through the cache, so a second build costs only what has changed.
"""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from rsse_compress.kernels.runtime import cache, loading, processors, warming
from rsse_compress.kernels.runtime.jit import Kernel
from rsse_compress.kernels.runtime.processors import Variant


def _link(objects: Sequence[Path], library: Path) -> bool:
    """Make one shared library of the cached objects. False if there is no toolchain that can."""
    if not processors.IS_LINKABLE:
        return False
    with tempfile.TemporaryDirectory() as scratch:
        plain = [Path(scratch, f"{path.stem}.o") for path in objects]
        for source, target in zip(objects, plain, strict=True):
            target.write_bytes(cache.read(source) or b"damaged")
        linker = shlex.split(os.environ.get("CC") or "cc")
        try:
            subprocess.run([*linker, "-shared", "-o", library, *plain, "-lm"], check=True)
            ctypes.CDLL(str(library))  # a cross-compiler, say, makes one that does not load
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"no shared library ({type(error).__name__}): llvmlite will load the kernels")
            library.unlink(missing_ok=True)
            return False
    return True


def build(destination: Path, wanted: Sequence[Kernel], variants: Sequence[Variant]) -> None:
    """Write for each variant a shared library or, with no linker, a folder of objects."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = cache.folder() or Path(scratch)
        warming.fill(folder, wanted, variants)
        destination.mkdir(parents=True, exist_ok=True)
        for variant in variants:
            objects = [folder / warming.name_of(kernel, variant) for kernel in wanted]
            if not _link(objects, loading.library_path(destination, variant)):
                for path in objects:
                    copy = destination / path.relative_to(folder)
                    copy.parent.mkdir(exist_ok=True)
                    shutil.copyfile(path, copy)


if __name__ == "__main__":
    chosen = [processors.best_variant()] if sys.argv[1:] == ["host"] else processors.VARIANTS
    build(loading.BUILT, warming.all_kernels(), chosen)
