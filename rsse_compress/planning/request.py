"""What is to be planned: the options, once the input has settled the alphabet and the rows."""

import dataclasses
import math
from dataclasses import dataclass
from fractions import Fraction

from rsse_compress.channels.base import Channel
from rsse_compress.channels.memoryless import Near
from rsse_compress.channels.standard import Ball, ConstantWeight, Cover, Symmetric
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.names import named_code
from rsse_compress.planning.options import Options
from rsse_compress.schemes.base import Terms

BOUNDED_CHANNELS = {"ball": Ball, "weight": ConstantWeight, "cover": Cover}


@dataclass(frozen=True)
class Request:
    """The key under which a plan is cached. `row` is set if each row must keep the bound."""

    options: Options
    alphabet: int
    row: int | None = None
    is_uniform: bool = False  # whether the data is known to have no structure to choose errors by

    def for_ball(self) -> "Request":
        """The same bound, under the channel `ball`."""
        return Request(dataclasses.replace(self.options, channel="ball"), self.alphabet, self.row)

    @property
    def distortion(self) -> Fraction:
        return self.options.bound

    @property
    def code(self) -> LinearCode | None:
        code = self.options.code
        return named_code(code, self.alphabet) if isinstance(code, str) else code

    @property
    def terms(self) -> Terms:
        """The request as schemes see it."""
        options = self.options
        return Terms(
            scheme=options.scheme,
            channel_name=options.channel_name,
            channel=self.channel,
            alphabet=self.alphabet,
            distortion=self.distortion,
            level=options.level,
            index_code=options.index_code,
            block=options.block,
            row=self.row,
            code=self.code,
        )

    def channel(self, block: int) -> Channel:
        """The law on blocks of this length. A law that was given in full has a length already."""
        kind = self.options.channel
        if isinstance(kind, Channel):
            return kind
        if kind == "leader" and (code := self.code):
            from rsse_compress.codes.leader import leader_law

            return leader_law(code)
        if kind == "near":
            return Near(self.alphabet, self.distortion)
        if kind == "symmetric":
            return Symmetric(block, self.distortion, self.alphabet)
        return BOUNDED_CHANNELS[kind](block, math.floor(self.distortion * block), self.alphabet)
