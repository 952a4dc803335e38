"""Many coordinates as rounds of coins: each goes down its prior's tree, a coin a round."""

from collections.abc import Callable

import numpy as np

from rsse_compress.container.budget import spend
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.kernels.coins.rounds import WORD, receive_round
from rsse_compress.kernels.sampling.lanes import close_ranks
from rsse_compress.messages.code import StepReader, StepWriter, damaged
from rsse_compress.messages.keys import SenderKeys
from rsse_compress.messages.sides import PosteriorSide, PriorSide
from rsse_compress.schemes.coins.cost import strand_bits
from rsse_compress.schemes.coins.streams import MOST_LANES, SEARCHES, CoinWriter

LANES = 1 << MOST_LANES

#: A round of fewer coins is plain, so they save nothing.
FEWEST = WORD

_SEARCH = SEARCHES[-1]
_SAFETY = 1.03  # the size of coins is only modelled, while the plain one is known
_COIN_WORK = 25  # nanoseconds, for the budget


def expected_bits(count: int, coins: float, information: float) -> float:
    """For `count` coordinates that take `coins` each, and carry `information` bits in all."""
    return _SAFETY * strand_bits(count, coins, information, _SEARCH) + 32


def write(posterior: PosteriorSide, code: StepWriter, keys: SenderKeys) -> None:
    crossovers = np.empty(min(posterior.prior.count, LANES))
    writer = CoinWriter(keys.shared, crossovers.size, _SEARCH, keys.draws)
    writer.numbers = code.numbers

    def toss(coordinates: Ints, nodes: Ints) -> Bytes:
        posterior.bias(coordinates, nodes, crossovers[: nodes.size])
        writer.toss(crossovers[: nodes.size])
        return writer.outcomes

    _walk(posterior.prior, toss)
    code.numbers = writer.numbers
    code.round_bits.append(writer.messages)


def read(prior: PriorSide, code: StepReader, key: Key) -> None:
    code.begin_rounds(key, min(prior.count, LANES))

    def toss(coordinates: Ints, nodes: Ints) -> Bytes:
        spend(nodes.size * (_COIN_WORK + prior.coin_work))
        if not receive_round(code.rounds, nodes.size):
            raise damaged("a round of coins is not valid")
        return code.rounds.shuffle.cells

    _walk(prior, toss)
    code.end_rounds()


def _walk(prior: PriorSide, toss: Callable[[Ints, Ints], Bytes]) -> None:
    """`toss` gives the coins of the live lanes."""
    coordinates, nodes = np.empty((2, min(prior.count, LANES)), np.int64)
    live = started = 0
    while live or started < prior.count:
        fresh = min(nodes.size - live, prior.count - started)
        coordinates[live : live + fresh] = np.arange(started, started + fresh)
        nodes[live : live + fresh] = 1
        live += fresh
        started += fresh
        lanes = coordinates[:live], nodes[:live]
        prior.advance(*lanes, toss(*lanes)[:live])
        live = close_ranks(*lanes)
