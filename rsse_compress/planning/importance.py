"""The option `importance`: a weight for each symbol, or weights that broadcast."""

import math
import mmap
import os
from typing import Any

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.errors import OptionError

_STEP = 1 << 20  # weights to check at a time


class Importance:
    """Weights from 0 to infinity, checked. A file's are mapped, so that memory stays flat."""

    def __init__(self, weights: Any) -> None:
        if isinstance(weights, str | os.PathLike):
            weights = _mapped(os.fspath(weights))
        self.weights = _as_numbers(weights)
        self._check_range()

    def __repr__(self) -> str:
        return f"Importance(of shape {self.weights.shape})"

    def shape_for(self, shape: tuple[int | None, ...]) -> tuple[int | None, ...]:
        """The symbols' shape, if the weights broadcast to it. A first length of None is unknown.

        It stays unknown unless the weights have a length there.
        """
        own = (1,) * (len(shape) - self.weights.ndim) + self.weights.shape
        pairs = zip(own, shape, strict=True)
        if len(own) > len(shape) or any(
            its not in (None, mine) for mine, its in pairs if mine != 1
        ):
            shown = str(shape).replace("None", "any")
            raise OptionError(
                f"--importance has the shape {self.weights.shape}, "
                f"which does not broadcast to that of the symbols, {shown}"
            )
        if shape and shape[0] is None and own[0] != 1:
            return (own[0], *shape[1:])
        return shape

    def span(
        self, shape: tuple[int | None, ...], start: int, count: int, by_columns: bool = False
    ) -> Floats:
        """The weights of `count` symbols from `start`, in C's order or else in Fortran's.

        >>> Importance([1, 2, 3]).span((None, 3), start=4, count=4).tolist()
        [2.0, 3.0, 1.0, 2.0]
        """
        first, *others = self.shape_for(shape) or (1,)
        lengths = [length or 0 for length in others]
        if first is None:
            first = -(-(start + count) // max(1, math.prod(lengths)))
        whole = np.broadcast_to(self.weights, (first, *lengths))
        if start + count > whole.size:
            raise OptionError(
                f"--importance has weights for {whole.size} symbols, and the input has more"
            )
        weights = (whole.T if by_columns else whole).flat[start : start + count].astype(float)
        self._release_pages()
        return weights

    def _check_range(self) -> None:
        in_memory_order = self.weights.T if self.weights.flags.f_contiguous else self.weights
        flat = in_memory_order.reshape(-1) if self.weights.flags.forc else in_memory_order.flat
        for start in range(0, self.weights.size, _STEP):
            if not (least := flat[start : start + _STEP].min()) >= 0:
                advice = "; for signed numbers, give their absolute values" if least < 0 else ""
                raise OptionError(
                    f"--importance must hold weights from 0 to infinity, not {least}{advice}"
                )
            self._release_pages()

    def _release_pages(self) -> None:
        """The pages of a mapped file would otherwise count as this process's memory."""
        mapping = self.weights.base
        is_read_only = isinstance(self.weights, np.memmap) and self.weights.mode == "r"
        if is_read_only and isinstance(mapping, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            mapping.madvise(mmap.MADV_DONTNEED)


def _mapped(path: str) -> Any:
    try:
        return np.lib.format.open_memmap(path, mode="r")
    except OSError as error:
        raise OptionError(f"cannot read the weights {path}: {error.strerror}") from None
    except (ValueError, EOFError, SyntaxError, OverflowError):
        raise OptionError(f"the weights {path} are not a whole .npy file of numbers") from None


def _as_numbers(weights: Any) -> np.ndarray[Any, Any]:
    try:
        array = weights if isinstance(weights, np.memmap) else np.asarray(weights)
    except (TypeError, ValueError):
        array = None
    if array is None or array.dtype.kind not in "biuf":
        raise OptionError("--importance must be an array of real numbers, or a .npy file of them")
    return array
