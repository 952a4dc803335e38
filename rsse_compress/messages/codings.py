"""The three codings of symbols under a prior. All give the posterior's law exactly."""

import enum
from typing import NamedTuple

import numpy as np

from rsse_compress.core.randomness import Key
from rsse_compress.messages import coins, rejection
from rsse_compress.messages.code import StepReader, StepWriter
from rsse_compress.messages.keys import SenderKeys
from rsse_compress.messages.laws import slices
from rsse_compress.messages.sides import PosteriorSide, PriorSide


class Coding(enum.IntEnum):
    PLAIN = 0  # the sender's own draw, entropy coded under the prior
    COINS = 1
    REJECTION = 2


class SymbolPlan(NamedTuple):
    """A way to send symbols. Plans are compared by expected size, which cannot bias the sample."""

    expected_bits: float
    coding: Coding
    posterior: PosteriorSide
    blocks: rejection.Blocks | None = None

    @classmethod
    def by_rejection(cls, posterior: PosteriorSide, work: int) -> "SymbolPlan":
        blocks = rejection.Blocks(posterior, work)
        return cls(blocks.expected_bits, Coding.REJECTION, posterior, blocks)

    def write(self, code: StepWriter, keys: SenderKeys) -> None:
        if self.blocks:
            self.blocks.write(code, keys)
        elif self.coding == Coding.COINS:
            coins.write(self.posterior, code, keys)
        else:
            private = keys.draws.stream()
            for part in slices(self.posterior.prior.count, 1):
                self.posterior.write_plain(code, private, np.arange(part.start, part.stop))


def read(coding: Coding, prior: PriorSide, code: StepReader, key: Key) -> None:
    if coding == Coding.REJECTION:
        rejection.read(prior, code, key)
    elif coding == Coding.COINS:
        coins.read(prior, code, key)
    else:
        for part in slices(prior.count, 1):
            prior.read_plain(code, np.arange(part.start, part.stop))
            code.check_length()
