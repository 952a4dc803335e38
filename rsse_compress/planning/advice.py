"""What to suggest where a plan falls short of the request. Each suggestion is planned first."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

from rsse_compress.container.limits import MAX_BLOCK
from rsse_compress.core.levels import LEVELS
from rsse_compress.errors import OptionError, Phrase, settings
from rsse_compress.planning.plan import Plan, make_plan


def why_no_errors(plan: Plan, symbols: int) -> Phrase | None:
    """If a distortion above 0 rounds down to no errors on so many symbols: why, and what helps.

    >>> from rsse_compress.planning.options import Options
    >>> why_no_errors(make_plan(Options(distortion=0.1)), symbols=8)
    '-D is too small for one error in 8 symbols'
    """
    request = plan.request
    if plan.radius is None or not request.distortion or not symbols or _may_err(plan, symbols):
        return None
    length = request.row or symbols
    if request.distortion * length < 1:
        span = f"a row of {length}" if request.row else f"{length} symbols"
        return Phrase("{-D} is too small for one error in {span}", span=span)
    cause = Phrase("{-D} is too small for these blocks")
    for change in _changes(plan, length):
        options = dataclasses.replace(request.options, **change)
        try:
            if _may_err(make_plan(options, request.alphabet, request.row), symbols):
                return cause + " (try " + settings(**change) + ")"
        except OptionError:
            continue
    return cause


def _may_err(plan: Plan, symbols: int) -> bool:
    length = min(plan.request.row or symbols, plan.block)
    return bool(plan.law.shortened(length).bound)


def _changes(plan: Plan, length: int) -> Iterator[dict[str, Any]]:
    """The least change first. Of the levels, only those with long blocks can add much radius."""
    options = plan.request.options
    if options.code is not None or not isinstance(options.channel, str):
        return
    if options.block is None:
        higher = (number for number in LEVELS if number > options.level)
        yield from ({"level": number} for number in higher if LEVELS[number].is_long)
    least = math.ceil(1 / plan.request.distortion)
    if least <= min(length, MAX_BLOCK):
        yield {"block": least}
