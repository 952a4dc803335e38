"""Sixteen neighbouring columns at a time."""

from typing import Any

import numpy as np

from rsse_compress.kernels.runtime.jit import inline, intrinsic
from rsse_compress.kernels.runtime.lanes import Lanes, converter, filler, loader

COLUMNS = 16

load, fill = loader(Lanes(np.int16, COLUMNS)), filler(Lanes(np.int16, COLUMNS))
load_wide, fill_wide = loader(Lanes(np.int32, COLUMNS)), filler(Lanes(np.int32, COLUMNS))
to_bytes, to_short, to_wide = converter(np.uint8), converter(np.int16), converter(np.int32)
_load_bytes = loader(Lanes(np.uint8, COLUMNS))


def _chooser(comparison: str) -> Any:
    """`where(a, b, yes, no)`: `yes` in the lanes in which the comparison of a and b holds."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed(comparison, *args[:2]), *args[2:])

    return intrinsic(lambda _, a, b, yes, no: (yes(a, a, yes, yes), emit))


where_equal, where_less = _chooser("=="), _chooser("<")


@inline
def load_bytes(array: Any, index: int) -> Any:
    return to_short(_load_bytes(array, index))


@inline
def minimum(a: Any, b: Any) -> Any:
    return where_less(a, b, a, b)


@inline
def maximum(a: Any, b: Any) -> Any:
    return where_less(a, b, b, a)


@inline
def look_up(table: Any, first: int, step: int, count: int, codes: Any) -> Any:
    """table[first + step * code] in each lane. There are so few codes that each gets a turn."""
    found = fill(table[np.uint64(first)])
    for code in range(1, count):
        found = where_equal(codes, fill(code), fill(table[np.uint64(first + step * code)]), found)
    return found
