"""Finding the number of errors at which a frame has a given size, in few passes."""

import bisect
import math
from dataclasses import dataclass, field

from rsse_compress.methods.task import error_information

_TOLERANCE = 0.004  # of the size, and of the number of errors
_MOST_PASSES = 12
_FIRST_EFFICIENCY = 0.6  # the share of their information that errors are first taken to save
_FIRST_CUT = 8  # of a bracket that starts at no errors
_EDGE = 0.05  # of a bracket: a guess stays this far inside it


@dataclass
class ErrorSearch:
    """A secant search, not on the errors but on their information: size is nearly linear in that.

    >>> search = ErrorSearch(symbols=80_000, alphabet=2, most_errors=80_000, limit=5000)
    >>> while (errors := search.next_errors()) is not None:
    ...     search.sizes[errors] = round(10_000 - search.information(errors))
    >>> search.sizes
    {0: 10000, 21244: 1650, 8829: 4990}
    """

    symbols: int
    alphabet: int
    most_errors: int
    limit: int  # bytes
    sizes: dict[int, int] = field(default_factory=dict)  # of each pass so far, by its errors

    def information(self, errors: int) -> float:
        """In bytes. It rises past its peak, since forbidden changes make more errors of use."""
        past_peak = max(errors - self.symbols * (1 - 1 / self.alphabet), 0)
        return error_information(errors, self.symbols, self.alphabet) + past_peak / 8

    def next_errors(self) -> int | None:
        """What to try next, or None when the search is over."""
        sizes = self.sizes
        if not sizes:
            return 0
        enough = min((errors for errors in sizes if sizes[errors] <= self.limit), default=None)
        if enough is None:
            return self._beyond()
        too_few = max((errors for errors in sizes if errors < enough), default=enough)
        is_full = sizes[enough] >= (1 - _TOLERANCE) * self.limit
        is_narrow = enough - too_few <= max(_TOLERANCE * enough, 1)
        if is_full or is_narrow or len(sizes) >= _MOST_PASSES:
            return None
        return self._between(too_few, enough)

    def _beyond(self) -> int | None:
        """More errors than any pass so far, none of which fitted."""
        *earlier, last = self.sizes
        if last == self.most_errors:
            return None
        if earlier:
            aim = self._secant(earlier[-1], last)
        else:
            aim = (self.sizes[last] - self._target) / _FIRST_EFFICIENCY
        if aim is None or len(self.sizes) >= _MOST_PASSES // 2:
            aim = max(aim or 0, 2 * self.information(last))
        if len(self.sizes) >= _MOST_PASSES - 3:
            return self.most_errors
        return self._errors_at(aim, last + 1, self.most_errors)

    def _between(self, too_few: int, enough: int) -> int:
        """The last two passes know the slope best. Where they mislead, the bracket is halved.

        It is halved by ratio, since on sparse data the first few errors can save most of the size.
        """
        low, high = self.information(too_few), self.information(enough)
        aim = self._secant(*list(self.sizes)[-2:])
        if aim is None or not low < aim < high:
            aim = math.sqrt(low * high) or high / _FIRST_CUT
        elif len(self.sizes) >= _MOST_PASSES // 2:
            edge = _EDGE * (high - low)
            aim = min(max(aim, low + edge), high - edge)
        return self._errors_at(aim, too_few + 1, enough - 1)

    @property
    def _target(self) -> float:
        """The middle of the sizes that end the search."""
        return (1 - _TOLERANCE / 2) * self.limit

    def _secant(self, first: int, second: int) -> float | None:
        """The information at which the line through two passes meets the target, if it falls."""
        start = self.information(first)
        slope = (self.sizes[second] - self.sizes[first]) / (self.information(second) - start)
        return start + (self._target - self.sizes[first]) / slope if slope < 0 else None

    def _errors_at(self, information: float, fewest: int, most: int) -> int:
        return bisect.bisect_left(range(most), information, lo=fewest, key=self.information)
