"""The W-dependent polar-RSSE of Zhao and Li: quantise at random until the error has weight W.

Theorem 13 of the paper shows that it reaches capacity in about sqrt(n) passes.
It is a walk of no steps, and so shares the stored form and the decoder of `walk`.
"""

import math

from rsse_compress.channels.base import Channel
from rsse_compress.errors import OptionError
from rsse_compress.schemes.polar.polar_errors import ErrorLaw
from rsse_compress.schemes.polar.walk_coder import WalkCoder
from rsse_compress.schemes.polar.walk_design import assemble, check_request
from rsse_compress.schemes.polar.walk_rule import Search

DEFAULT_BLOCK = 1024
SPAN = 0  # the quantiser's number for randomised successive cancellation


def design(channel: Channel, index_code: str = "auto") -> WalkCoder:
    """The coder for any binary channel with a noise law, at the lengths that `walk.fits`.

    >>> from rsse_compress.channels.standard import Symmetric
    >>> round(design(Symmetric(1024, "0.11")).cost.bits / 1024, 2)
    0.56
    """
    check_request("polar", channel, index_code)
    if not channel.has_law:
        raise OptionError("the polar scheme simulates a noise law, and cover has none: use walk")
    # At this price the passes stay near their fewest, which grow as the root of n.
    price = math.sqrt(channel.block) / 50
    return assemble(channel, Search(ErrorLaw(channel.block, SPAN), 0, price), index_code)
