"""How much time a level may take. A pace is the model's nanoseconds for each bit of input."""

import math
from collections.abc import Sequence

from rsse_compress.core.symbols import TIGHT_WIDTHS
from rsse_compress.planning.offers import Candidate
from rsse_compress.planning.request import BOUNDED_CHANNELS, Request

#: The pace that short blocks may take, by level.
PACES = {1: 0.117, 2: 0.2, 3: 1.2, 4: 6.0, 5: 40.0, 6: 60.0, 7: 100.0, 8: 200.0, 9: 400.0}
SLOWEST_PACE = 20_000.0  # three minutes for each MiB
_LEAST_TAIL_PACE = 2.0  # a tail is too short to spread the cost of a block
FIRST_LONG_LEVEL = 6
_LAST_FAST_LEVEL = 3

#: Whatever its pace, a level gets this share of the saving that level 5 could.
LEAST_SAVING = {1: 0.5, 2: 0.65, 3: 0.8, 4: 0.9}

# How many times the level's pace some kinds of job may take.
_WITH_STATES = 8  # a law that is no ball or sphere
_WITH_STATES_AT_SPEED = 2  # the same, up to the default level
_LOOSE = 10  # symbols that do not fill their bits
_FOR_TAILS = 4
_CHOSEN_BY_HAND = 25  # a block, a code or a scheme is named


def budget(request: Request, found: Sequence[Candidate]) -> float:
    """The level's pace, raised if need be to get most of the saving that is there to be had."""
    options = request.options
    if options.scheme != "auto" and options.block:
        return SLOWEST_PACE
    factor = _allowance(request)
    if options.block or options.scheme != "auto":
        factor *= _CHOSEN_BY_HAND
    known = [each for each in found if not each.offer.is_floor and each.pace <= PACES[5] * factor]
    rates = [each.offer.cost.bits / each.channel.block for each in known]
    uncompressed = math.log2(request.alphabet)
    saving = LEAST_SAVING.get(options.level, 1) * (uncompressed - min(rates, default=0))
    enough = uncompressed - saving + 1e-9
    paces = (each.pace for each, rate in zip(known, rates, strict=True) if rate <= enough)
    pace = PACES[options.level] * factor
    if _has_states(request) and options.level <= _LAST_FAST_LEVEL:
        pace *= _WITH_STATES_AT_SPEED / _WITH_STATES
    return min(max(pace, min(paces, default=0)), SLOWEST_PACE)


def tail_budget(request: Request) -> float:
    """The pace of the short block that ends each row."""
    pace = max(_FOR_TAILS * PACES[request.options.level], _LEAST_TAIL_PACE)
    return pace * _allowance(request)


def _has_states(request: Request) -> bool:
    return request.options.channel_name not in BOUNDED_CHANNELS


def _allowance(request: Request) -> int:
    factor = _WITH_STATES if _has_states(request) else 1
    return factor if request.alphabet in TIGHT_WIDTHS else factor * _LOOSE
