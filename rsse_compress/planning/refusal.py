"""Refusing a request that is out of reach, with the nearest that works."""

import dataclasses

from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.errors import OptionError, Phrase, settings
from rsse_compress.planning import offers
from rsse_compress.planning.levels import SLOWEST_PACE
from rsse_compress.planning.request import BOUNDED_CHANNELS, Request

_LONGEST_MIXTURE = 63  # to suggest: longer ones take too long to weigh


def refusal(request: Request, block: int, trouble: str, pace: float = SLOWEST_PACE) -> OptionError:
    """The error for blocks of this length.

    A remedy keeps the distortion, is within `pace`, and goes with the other options as they are.
    """
    remedies = _shorter_block(request, block, pace) + _long_schemes(request, block)
    advice = "use a shorter block"
    if remedies:
        advice = "the nearest that works is " + Phrase(", or ").join(
            settings(**each) for each in remedies
        )
        advice += Phrase(", without {--code}") if request.options.code is not None else ""
    return OptionError(
        Phrase(
            "{--scheme:{scheme}} on blocks of {block} would {trouble}; {advice}",
            scheme=request.options.scheme,
            block=block,
            trouble=trouble,
            advice=advice,
            remedies=remedies,
        )
    )


def _shorter_block(request: Request, block: int, pace: float) -> list[dict[str, object]]:
    """The longest one that works, by the named scheme if its cost has a closed form."""
    if not isinstance(request.options.channel, str):  # a law that is given in full has its block
        return []
    if request.options.channel_name in BOUNDED_CHANNELS:
        longest = min(block - 1, MAX_CODE_LENGTH)
    elif request.options.channel_name == "symmetric":
        longest = min(2 ** (block.bit_length() - 1) - 1, _LONGEST_MIXTURE)
    else:
        return []
    terms = dataclasses.replace(request.terms, code=None, index_code="auto")
    if not any(entry.closed_form for entry in offers.allowed(terms, is_long=False)):
        terms = dataclasses.replace(terms, scheme="auto")
    entries = offers.allowed(terms, is_long=False)
    for channel in map(request.channel, range(longest, 0, -1)):
        if any(each.pace <= pace for each in offers.in_closed_form(terms, channel, entries)):
            radius = {} if request.options.radius is None else {"radius": channel.bound}
            return [{"scheme": terms.scheme, "block": channel.block, **radius}]
    return []


def _long_schemes(request: Request, block: int) -> list[dict[str, object]]:
    terms = dataclasses.replace(request.terms, scheme="auto", code=None)
    channel = request.channel(block)
    return [
        {"scheme": entry.name, "block": block}
        for entry in offers.allowed(terms, is_long=True)
        if entry.name != request.options.scheme and entry.load(terms).suits(channel)
    ]
