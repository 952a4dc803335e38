"""Choosing the offer with the least expected rate within a level's time."""

import functools
import math
from collections.abc import Sequence

from rsse_compress.channels.base import Channel
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.core.levels import LEVELS
from rsse_compress.planning import levels, offers
from rsse_compress.planning.offers import Candidate
from rsse_compress.planning.refusal import refusal
from rsse_compress.planning.request import Request
from rsse_compress.schemes.syndrome.offers import verbatim_offer

#: Below the levels of long blocks, a short one stays if it gets this share of a long one's saving.
_SHORT_IS_ENOUGH = 0.8


def choose(request: Request, ball: Candidate | None = None) -> Candidate:
    """The offer for whole blocks. Under `cover`, it saves at least as much as `ball` does."""
    options = request.options
    short = offers.for_blocks(request, is_long=False)
    budget = levels.budget(request, short)
    least_saving = 0.0
    if ball:
        short = [each for each in short if allows_as_much(each.channel, ball.channel)]
        budget = max(budget, ball.pace)
        least_saving = _saving(request.for_ball(), ball) - 1e-9
    best = cheapest(request, short, budget)
    wants_long = LEVELS[options.level].is_long
    long = []
    if wants_long or options.block or best is None:
        long = offers.for_blocks(request, is_long=True)
    if best and not long and _saving(request, best) < least_saving:
        long = offers.last_resorts(request)
    if rival := cheapest(request, long, levels.SLOWEST_PACE):
        share = 1 if wants_long else _SHORT_IS_ENOUGH
        least_saving = max(least_saving, share * _saving(request, rival))
        if best is None or _saving(request, best) < least_saving:
            best = rival
    best = best or cheapest(request, short, levels.SLOWEST_PACE)
    best = best or cheapest(request, offers.last_resorts(request), levels.SLOWEST_PACE)
    if best:
        return best
    if long:
        raise refusal(request, long[0].channel.block, "take hours")
    trouble = "take hours, or need a code that is out of reach"
    raise refusal(request, options.block or MAX_CODE_LENGTH, trouble)


def allows_as_much(channel: Channel, ball: Channel) -> bool:
    """A chunk that is coded against a prior keeps the plan's block and radius, and pays for them.

    So a covering code may have neither a shorter block nor a lower share of errors than the ball.
    """
    has_the_share = (channel.bound or 0) * ball.block >= (ball.bound or 0) * channel.block
    return channel.block >= ball.block and has_the_share


@functools.lru_cache(maxsize=1024)
def choose_tail(request: Request, channel: Channel) -> Candidate:
    """The offer for a last short block: a file has one, and under `per_row` each row has one."""
    found = [Candidate(channel, verbatim_offer(channel))]
    if _tail_may_be_long(request, channel):
        found += offers.for_other_length(request, channel, is_long=True)
    if not request.row:
        return min(found, key=_bits_with_decoder)
    short = offers.for_other_length(request, channel, is_long=False)
    found += [each for each in short if each.pace <= levels.tail_budget(request)]
    return min(found, key=lambda each: (each.offer.cost.bits, each.pace))


def _tail_may_be_long(request: Request, channel: Channel) -> bool:
    options = request.options
    if channel.block > MAX_CODE_LENGTH:
        return True
    if options.scheme == "auto":
        if request.row:  # each block length has its own tail: too many to design a long code for
            return False
    elif offers.allowed(request.terms, is_long=True):
        return True
    return LEVELS[options.level].is_long or (options.block or 0) > MAX_CODE_LENGTH


def _bits_with_decoder(candidate: Candidate) -> float:
    """A single block must also pay for its decoder."""
    built = candidate.built()
    return built.offer.cost.bits + 8 * built.decoder_size


def cheapest(request: Request, found: Sequence[Candidate], budget: float) -> Candidate | None:
    """Among equal rates, the quickest. A floor is planned in full only if it could win."""

    def rank(candidate: Candidate) -> tuple[float, float]:
        return round(rate(request, candidate), 9), candidate.pace

    fitting = [each for each in found if each.pace <= budget]
    best = min((each for each in fitting if not each.offer.is_floor), key=rank, default=None)
    for each in fitting:
        if each.offer.is_floor and (best is None or rank(each) < rank(best)):
            built = each.built()
            if built.pace <= budget and (best is None or rank(built) < rank(best)):
                best = built
    return best


def rate(request: Request, candidate: Candidate) -> float:
    """Bits for each symbol; under `per_row`, of a whole row."""
    channel = candidate.channel
    length = request.row or channel.block
    count, rest = divmod(length, channel.block)
    bits = count * candidate.offer.cost.bits
    if rest:
        bits += choose_tail(request, channel.shortened(rest)).offer.cost.bits
    return bits / length


def _saving(request: Request, candidate: Candidate) -> float:
    return math.log2(request.alphabet) - rate(request, candidate)
