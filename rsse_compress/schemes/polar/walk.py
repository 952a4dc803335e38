"""The `walk` scheme: one pass of a polar quantiser, then flips until the error has weight W.

It replaces the sqrt(n) passes of the paper's polar-RSSE (Theorem 13) by about one.
docs/schemes/walk.md has the method and the proof that the noise is exact.
"""

from typing import NamedTuple

from rsse_compress.channels.base import Channel, whole_number
from rsse_compress.schemes.polar.polar_errors import LONGEST, ErrorLaw
from rsse_compress.schemes.polar.walk_coder import WalkCoder
from rsse_compress.schemes.polar.walk_design import TargetWeights, assemble, check_request
from rsse_compress.schemes.polar.walk_rule import Search, best_walk


class _Effort(NamedTuple):
    span: int  # as `quantiser.new_quantiser` takes it
    price: float  # the bits per symbol that would be worth one more pass


#: 0 is greedy. Below that the search leaves message bits unused, and above it keeps a list.
_EFFORTS = {
    -1: _Effort(-3, 0.008),
    0: _Effort(1, 0.008),
    1: _Effort(256, 0.005),
    2: _Effort(2048, 0.003),
}

EFFORTS = tuple(_EFFORTS)
SPANS = tuple(effort.span for effort in _EFFORTS.values())


def fits(block: int) -> bool:
    """Whether `design` takes this length. It need not be a power of two."""
    return 1 <= block <= LONGEST


def design(channel: Channel, effort: int = 0, index_code: str = "auto") -> WalkCoder:
    """The coder for any binary channel. Under `cover` it neither permutes nor walks.

    >>> from rsse_compress.channels.standard import Ball
    >>> round(design(Ball(65536, 7208)).cost.bits / 65536, 2)
    0.52
    """
    check_request("walk", channel, index_code)
    span, price = _EFFORTS[whole_number("effort", effort, EFFORTS[0], EFFORTS[-1])]
    errors = ErrorLaw(channel.block, span)
    price *= channel.block
    if not channel.has_law:
        return assemble(channel, Search(errors, None, price), index_code)
    search = best_walk(errors, price, TargetWeights.of(channel).typical(5))
    return assemble(channel, search, index_code)
