"""The state-dependent RSSE: common randomness picks each block's state, and each has its coder.

The paper's Definition 9 and Theorem 10, on the states S* of Proposition 12.
"""

import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from rsse_compress.channels.base import Channel, thresholds_of
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.channels.states import decompose
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.container.limits import MAX_STATES
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import CERTAIN, Key
from rsse_compress.core.symbols import Symbols, symbol_width, word_count
from rsse_compress.errors import ContainerError
from rsse_compress.schemes.base import Coder, Cost, Decoder, Offer
from rsse_compress.schemes.syndrome import coder as syndrome
from rsse_compress.schemes.syndrome import fused, noise
from rsse_compress.schemes.syndrome.piles import Piles

_STATES, _CODERS = range(2)  # children of the key

_RARE = Fraction(1, 1 << 24)  # rarer states share one coder, which keeps the header short
_MOST_OUTCOMES = 1024
_BCH_SERVES, _RSSE_SERVES = 0.99, 0.5  # with codes for fewer blocks than this, there is no offer

#: Nanoseconds that one bit is worth, when a state chooses between a slow code and sending whole.
_PATIENCES = (300.0, 30_000.0, math.inf)

#: Each state takes some calls in each chunk, so a quick coder asks for chunks of more blocks. They
#: stay short enough for the mixer.
_QUICK_BATCH, _QUICK_NANOSECONDS, _QUICK_BITS = 1 << 19, 50, 26


@dataclass(frozen=True)
class MixtureDecoder:
    thresholds: tuple[int, ...]
    decoders: tuple[Decoder, ...]
    words: int  # in a block
    kind: ClassVar[int] = 2

    def write(self, out: FieldWriter) -> None:
        out.varint(len(self.decoders), *np.diff(self.thresholds, prepend=0))
        for decoder in self.decoders:
            decoder.write(out)

    def states(self, count: int, key: Key) -> NDArray[np.int32]:
        """The state of each block."""
        return key.child(_STATES).choices(np.array(self.thresholds), count)

    def by_state(self, count: int, key: Key) -> Iterator[tuple[int, Ints, Key]]:
        """Each state that occurs, its blocks, and its coder's key."""
        states = self.states(count, key)
        order = np.argsort(states.astype(np.uint16), kind="stable")
        for state, rows in enumerate(np.split(order, np.bincount(states).cumsum()[:-1])):
            if rows.size:
                yield state, rows, key.child(_CODERS, state)

    def decode(self, payload: FieldReader, count: int, key: Key) -> Blocks:
        blocks = np.empty((count, self.words), np.int64)
        for state, rows, own in self.by_state(count, key):
            blocks[rows] = self.decoders[state].decode(payload, rows.size, own)
        return blocks

    def decode_packed(
        self, channel: Channel, payload: FieldReader, count: int, key: Key
    ) -> Symbols:
        """`decode`, as symbols."""
        if not Piles.holds(channel.block, channel.alphabet):
            return fused.decode_as_blocks(self, channel, payload, count, key)
        piles = Piles(self.states(count, key), len(self.decoders), channel.block, channel.alphabet)
        for state, size in piles.sizes.items():
            own = key.child(_CODERS, state)
            piles[state] = fused.decode(self.decoders[state], channel, payload, size, own)
        return piles.collect()

    def decode_one(self, index: int, message: Bytes, key: Key) -> Blocks:
        state, _, own = next(self.by_state(1, key))
        return self.decoders[state].decode_one(index, message, own)


def read_decoder(fields: FieldReader, channel: Channel) -> MixtureDecoder:
    count = fields.varint("number of states", 1, MAX_STATES)
    masses = [fields.varint("mass of a state", 0, CERTAIN) for _ in range(count)]
    if sum(masses) != CERTAIN:
        raise ContainerError("damaged container: the states' probabilities do not sum to 1")
    decoders = tuple(syndrome.read_decoder(fields, channel) for _ in masses)
    thresholds = tuple(thresholds_of(masses).tolist())
    return MixtureDecoder(thresholds, decoders, word_count(channel.block, channel.alphabet))


@dataclass(frozen=True, eq=False)
class MixtureCoder:
    decoder: MixtureDecoder
    coders: tuple[Coder, ...]
    cost: Cost
    batch: int = 1

    @property
    def label(self) -> str:
        likeliest = self.coders[int(np.diff(self.decoder.thresholds, prepend=0).argmax())]
        return f"{len(self.coders)} states, most often {likeliest.label}"

    def encode(self, blocks: Blocks, key: Key, out: FieldWriter) -> Blocks:
        decoded = np.empty_like(blocks)
        for state, rows, own in self.decoder.by_state(len(blocks), key):
            decoded[rows] = self.coders[state].encode(blocks.take(rows, axis=0), own, out)
        return decoded

    def encode_packed(self, symbols: Symbols, n: int, key: Key, out: FieldWriter) -> Symbols:
        """`encode`, on symbols that are whole blocks of `n`."""
        if not Piles.holds(n, symbols.alphabet):
            return fused.encode_as_blocks(self, symbols, n, key, out)
        states = self.decoder.states(symbols.count // n, key)
        piles = Piles(states, len(self.coders), n, symbols.alphabet)
        piles.deal(symbols)
        for state in piles.sizes:
            own = key.child(_CODERS, state)
            piles[state] = fused.encode(self.coders[state], piles[state], n, own, out)
        return piles.collect()

    def encode_one(self, block: Blocks, key: Key) -> tuple[int, Bytes]:
        state, _, own = next(self.decoder.by_state(1, key))
        return self.coders[state].encode_one(block, own)


def offers(channel: Channel, index_code: str, only_bch: bool = False) -> list[Offer]:
    """The S*-dependent coders for any channel. A uniform one has a single state."""
    # A ball has one state, and making its table at every length would slow the planner.
    if not channel.has_radius and len(channel.table.outcomes) > _MOST_OUTCOMES:
        return []
    states = decompose(channel)
    if len(states) == 1:
        return list(_state_offers(states[0][1], index_code, only_bch))
    common = sorted((state for state in states if state[0] >= _RARE), key=lambda state: -state[0])
    common = sorted(common[: MAX_STATES - 1], key=lambda state: state[1].bound or 0)
    menus = [_state_offers(state, index_code, only_bch) for _, state in common]
    served = sum(share for (share, _), menu in zip(common, menus, strict=True) if menu)
    if served < (_BCH_SERVES if only_bch else _RSSE_SERVES):
        return []
    whole = noise.verbatim(channel).cost
    found = []
    for patience in _PATIENCES[-1:] if only_bch else _PATIENCES:
        price = functools.partial(_price, patience=patience)
        chosen = []
        for (share, state), menu in zip(common, menus, strict=True):
            best = min(menu, key=lambda offer: price(offer.cost), default=None)
            if best and (only_bch or price(best.cost) < price(whole)):
                chosen.append((share, state, best))
        found.append(_offer(channel, chosen, whole))
    return found


@functools.lru_cache(maxsize=1024)
def _state_offers(state: Channel, index_code: str, only_bch: bool) -> tuple[Offer, ...]:
    from rsse_compress.schemes.syndrome import rsse  # late: decoding needs no search

    return tuple(rsse.offers(state, index_code, only_bch))


def _price(cost: Cost, patience: float) -> float:
    return cost.bits + cost.nanoseconds / patience


def _offer(
    channel: Channel, chosen: Sequence[tuple[Fraction, Channel, Offer]], whole: Cost
) -> Offer:
    """The states left out of `chosen` are merged, and their blocks are sent whole."""
    shares = [share for share, _, _ in chosen]
    shares.append(1 - sum(shares, Fraction(0)))
    is_packed = Piles.holds(channel.block, channel.alphabet)
    sorting = timing.nanoseconds("mixture", packed_block=is_packed, block=not is_packed)

    def mean(costs: Iterable[Cost]) -> Cost:
        rows = [(cost.bits, cost.iterations, cost.nanoseconds) for cost in (*costs, whole)]
        bits, iterations, time = (np.array(shares, float)[:, None] * rows).sum(axis=0).tolist()
        return Cost(bits, iterations, time + sorting)

    def build() -> MixtureCoder:
        coders = [offer.build() for _, _, offer in chosen]
        rest = channel.law()
        for share, state, _ in chosen:
            for outcome, probability in state.law().items():
                rest[outcome] -= share * probability
        if shares[-1]:
            merged = ListedLaw.from_masses(channel.block, channel.alphabet, rest.items())
            coders.append(noise.verbatim(merged))
        decoder = MixtureDecoder(
            tuple(thresholds_of(shares[: len(coders)]).tolist()),
            tuple(coder.decoder for coder in coders),
            word_count(channel.block, channel.alphabet),
        )
        cost = mean(coder.cost for coder in coders[: len(chosen)])
        bits = channel.block * symbol_width(channel.alphabet)
        is_quick = cost.nanoseconds < _QUICK_NANOSECONDS and bits <= _QUICK_BITS
        return MixtureCoder(decoder, tuple(coders), cost, _QUICK_BATCH if is_quick else 1)

    return Offer("rsse", mean(offer.cost for _, _, offer in chosen), build)
