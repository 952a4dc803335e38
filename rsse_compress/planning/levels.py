"""How much time a level may take. A pace is the model's nanoseconds for each bit of input."""

import math
from collections.abc import Sequence

from rsse_compress.core.levels import LEVELS
from rsse_compress.core.symbols import TIGHT_WIDTHS
from rsse_compress.planning.offers import Candidate
from rsse_compress.planning.request import BOUNDED_CHANNELS, Request

SLOWEST_PACE = 20_000.0  # three minutes for each MiB
_LEAST_TAIL_PACE = 2.0  # a tail is too short to spread the cost of a block
_FULL_SAVING_PACE = 40.0  # what short blocks save within this pace is all that they can

#: The pace that short blocks may take, by level, under the name that earlier releases gave it.
PACES = {number: level.pace for number, level in LEVELS.items()}

# How many times the level's pace some kinds of job may take.
_WITH_STATES = 8  # a law that is no ball or sphere; a level may give its own pace less
_LOOSE = 10  # symbols that do not fill their bits
_FOR_TAILS = 4
_CHOSEN_BY_HAND = 25  # a block, a code or a scheme is named


def budget(request: Request, found: Sequence[Candidate]) -> float:
    """The level's pace, raised if need be to get most of the saving that is there to be had."""
    options = request.options
    level = LEVELS[options.level]
    if options.scheme != "auto" and options.block:
        return SLOWEST_PACE
    factor = _allowance(request)
    if options.block or options.scheme != "auto":
        factor *= _CHOSEN_BY_HAND
    known = [
        each
        for each in found
        if not each.offer.is_floor and each.pace <= _FULL_SAVING_PACE * factor
    ]
    rates = [each.offer.cost.bits / each.channel.block for each in known]
    uncompressed = math.log2(request.alphabet)
    saving = level.least_saving * (uncompressed - min(rates, default=0))
    enough = uncompressed - saving + 1e-9
    paces = (each.pace for each, rate in zip(known, rates, strict=True) if rate <= enough)
    pace = level.pace * factor
    if _has_states(request):
        pace *= level.states / _WITH_STATES
    return min(max(pace, min(paces, default=0)), SLOWEST_PACE)


def tail_budget(request: Request) -> float:
    """The pace of the short block that ends each row."""
    pace = max(_FOR_TAILS * LEVELS[request.options.level].pace, _LEAST_TAIL_PACE)
    return pace * _allowance(request)


def _has_states(request: Request) -> bool:
    return request.options.channel_name not in BOUNDED_CHANNELS


def _allowance(request: Request) -> int:
    factor = _WITH_STATES if _has_states(request) else 1
    return factor if request.alphabet in TIGHT_WIDTHS else factor * _LOOSE
