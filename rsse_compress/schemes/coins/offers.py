"""What `coins` offers the planner."""

from typing import NamedTuple

from rsse_compress.channels.base import Channel
from rsse_compress.channels.memoryless import Memoryless
from rsse_compress.errors import OptionError
from rsse_compress.schemes.base import Offer, Scheme
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.coder import CoinsCoder
from rsse_compress.schemes.coins.streams import SEARCHES, PolarSearch

_SHORTEST = 257  # offered unasked; on shorter blocks, each chunk weighs the coins for itself
_GREEDY, _NARROW, _WIDE = SEARCHES


class CoinsSetting(NamedTuple):
    block: int
    search: PolarSearch


#: The blocks are those of `walk`, so that a level promises the same for every alphabet.
LEVELS = {
    5: CoinsSetting(1 << 16, _NARROW),
    6: CoinsSetting(1 << 15, _GREEDY),
    7: CoinsSetting(1 << 16, _GREEDY),
    8: CoinsSetting(1 << 18, _NARROW),
    9: CoinsSetting(1 << 20, _WIDE),
}


def setting_of(level: int) -> CoinsSetting:
    return LEVELS.get(level, LEVELS[7])


class Coins(Scheme):
    """Unasked, it serves the long blocks that `walk` cannot: those of more than two symbols."""

    def blocks(self) -> list[int]:
        longest = setting_of(self.terms.level).block
        return [min(longest, self.terms.row or longest)]

    def suits(self, channel: Channel) -> bool:
        if self.terms.scheme == "coins" or isinstance(channel, Memoryless):
            return payload.serves(channel)
        is_long = channel.block >= _SHORTEST and channel.alphabet > 2
        return is_long and channel.bound != 0 and payload.serves(channel)

    def offers(self, channel: Channel) -> list[Offer]:
        if not payload.serves(channel):
            raise OptionError(f"--scheme coins cannot give the noise of the {channel.name} channel")
        return [Offer.of("coins", CoinsCoder(channel, setting_of(self.terms.level).search))]
