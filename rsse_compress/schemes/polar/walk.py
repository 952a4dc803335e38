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
    span: int  # the longest node that the quantiser searches with a list; 1 is greedy
    price: float  # the bits per symbol that would be worth one more pass


_EFFORTS = (_Effort(1, 0.008), _Effort(256, 0.005), _Effort(2048, 0.003))

EFFORTS = tuple(range(len(_EFFORTS)))
SPANS = tuple(effort.span for effort in _EFFORTS)


def fits(block: int) -> bool:
    """Whether `design` takes this length. It need not be a power of two."""
    return 1 <= block <= LONGEST


def design(
    channel: Channel, effort: int = 0, index_code: str = "auto", pass_price: float = 1
) -> WalkCoder:
    """The coder for any binary channel. Under `cover` it neither permutes nor walks.

    >>> from rsse_compress.channels.standard import Ball
    >>> round(design(Ball(65536, 7208)).cost.bits / 65536, 2)
    0.52
    """
    check_request("walk", channel, index_code)
    span, price = _EFFORTS[whole_number("effort", effort, 0, EFFORTS[-1])]
    errors = ErrorLaw(channel.block, span)
    price *= pass_price * channel.block
    if not channel.has_law:
        return assemble(channel, Search(errors, None, price), index_code)
    return assemble(
        channel, best_walk(errors, price, TargetWeights.of(channel).typical(5)), index_code
    )
