"""The rows of a .bed, which does not state its number of samples."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes

#: Rows are guessed from this much of a file.
HEAD_BYTES = 1 << 23
#: By byte: its four fields, as the bytes of one word.
FIELDS_OF = (np.arange(256)[:, None] >> [0, 2, 4, 6] & 3).astype(np.uint8).view(np.uint32).ravel()

_SURPRISE = 40  # bits: zeros that chance would give more often than this do not show padding
_LIKENESS_BYTES = 1 << 18
_FEWEST_ROWS = 4
_STANDS_OUT = 8  # standard deviations


@dataclass(frozen=True)
class BedRows:
    samples: int = 0  # 0 if they are not known
    is_stated: bool = False
    #: Where the padding does not show them: for each field of the file, whether it could pad.
    may_pad: NDArray[np.bool_] | None = None

    @property
    def width(self) -> int:
        """The bytes in a row."""
        return -(-self.samples // 4)

    def bytes_for(self, calls: int) -> int:
        return -(-calls * self.width // self.samples) if self.samples else -(-calls // 4)


def guess_rows(data: Bytes, is_whole: bool) -> BedRows:
    """From the zeros that pad each row, or else from the likeness of neighbouring sites.

    Padding is never taken for calls. Where it cannot be told, all that could be padding is kept.
    """
    ends_in_zero = data < 64
    widths = _padded_widths(ends_in_zero, is_whole)
    surprise = -math.log2(max(ends_in_zero.mean(), 1e-9)) if data.size else 0
    for width in widths:
        if surprise * (data.size // width) >= _SURPRISE:
            return BedRows(4 * width - _spare(data[width - 1 :: width]))
    if not widths:
        return BedRows(4 * _likeliest_width(data[:_LIKENESS_BYTES]))
    if not is_whole:
        return BedRows(4 * widths[0] - _spare(data[widths[0] - 1 :: widths[0]]))
    may_pad = np.zeros((data.size, 4), bool)
    for width in widths:
        may_pad[width - 1 :: width, 4 - _spare(data[width - 1 :: width]) :] = True
    return BedRows(4 * _likeliest_width(data[:_LIKENESS_BYTES]), may_pad=may_pad.ravel())


def _spare(last_bytes: Bytes) -> int:
    """The fields at the top of these bytes that are zero in all, up to three."""
    return min(3, (8 - int(last_bytes.max()).bit_length()) // 2)


def _padded_widths(ends_in_zero: NDArray[np.bool_], is_whole: bool) -> list[int]:
    """The widths at which every row ends in a zero field, from the least up."""
    size = ends_in_zero.size
    widths = np.flatnonzero(ends_in_zero[: size if is_whole else size // 16]) + 1
    if is_whole:
        widths = widths[size % widths == 0]
    else:
        for row in range(2, 17):  # a quick sieve
            widths = widths[ends_in_zero[row * widths - 1]]
    found: list[int] = []
    for width in widths.tolist():
        if all(width % less for less in found) and ends_in_zero[width - 1 :: width].all():
            found.append(width)
        if not is_whole and found:
            break
    return found


def _likeliest_width(data: Bytes) -> int:
    """The distance at which calls resemble each other far more than a byte nearer or further."""
    if data.size < 64:
        return 0
    signal = np.bitwise_count(data).astype(np.float32)
    spectrum = np.fft.rfft(signal - signal.mean(), 2 * data.size)
    likeness = np.fft.irfft(np.abs(spectrum) ** 2)[1 : data.size // _FEWEST_ROWS]
    peaks = -np.diff(likeness, 2)
    best, deviation = int(peaks.argmax()) + 2, 1.5 * np.median(np.abs(peaks))
    if peaks.max() <= _STANDS_OUT * deviation:
        return 0
    widths = np.flatnonzero(peaks > peaks.max() / 2) + 2
    return int(widths[best % widths == 0][0])  # sites two apart may be the most alike
