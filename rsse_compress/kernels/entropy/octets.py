"""Fields of up to 32 bits, eight at a time, to and from a bit string.

Eight fields of w bits fill exactly w bytes, so every octet has the same layout within one vector.
"""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.kernels.entropy.packing import read_bits
from rsse_compress.kernels.runtime.jit import routine
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, look_up, store, swap_bytes

WIDEST = 32

#: Bytes that `pack` may touch past its last field.
SLACK = 32

load: Any = loader(Lanes(np.uint32, 8))
fill: Any = filler(Lanes(np.uint32, 8))

# Where a layout holds its rows of eight.
_WORD_OF_FIELD, _BIT_OF_FIELD, _FIELD_OF_WORD, _BIT_OF_WORD, _LATER_FIELDS = range(0, 40, 8)


@functools.cache
def layout_of(width: int) -> NDArray[np.uint32]:
    """Where each field starts among the 32-bit words, and each word among the fields.

    The later rows say how far down each following field lies in a word, less one bit.
    """
    lanes = np.arange(8)
    fields, bits = np.divmod(32 * lanes, width)
    later = [np.minimum(step * width - bits - 1, 31) for step in range(1, 8)]
    return np.concatenate([*np.divmod(width * lanes, 32), fields, bits, *later]).astype(np.uint32)


@routine
def unpack(data: Bytes, first: int, count: int, width: int, layout: Ints, out: Ints) -> None:
    """Read `count` fields from number `first` on, which is a multiple of 8."""
    words = load(layout, _WORD_OF_FIELD)
    up = load(layout, _BIT_OF_FIELD)
    down = fill(31) - up
    start = first // 8 * width
    octets = max(0, min(count // 8, (data.size - SLACK - start) // width))
    for octet in range(octets):
        string = swap_bytes(load(data, start + octet * width))
        aligned = look_up(string, words) << up | look_up(string, words + fill(1)) >> 1 >> down
        store(out, 8 * octet, aligned >> 32 - width)
    for index in range(8 * octets, count):
        out[np.uint64(index)] = read_bits(data, (first + index) * width, width)


@routine
def pack(values: Ints, first: int, count: int, width: int, layout: Ints, out: Bytes) -> None:
    """Write `count` fields from number `first` on. `values` is filled up to an octet with zeros."""
    for index in range(count, count + 7 & -8):
        values[np.uint64(index)] = 0
    fields = load(layout, _FIELD_OF_WORD)
    up = load(layout, _BIT_OF_WORD)
    second, third = load(layout, _LATER_FIELDS), load(layout, _LATER_FIELDS + 8)
    most = min(8, 30 // width + 2)  # fields that meet one word
    for octet in range(count + 7 >> 3):
        aligned = load(values, 8 * octet) << 32 - width
        halved = aligned >> 1  # so that a shift by 31 leaves nothing
        string = look_up(aligned, fields) << up
        string |= look_up(halved, fields + fill(1)) >> second
        string |= look_up(halved, fields + fill(2)) >> third
        for step in range(3, most):
            down = load(layout, _LATER_FIELDS + 8 * (step - 1))
            string |= look_up(halved, fields + fill(step)) >> down
        store(out, (first // 8 + octet) * width, swap_bytes(string))
