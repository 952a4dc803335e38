"""What `coins` offers the planner."""

from rsse_compress.channels.base import Channel
from rsse_compress.core.levels import LEVELS
from rsse_compress.errors import OptionError, Phrase
from rsse_compress.schemes.base import Offer, Scheme
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.coins.coder import CoinsCoder
from rsse_compress.schemes.coins.streams import SEARCHES

_SHORTEST = 257  # offered unasked; on shorter blocks, each chunk weighs the coins for itself


class Coins(Scheme):
    """Unasked, it serves the long blocks that `walk` cannot: those of more than two symbols."""

    def blocks(self) -> list[int]:
        longest = LEVELS[self.terms.level].block
        return [min(longest, self.terms.row or longest)]

    def suits(self, channel: Channel) -> bool:
        if self.terms.scheme == "coins" or not channel.is_additive:
            return payload.serves(channel)
        is_long = channel.block >= _SHORTEST and channel.alphabet > 2
        return is_long and channel.bound != 0 and payload.serves(channel)

    def offers(self, channel: Channel) -> list[Offer]:
        if not payload.serves(channel):
            raise OptionError(
                Phrase(
                    "{--scheme:coins} cannot give the noise of the {name} channel",
                    name=channel.name,
                )
            )
        search = SEARCHES[LEVELS[self.terms.level].coins_effort]
        return [Offer.of("coins", CoinsCoder(channel, search))]
