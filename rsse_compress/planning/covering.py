"""Planning under `cover`, where the encoder may place errors anywhere within a block's radius.

So a block must not round the radius far down, and a longer block leaves more choice.
"""

import math
from fractions import Fraction

from rsse_compress.channels.base import Channel
from rsse_compress.container.limits import MAX_BLOCK, MAX_CODE_LENGTH
from rsse_compress.core.levels import LEVELS
from rsse_compress.errors import OptionError
from rsse_compress.planning import levels, offers
from rsse_compress.planning.choose import allows_as_much, cheapest, choose, rate
from rsse_compress.planning.offers import Candidate
from rsse_compress.planning.request import Request
from rsse_compress.schemes.syndrome.offers import verbatim_offer

#: The shares of the allowed errors that rounding must leave to a short block and to a long one.
_SHORT_SHARE, _LONG_SHARE = Fraction(9, 10), Fraction(97, 100)

#: A plan is about as good as another within these factors.
_SIMILAR_RATE, _SIMILAR_PACE = 1.01, 2.5

_REPAID_WITHIN = 1 << 22  # symbols

_LONGEST_DOUBLED = max(level.block for level in LEVELS.values())


def choose_cover(request: Request) -> Candidate:
    """The offer for whole blocks. A ball keeps the same bound, so its plan is the one to match."""
    options = request.options
    if options.scheme != "auto":
        return choose(request)
    ball = _choice_for_ball(request)
    if ball and not request.distortion:
        return _under_cover(request, ball)
    if ball and request.is_uniform:
        return _for_uniform_data(request, ball)
    if options.block or ball is None:
        return choose(request, ball)
    if LEVELS[options.level].is_long and not _has_short_rows(request):
        return _on_long_block(request, ball)
    short = _on_short_block(request, ball)
    if short is None:
        return _on_long_block(request, ball)
    if _keeps_the_radius(request, ball.channel) and not _pays_for_its_header(request, short, ball):
        return _under_cover(request, ball)
    return short


def _for_uniform_data(request: Request, ball: Candidate) -> Candidate:
    """The least rate, however little choice of errors its blocks leave."""
    best = choose(request, ball)
    return best if _pays_for_its_header(request, best, ball) else _under_cover(request, ball)


def _under_cover(request: Request, ball: Candidate) -> Candidate:
    return Candidate(request.channel(ball.channel.block), ball.offer)


def _pays_for_its_header(request: Request, candidate: Candidate, ball: Candidate) -> bool:
    """A covering code takes hundreds of bytes in the header, where the ball's code takes ten."""
    saved_bits = _REPAID_WITHIN * (rate(request.for_ball(), ball) - rate(request, candidate))
    return saved_bits >= 8 * (candidate.decoder_size - ball.decoder_size)


def _has_short_rows(request: Request) -> bool:
    return request.row is not None and request.row <= MAX_CODE_LENGTH


def _choice_for_ball(request: Request) -> Candidate | None:
    try:
        return choose(request.for_ball())
    except OptionError:
        return None


def _keeps_the_radius(request: Request, channel: Channel, share: Fraction = _SHORT_SHARE) -> bool:
    """Whether these blocks allow most of the errors that the distortion does."""
    allowed = Fraction(channel.bound or 0, channel.block)
    if request.row:
        wanted = math.floor(request.distortion * request.row)
        return math.floor(allowed * request.row) >= share * wanted
    return allowed >= share * request.distortion


def _on_short_block(request: Request, ball: Candidate) -> Candidate | None:
    """None if each short block rounds the radius far down, or takes more bits than the ball."""
    best = choose(request, ball)
    short = offers.for_blocks(request, is_long=False)
    ball_rate = rate(request.for_ball(), ball)
    fit = [
        each
        for each in short
        if not each.offer.is_floor
        and _keeps_the_radius(request, each.channel)
        and rate(request, each) <= ball_rate + 1e-9
    ]
    fit = [each for each in fit if allows_as_much(each.channel, ball.channel)] or fit
    budget = max(levels.budget(request, short), best.pace)
    if not _keeps_the_radius(request, best.channel):
        if not fit:
            return None
        budget = max(budget, min(each.pace for each in fit))
        best = cheapest(request, fit, budget) or best
    if LEVELS[request.options.level].model_saving is None:
        return best  # nothing chooses errors
    most_rate = _SIMILAR_RATE * rate(request, best)
    most_pace = max(budget, _SIMILAR_PACE * best.pace)
    similar = [each for each in fit if each.pace <= most_pace and rate(request, each) <= most_rate]
    return max([best, *similar], key=lambda each: (_room(each), -rate(request, each)))


def _room(candidate: Candidate) -> tuple[int, int]:
    """More errors in a block leave more choice. Of equal radii, the shorter block allows more."""
    return candidate.channel.bound or 0, -candidate.channel.block


def _on_long_block(request: Request, ball: Candidate) -> Candidate:
    """The longest useful block.

    Where a short block takes fewer bits on uniform data, the long one is a multiple of it. So
    chunks that were cut for this plan can still take that one, once the data has been seen.
    """
    best = _least_rate(request, _long_block(request))
    plain = _for_uniform_data(request, ball)
    unit = math.lcm(8, plain.channel.block)
    whole = best.channel.block // unit * unit
    is_beaten = rate(request, plain) < rate(request, best)
    may_shorten = whole > 0 and not request.row
    if is_beaten and may_shorten and _keeps_the_radius(request, request.channel(whole)):
        return _least_rate(request, whole)
    return best


def _least_rate(request: Request, block: int) -> Candidate:
    """At worst, uniform data is stored as it is."""
    channel = request.channel(block)
    found = [Candidate(channel, verbatim_offer(channel))]
    found += offers.for_other_length(request, channel, is_long=True)
    short = offers.for_other_length(request, channel, is_long=False)
    found += [each for each in short if each.pace <= levels.tail_budget(request)]
    return min(found, key=lambda each: (each.offer.cost.bits, each.pace))


def _long_block(request: Request) -> int:
    """The level's block, or a longer one where that would hold too few errors to round well."""
    longest = min(request.row or MAX_BLOCK, MAX_BLOCK)
    block = LEVELS[request.options.level].block
    while block <= min(longest, _LONGEST_DOUBLED):
        if _keeps_the_radius(request, request.channel(block), _LONG_SHARE):
            return block
        block *= 2
    radius = math.floor(request.distortion * longest)
    if not radius or request.row == longest:
        return longest
    fitted = math.ceil(radius / request.distortion)
    return min(fitted + -fitted % 8, longest)  # whole bytes, so that a chunk can be one block
