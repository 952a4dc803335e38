"""The decorators that kernels are written with. Importing or applying them loads no numba.

So a kernel module must touch numba and llvmlite only inside functions that the compiler calls,
through the `ir` and `types` of this module.
"""

import functools
import importlib
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from rsse_compress.kernels.runtime import loading, sources

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class _LateModule:
    """Stands for a module, and imports it when it is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):  # doctest and the like examine every global
            raise AttributeError(attribute)
        return getattr(importlib.import_module(self._name), attribute)


ir: Any = _LateModule("llvmlite.ir")
types: Any = _LateModule("numba.core.types")


class Routine:
    """A function that kernels call. Its attributes have the names that numba's inliner reads."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.py_func = function
        self.targetoptions = options


class Intrinsic:
    """An operation that writes LLVM instructions. `typer` is as numba's `intrinsic` takes it."""

    def __init__(self, typer: Callable[..., Any]) -> None:
        self.typer = typer


class Kernel(Routine):
    """An entry point. Its machine code is found, or made, when it is first called."""

    def __init__(self, function: Callable[..., Any]) -> None:
        if function.__qualname__ != function.__name__:  # its name would not tell its code
            raise TypeError(f"the kernel {function.__qualname__} must stand at module level")
        super().__init__(function)
        functools.update_wrapper(self, function)
        self.name = f"{function.__module__}.{function.__name__}"
        # Read now: by the first call, an upgrade may have put other source in its place.
        self.digest = sources.digest(function.__module__)
        self._run: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self._run is None:
            self._run = loading.load(self)
        return self._run(*arguments, **keywords)

    def __reduce__(self) -> str:
        return self.py_func.__name__


def kernel(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """An entry point, which runs without the GIL, compiled for the types of its annotations.

    `signatures` lists the types. A kernel cannot allocate: without reference counting, passing an
    array costs nothing. It checks no index, and may be given a read-only array that it only reads.
    """
    return Kernel(function)


def routine(function: Callable[..., Any]) -> Any:
    """A function for kernels to call, compiled for whatever types they give it."""
    return Routine(function)


def inline(function: Callable[..., Any]) -> Any:
    """A routine that is always merged into its caller."""
    return Routine(function, forceinline=True)


def pasted(function: Callable[..., Any]) -> Any:
    """A routine that is merged into its caller before types are inferred."""
    return Routine(function, inline="always")


def intrinsic(typer: Callable[..., Any]) -> Any:
    return Intrinsic(typer)


def constant_table(make: Callable[[], Any]) -> Any:
    """A function that gives kernels the array that `make` returns. Only the compiler calls that."""

    def typer(typing_context: Any) -> Any:
        array = make()
        kind = typing_context.resolve_value_type(array).copy(readonly=True)
        return kind(), lambda context, builder, *_: context.make_constant_array(
            builder, kind, array
        )

    return Intrinsic(typer)
