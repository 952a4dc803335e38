"""What `rsse`, `bch`, `grsse` and `cover` offer the planner.

What only some plans need is imported late, which shortens the start of every other job.
"""

import dataclasses
from collections.abc import Callable
from fractions import Fraction

from rsse_compress.algebra.field import prime_power
from rsse_compress.channels.base import Channel
from rsse_compress.channels.standard import Ball, Cover
from rsse_compress.codes.bch import MAX_LENGTH as MAX_BCH_LENGTH
from rsse_compress.codes.catalogue import natural_block
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.core import timing
from rsse_compress.errors import OptionError
from rsse_compress.schemes.base import Coder, Cost, Offer, Scheme
from rsse_compress.schemes.syndrome import mixture, noise, rsse
from rsse_compress.schemes.syndrome.coder import nanoseconds

#: Where the classical codes are at their best. A mixture is too slow to plan at every length.
_SYMMETRIC_BLOCKS = (4, 7, 11, 15, 23, 31, 47, 63, 127, 255)
_MOST_MEAN_ERRORS = 24  # above this, a mixture's likely states need too many iterations
_LONGEST_GRSSE = 128


def verbatim_offer(channel: Channel) -> Offer:
    """RSSE on the complete code: it simulates additive noise at any length, and saves nothing."""
    return Offer.of("rsse", noise.verbatim(channel))


class _ShortScheme(Scheme):
    def blocks(self) -> list[int]:
        terms = self.terms
        q = terms.alphabet
        distortion = terms.distortion
        pure_noise = 1 - Fraction(1, q)  # the distortion at which the output is independent
        blocks = list(range(1, min(MAX_CODE_LENGTH, terms.row or MAX_CODE_LENGTH) + 1))
        if terms.channel_name == "symmetric":
            spread = min(distortion, 1 - distortion, 4 * (pure_noise - distortion) ** 2)
            lengths = {*_SYMMETRIC_BLOCKS, q - 1, q + 1, q * q - 1}
            return [n for n in blocks if n in lengths and n * spread <= _MOST_MEAN_ERRORS]
        if terms.channel_name == "weight" and distortion > pure_noise:
            # Here fewer errors cost fewer bits, so rounding down must not be what wins.
            return [n for n in blocks if distortion * n % 1 * 100 <= n] or blocks[-1:]
        return blocks

    def suits(self, channel: Channel) -> bool:
        return True


class Rsse(_ShortScheme):
    """The pure RSSE, or one for each state. Under `auto`, an offer on a BCH code says `bch`."""

    def offers(self, channel: Channel) -> list[Offer]:
        terms = self.terms
        if terms.code:
            coder = rsse.with_code(_with_a_law(channel), terms.code, terms.index_code)
            return [Offer.of("rsse", coder)]
        if channel.block > MAX_CODE_LENGTH:
            return [verbatim_offer(channel)] if channel.bound == 0 else []
        found = _on_lighter_law(channel, lambda law: mixture.offers(law, terms.index_code))
        return found if terms.scheme == "auto" else _named("rsse", found)


class Bch(_ShortScheme):
    """RSSE held to BCH codes. It never offers unasked, since `Rsse` weighs those codes too."""

    def suits(self, channel: Channel) -> bool:
        return False

    def offers(self, channel: Channel) -> list[Offer]:
        if not prime_power(channel.alphabet):
            raise OptionError(
                f"BCH codes need an alphabet that is a prime power, not {channel.alphabet}"
            )
        if channel.block > min(MAX_BCH_LENGTH, MAX_CODE_LENGTH):
            return []
        index_code = self.terms.index_code
        found = _on_lighter_law(channel, lambda law: mixture.offers(law, index_code, only_bch=True))
        return _named("bch", found)


class Grsse(_ShortScheme):
    """Planning one takes up to seconds, so it offers a floor, at its most promising length."""

    def blocks(self) -> list[int]:
        channels = [self.terms.channel(block) for block in super().blocks()]
        shortest_lossy = next((each.block for each in channels if each.bound != 0), 0)
        longest = min(max(natural_block(self.terms.alphabet), shortest_lossy), _LONGEST_GRSSE)
        fitting = [channel for channel in reversed(channels) if channel.block <= longest]
        if not fitting:
            return []
        return [min(fitting, key=lambda channel: channel.excess_information_bound).block]

    def offers(self, channel: Channel) -> list[Offer]:
        terms = self.terms
        if terms.code:
            from rsse_compress.schemes.syndrome import grsse

            coder = grsse.pure(_with_a_law(channel), terms.code, terms.index_code)
            return [Offer.of("grsse", coder)]
        if channel.block > _LONGEST_GRSSE:
            return []
        return _on_lighter_law(channel, lambda law: [_grsse_floor(law, terms.index_code)])


class Covering(_ShortScheme):
    """Plain covering codes, which keep the bound and follow no law."""

    def offers(self, channel: Channel) -> list[Offer]:
        from rsse_compress.schemes.syndrome import cover

        promise = Cover(channel.block, channel.most_errors, channel.alphabet)
        if self.terms.code:
            return [Offer.of("cover", cover.with_code(promise, self.terms.code))]
        return cover.offers(promise)


def _grsse_floor(channel: Channel, index_code: str) -> Offer:
    """Mixed GRSSE. Its cost is known only once it is planned."""

    def build() -> Coder:
        from rsse_compress.schemes.syndrome import grsse

        return grsse.mixed(channel, index_code)

    n, q = channel.block, channel.alphabet
    time = nanoseconds(n, n // 2, q, scrambled=True) + timing.nanoseconds("grsse", least_symbol=n)
    floor = Cost(channel.excess_information_bound * n, 1.0, time)
    return Offer("grsse", floor, build, is_floor=True)


def _named(scheme: str, offers: list[Offer]) -> list[Offer]:
    return [dataclasses.replace(offer, scheme=scheme) for offer in offers]


def _with_a_law(channel: Channel) -> Channel:
    """Any simulation of the ball keeps the promise of `cover`."""
    if not channel.has_law:
        return Ball(channel.block, channel.most_errors, channel.alphabet)
    return channel


def _on_lighter_law(channel: Channel, offers_for: Callable[[Channel], list[Offer]]) -> list[Offer]:
    """Noise that flips most bits is simulated as its opposite, on the complemented input."""
    if channel.is_ball or channel.alphabet > 2 or channel.expected_distortion <= 0.5:
        return offers_for(_with_a_law(channel))
    from rsse_compress.schemes.syndrome import complement

    opposite = complement.opposite(channel)
    return [complement.complemented(offer, channel.block) for offer in offers_for(opposite)]
