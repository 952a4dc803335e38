"""The channels and coders that a set of options leaves open."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from rsse_compress.algebra.field import prime_power
from rsse_compress.channels.base import Channel
from rsse_compress.channels.standard import Ball, ConstantWeight, Cover, Symmetric
from rsse_compress.codes.bch import MAX_LENGTH
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.names import named_code
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.errors import OptionError
from rsse_compress.planning.options import DEFAULT_DISTORTION, Options
from rsse_compress.schemes.base import Offer
from rsse_compress.schemes.polar import polar_rsse as polar
from rsse_compress.schemes.polar import walk
from rsse_compress.schemes.syndrome import complement, cover, grsse, mixture, noise, rsse

_BOUNDED = {"ball": Ball, "weight": ConstantWeight, "cover": Cover}

#: Where the classical codes are at their best. A mixture is too slow to plan at every length.
_SYMMETRIC_BLOCKS = (4, 7, 11, 15, 23, 31, 47, 63, 127, 255)
_MOST_MEAN_ERRORS = 24  # above this, a mixture's likely states need too many iterations
_LONGEST_GRSSE = 128
_SHORTEST_WALK = 16
_DEFAULT_WALK_LEVEL = 7


@dataclass(frozen=True)
class Candidate:
    channel: Channel
    offer: Offer

    @property
    def pace(self) -> float:
        """The model's nanoseconds for each bit of input."""
        return self.offer.cost.nanoseconds / self.channel.block / math.log2(self.channel.alphabet)


@dataclass(frozen=True)
class Request:
    """Options whose alphabet is settled. `row` is set if each row must keep the bound."""

    options: Options
    alphabet: int
    row: int | None = None

    @property
    def distortion(self) -> Fraction:
        if self.options.radius is not None and self.options.block:
            return Fraction(self.options.radius, self.options.block)
        given = self.options.distortion
        return DEFAULT_DISTORTION if given is None else given

    @property
    def code(self) -> LinearCode | None:
        code = self.options.code
        return named_code(code, self.alphabet) if isinstance(code, str) else code

    @property
    def walk_level(self) -> tuple[int, int]:
        """The block and the effort of long blocks."""
        return walk.LEVELS.get(self.options.level, walk.LEVELS[_DEFAULT_WALK_LEVEL])

    def channel(self, block: int) -> Channel:
        kind = self.options.channel
        if isinstance(kind, Channel):
            return kind
        if kind == "leader" and (code := self.code):
            return rsse.leader_law(code)
        if kind == "symmetric":
            return Symmetric(block, self.distortion, self.alphabet)
        return _BOUNDED[kind](block, math.floor(self.distortion * block), self.alphabet)

    def short_channels(self) -> list[Channel]:
        """One for each block length worth weighing."""
        q, fraction = self.alphabet, self.distortion
        if block := self.options.block:
            return [self.channel(block)] if block <= MAX_CODE_LENGTH else []
        blocks = list(range(1, min(MAX_CODE_LENGTH, self.row or MAX_CODE_LENGTH) + 1))
        if self.options.channel == "symmetric":
            spread = min(fraction, 1 - fraction, 4 * abs(1 - Fraction(1, q) - fraction) ** 2)
            lengths = {*_SYMMETRIC_BLOCKS, q - 1, q + 1, q * q - 1}
            blocks = [n for n in blocks if n in lengths and n * spread <= _MOST_MEAN_ERRORS]
        elif self.options.channel == "weight" and fraction > 1 - Fraction(1, q):
            # Here fewer errors cost fewer bits, so rounding down must not be what wins.
            blocks = [n for n in blocks if fraction * n % 1 * 100 <= n] or blocks[-1:]
        return [self.channel(block) for block in blocks]


def short_candidates(request: Request) -> Iterator[Candidate]:
    """The paper's short-block schemes, and covering codes."""
    options, channels = request.options, request.short_channels()
    if code := request.code:
        yield from (Candidate(channels[0], offer) for offer in _on_code(channels[0], code, options))
        return
    if options.scheme == "bch" and not prime_power(request.alphabet):
        raise OptionError(
            f"BCH codes need an alphabet that is a prime power, not {request.alphabet}"
        )
    for channel in channels if options.scheme != "grsse" else ():
        if options.scheme != "bch" or channel.block <= MAX_LENGTH:
            yield from steady_candidates(channel, options.scheme, options.index_code)
    if options.scheme in ("auto", "grsse"):
        lossy = options.block or next((each.block for each in channels if each.bound != 0), 0)
        longest = min(max(grsse.natural_block(request.alphabet), lossy), _LONGEST_GRSSE)
        if fitting := [channel for channel in channels if channel.block <= longest]:
            channel = min(fitting[::-1], key=lambda channel: channel.excess_information_bound)
            law, flipped = _simulated(channel)
            yield _candidate(channel, grsse.offer(law, options.index_code), flipped)


def steady_candidates(channel: Channel, scheme: str, index_code: str) -> Iterator[Candidate]:
    """Those whose cost has a closed form: RSSE, pure or by states, and covering codes."""
    if isinstance(channel, Cover) and scheme in ("auto", "cover"):
        yield from (Candidate(channel, offer) for offer in cover.offers(channel))
    if scheme != "cover":
        law, flipped = _simulated(channel)
        for offer in mixture.offers(law, index_code, only_bch=scheme == "bch"):
            named = offer if scheme == "auto" else dataclasses.replace(offer, scheme=scheme)
            yield _candidate(channel, named, flipped)


def long_candidate(request: Request, channel: Channel | None = None) -> Candidate:
    """`polar` if that is asked for, else `walk`."""
    options, (block, effort) = request.options, request.walk_level
    if options.scheme == "polar":
        block = polar.DEFAULT_BLOCK
    channel = channel or request.channel(options.block or min(block, request.row or block))
    if options.scheme == "polar":
        return Candidate(channel, Offer.of("polar", polar.design(channel, options.index_code)))
    return Candidate(channel, Offer.of("walk", walk.design(channel, effort, options.index_code)))


def may_walk(alphabet: int, block: int) -> bool:
    return alphabet == 2 and block >= _SHORTEST_WALK and walk.fits(block)


def verbatim_candidate(channel: Channel) -> Candidate:
    return Candidate(channel, Offer.of("rsse", noise.verbatim(channel)))


def _on_code(channel: Channel, code: LinearCode, options: Options) -> list[Offer]:
    """What each allowed scheme makes of the code. If none can use it, the first says why."""
    law, index_code = _ball_of(channel), options.index_code
    builders = {
        "rsse": lambda: rsse.with_code(law, code, index_code),
        "grsse": lambda: grsse.pure(law, code, index_code),
    }
    if isinstance(channel, Cover):
        builders = {"cover": lambda: cover.with_code(channel, code), **builders}
    offers, failures = [], []
    for scheme, build in builders.items():
        if options.scheme in ("auto", scheme):
            try:
                offers.append(Offer.of(scheme, build()))
            except OptionError as error:
                failures.append(error)
    if not offers:
        raise failures[0]
    return offers


def _ball_of(channel: Channel) -> Channel:
    """Any simulation of the ball keeps the promise of `cover`."""
    if isinstance(channel, Cover):
        return Ball(channel.block, channel.radius, channel.alphabet)
    return channel


def _simulated(channel: Channel) -> tuple[Channel, bool]:
    """The law that a short-block coder is made for, and whether it works on the complement."""
    other = None if isinstance(channel, Ball | Cover) else complement.opposite(channel)
    return other or _ball_of(channel), other is not None


def _candidate(channel: Channel, offer: Offer, flipped: bool) -> Candidate:
    return Candidate(channel, complement.complemented(offer, channel.block) if flipped else offer)
