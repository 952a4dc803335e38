"""The option `importance`: a weight for each symbol, or weights that broadcast."""

import mmap
import os
from typing import Any

import numpy as np

from rsse_compress.errors import OptionError, Phrase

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

    def _check_range(self) -> None:
        in_memory_order = self.weights.T if self.weights.flags.f_contiguous else self.weights
        flat = in_memory_order.reshape(-1) if self.weights.flags.forc else in_memory_order.flat
        for start in range(0, self.weights.size, _STEP):
            if not (least := flat[start : start + _STEP].min()) >= 0:
                advice = "; for signed numbers, give their absolute values" if least < 0 else ""
                raise OptionError(
                    Phrase(
                        "{--importance} must hold weights from 0 to infinity, not {least}{advice}",
                        least=least,
                        advice=advice,
                    )
                )
            self.release_pages()

    def release_pages(self) -> None:
        """Call after reading a part: a mapped file's pages count as this process's memory."""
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
        raise OptionError(
            Phrase("{--importance} must be an array of real numbers, or a .npy file of them")
        )
    return array
