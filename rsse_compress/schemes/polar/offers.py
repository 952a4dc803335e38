"""What `walk` and `polar` offer the planner."""

from rsse_compress.channels.base import Channel
from rsse_compress.core.levels import LEVELS
from rsse_compress.schemes.base import Offer, Scheme
from rsse_compress.schemes.polar import polar_rsse, walk

_SHORTEST = 16  # below this, a polar code saves too little to be offered unasked


def _is_worth_a_polar_code(channel: Channel) -> bool:
    is_lossy = channel.bound != 0
    is_in_range = channel.block >= _SHORTEST and walk.fits(channel.block)
    return channel.alphabet == 2 and is_lossy and is_in_range


class Walk(Scheme):
    """One offer, whose block length and effort follow the level."""

    def blocks(self) -> list[int]:
        longest = LEVELS[self.terms.level].block
        return [min(longest, self.terms.row or longest)]

    def suits(self, channel: Channel) -> bool:
        return _is_worth_a_polar_code(channel)

    def offers(self, channel: Channel) -> list[Offer]:
        level = LEVELS[self.terms.level]
        effort = level.walk_effort
        if channel.block != level.block:  # in a tail or a row, short cuts cost many more bits
            effort = max(effort, 0)
        coder = walk.design(channel, effort, self.terms.index_code)
        return [Offer.of("walk", coder)]


class Polar(Scheme):
    """Only when named: `walk` is both smaller and faster."""

    def blocks(self) -> list[int]:
        longest = polar_rsse.DEFAULT_BLOCK
        return [min(longest, self.terms.row or longest)]

    def suits(self, channel: Channel) -> bool:
        return self.terms.scheme == "polar" and _is_worth_a_polar_code(channel)

    def offers(self, channel: Channel) -> list[Offer]:
        return [Offer.of("polar", polar_rsse.design(channel, self.terms.index_code))]
