"""How many error patterns each type has, in proportion, even where the counts are too long."""

import decimal
import functools
import math
from collections.abc import Iterable
from decimal import Decimal

from rsse_compress.channels.base import Outcome, pattern_count

_LONGEST_COUNTED = 4096  # beyond it the counts have up to 2^25 bits, and take hours
_LARGEST_MASS = 1 << 128
_PRECISE = decimal.Context(prec=50, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
_STIRLING = (12, -360, 1260, -1680, 1188)  # the series in 1/x, 1/x^3, ... has these denominators
_STIRLING_FROM = 256  # from here on, what the series leaves out is under 2^-96


def proportional_counts(
    outcomes: Iterable[Outcome], block: int, alphabet: int
) -> dict[Outcome, int]:
    """Positive masses in proportion to `pattern_count`.

    They are exact on blocks of up to 4096 symbols. On longer ones each share is right to 2^-80,
    far below the 2^-62 to which a container rounds it. Decimals are the same on every processor.

    >>> masses = proportional_counts([(1_000_000,), (1_000_001,)], 4_000_000, 2)
    >>> round(masses[1_000_001,] / masses[1_000_000,], 6)
    2.999997
    """
    if block <= _LONGEST_COUNTED:
        return {outcome: pattern_count(outcome, block, alphabet) for outcome in outcomes}
    with decimal.localcontext(_PRECISE):
        logs = {
            outcome: -sum(map(_log_factorial, outcome), _log_factorial(block - sum(outcome)))
            for outcome in outcomes
        }
        peak = max(logs.values())
        return {
            outcome: max(1, int((log - peak).exp() * _LARGEST_MASS))
            for outcome, log in logs.items()
        }


@functools.lru_cache(maxsize=4096)
def _log_factorial(count: int) -> Decimal:
    if count <= _STIRLING_FROM:
        return Decimal(math.factorial(count)).ln()
    return _log_factorial(_STIRLING_FROM) + _stirling(count) - _stirling(_STIRLING_FROM)


@functools.lru_cache(maxsize=2)
def _stirling(count: int) -> Decimal:
    """ln count!, but for a constant."""
    x = Decimal(count)
    series = sum(1 / (divisor * x ** (2 * term + 1)) for term, divisor in enumerate(_STIRLING))
    return (x + Decimal("0.5")) * x.ln() - x + series
