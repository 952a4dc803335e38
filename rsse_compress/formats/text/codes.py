"""Numbers that stand for a missing value, such as the 9 among genotypes."""

import numpy as np

from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.formats.text.values import Mask

#: Far from the other values, these are codes even where they are not rare.
CUSTOMARY = (9, 99, 999, 9999, -9, -99, -999, -9999)

RARE = 0.15
_RARE_MINUS_ONE = 0.1
#: Up to so many values make a scale, with no gaps of its own.
_SCALE = 10


def _far_tail(numbers: Floats, counts: Ints) -> slice | None:
    """The values beyond the widest gap, if they are rare and the rest lie close together."""
    at = int(np.argmax(np.diff(numbers))) + 1
    tail, core = slice(at, None), slice(at)
    if counts[tail].sum() > counts[core].sum():
        tail, core = core, tail
    rest = numbers[core]
    if rest.size < 2 or counts[core].sum() < 4 * rest.size:
        return None
    step = np.sort(np.diff(rest))[(rest.size - 2) // 2]
    reach = 2 * step if rest.size <= _SCALE else max(2 * step, (rest[-1] - rest[0]) / 2)
    is_rare = counts[tail].sum() < RARE * counts.sum() or np.isin(numbers[tail], CUSTOMARY).all()
    return tail if is_rare and numbers[at] - numbers[at - 1] >= reach else None


def are_codes(numbers: Floats, counts: Ints) -> Mask:
    """Which of these distinct numbers, in rising order, are rare and far from the others.

    >>> are_codes(np.array([-9.0, 0, 1, 2, 7]), np.array([2, 40, 30, 20, 5])).tolist()
    [True, False, False, False, True]
    """
    left = np.arange(numbers.size)
    while left.size > 2 and (tail := _far_tail(numbers[left], counts[left])):
        left = np.delete(left, tail)
    # A rare -1 below 0, 1, ... is a code too. In signed data it is about as common as 1.
    if numbers[left[:3]].tolist() == [-1, 0, 1]:
        minus, _, plus = counts[left[:3]]
        if minus < _RARE_MINUS_ONE * counts[left].sum() and 4 * minus < plus:
            left = left[1:]
    return ~np.isin(np.arange(numbers.size), left)
