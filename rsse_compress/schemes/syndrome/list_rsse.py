"""RSSE that seldom rejects: a ball on a code that corrects one error fewer than its radius.

It is the paper's Definition 3, with a kappa that picks among the patterns of a coset. The
longer message costs bits, and saves iterations. The cosets must be about equally full, since the
fullest sets the chance of every pattern. Those of primitive BCH codes are: nearly all the cosets
of BCH [31, 21] hold five patterns of weight 3 or less, and none holds more.
"""

from rsse_compress import kernels
from rsse_compress.channels.base import Channel
from rsse_compress.channels.states import outcomes_of
from rsse_compress.codes.catalogue import bch_code
from rsse_compress.entropy.design import for_geometric
from rsse_compress.schemes.base import Cost, Offer
from rsse_compress.schemes.syndrome import fused
from rsse_compress.schemes.syndrome.coder import Stage, SyndromeCoder, SyndromeDecoder
from rsse_compress.schemes.syndrome.searches.lists import ListSearch

_BLOCKS = (30, 31)  # the longest primitive length that a vector's lane holds, and one less
_RADIUS = 3  # with 2 or 4, a coset holds more patterns than its row has slots


def offers(channel: Channel, index_code: str) -> list[Offer]:
    """The coder for a binary ball, if there is one."""
    if not channel.is_ball or channel.alphabet > 2:
        return []
    if channel.block not in _BLOCKS or channel.bound != _RADIUS:
        return []
    code = bch_code(2, channel.block, _RADIUS - 1).build()
    search = ListSearch(code, outcomes_of(channel))
    iterations = 1 / search.accept_probability
    prefix_code, index_bits = for_geometric(search.accept_probability, index_code)
    decoder = SyndromeDecoder((Stage(code),), prefix_code, restart=kernels.TRACK)
    cost = Cost(code.k + index_bits, iterations, fused.nanoseconds(iterations))
    return [Offer.of("rsse", SyndromeCoder(decoder, (search,), cost))]
