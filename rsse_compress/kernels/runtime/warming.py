"""Compiling all kernels ahead of their use, on several processes."""

import concurrent.futures
import gc
import importlib
import itertools
import multiprocessing
import os
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rsse_compress import kernels
from rsse_compress.kernels.runtime import cache, loading, processors, signatures
from rsse_compress.kernels.runtime.jit import Kernel
from rsse_compress.kernels.runtime.processors import Variant

Progress = Callable[[int, int], None]

_COMPILER_ONLY = {f"{__package__}.{name}" for name in ("backend", "compiler", "lane_type")}


class Warmed(NamedTuple):
    """How many kernels came with the package, were in the cache, and were compiled now."""

    built: int
    cached: int
    compiled: int
    folder: Path | None  # the cache, if it is needed


def all_kernels() -> list[Kernel]:
    found = []
    for module in pkgutil.walk_packages(kernels.__path__, f"{kernels.__name__}."):
        if module.name not in _COMPILER_ONLY:
            values = vars(importlib.import_module(module.name)).values()
            found += [value for value in values if isinstance(value, Kernel)]
    return sorted(set(found), key=lambda kernel: kernel.name)


def name_of(kernel: Kernel, variant: Variant) -> Path:
    symbol = loading.symbol_of(kernel)
    if symbol is None:
        raise OSError("kernels cannot be kept, since their source cannot be read")
    return loading.object_name(variant, symbol)


def _compile(jobs: list[tuple[Kernel, Variant, Path]]) -> int:
    from rsse_compress.kernels.runtime import compiler

    for kernel, variant, path in jobs:
        signature = signatures.signature_of(kernel.py_func)
        cache.write(path, compiler.machine_code(kernel, signature, path.stem, variant))
    return len(jobs)


def _on_processes(groups: list[list[tuple[Kernel, Variant, Path]]]) -> Iterator[int]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = min(cores or 1, len(groups), 8)
    if count <= 1:
        yield from map(_compile, groups)
        return
    # numba makes many objects and frees few: collecting them as usual takes a tenth of the time.
    spawn = multiprocessing.get_context("spawn")
    pool = concurrent.futures.ProcessPoolExecutor(count, spawn, gc.set_threshold, (200_000,))
    try:
        for job in concurrent.futures.as_completed([pool.submit(_compile, g) for g in groups]):
            yield job.result()
    finally:
        pool.shutdown(cancel_futures=True)


def fill(
    folder: Path,
    wanted: Sequence[Kernel],
    variants: Sequence[Variant],
    progress: Progress | None = None,
) -> int:
    """Compile what the folder lacks, and return how much that was."""
    jobs = [(k, variant, folder / name_of(k, variant)) for k in wanted for variant in variants]
    jobs = [job for job in jobs if cache.read(job[2]) is None]
    # The kernels of a module share routines, which one process lowers only once.
    by_module = itertools.groupby(jobs, lambda job: job[0].py_func.__module__)
    done = 0
    for count in _on_processes([list(group) for _, group in by_module]):
        done += count
        if progress:
            progress(done, len(jobs))
    return done


def _is_built(kernel: Kernel, variant: Variant) -> bool:
    name = name_of(kernel, variant)
    return bool(loading.linked_address(name.stem) or cache.read(loading.BUILT / name))


def warm(progress: Progress | None = None) -> Warmed:
    """Fill the cache with the kernels that this installation has not built for this processor.

    `progress` gets the number compiled so far, and their total.
    """
    variant = processors.best_variant()
    every = all_kernels()
    missing = [kernel for kernel in every if not _is_built(kernel, variant)]
    if not missing:
        return Warmed(len(every), 0, 0, None)
    folder = cache.folder()
    if folder is None:
        raise OSError("no folder for the kernel cache can be written: set RSSE_CACHE_DIR")
    compiled = fill(folder, missing, [variant], progress)
    return Warmed(len(every) - len(missing), len(missing) - compiled, compiled, folder)
