"""Asking the schemes of the catalogue for their offers."""

import contextlib
import dataclasses
import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass

from rsse_compress.channels.base import Channel
from rsse_compress.errors import OptionError
from rsse_compress.planning.request import Request
from rsse_compress.schemes.base import Offer, Terms
from rsse_compress.schemes.catalogue import SchemeEntry, able_to_simulate
from rsse_compress.schemes.registry import stored_decoder


@dataclass(frozen=True)
class Candidate:
    """An offer, and the channel that it is for."""

    channel: Channel
    offer: Offer

    @property
    def pace(self) -> float:
        """The model's nanoseconds for each bit of input."""
        return self.offer.cost.nanoseconds / self.channel.block / math.log2(self.channel.alphabet)

    @functools.cached_property
    def decoder_size(self) -> int:
        """The bytes that the decoder takes in a header or a chunk. It builds the coder."""
        return len(stored_decoder(self.offer.build().decoder, self.channel))

    def built(self) -> "Candidate":
        """With the exact cost in place of a floor."""
        return Candidate(self.channel, Offer.of(self.offer.scheme, self.offer.build()))


def allowed(terms: Terms, is_long: bool) -> list[SchemeEntry]:
    """The long-block or the short-block schemes that the terms leave open."""
    return [
        entry
        for entry in able_to_simulate(terms.channel_name)
        if entry.is_long == is_long
        and terms.scheme in ("auto", entry.name)
        and (entry.takes_code or terms.code is None)
    ]


def for_blocks(request: Request, is_long: bool) -> list[Candidate]:
    """The offers for whole blocks. If there is none and a scheme said why, that is raised."""
    # Schemes weigh the same lengths, and a channel keeps the tables that it works out.
    terms = dataclasses.replace(request.terms, channel=functools.cache(request.channel))
    found = []
    failures = []
    for entry in allowed(terms, is_long):
        scheme = entry.load(terms)
        must_offer = terms.scheme == entry.name or terms.channel_name in entry.alone_for
        try:
            for block in [terms.block] if terms.block else scheme.blocks():
                channel = terms.channel(block)
                if must_offer or scheme.suits(channel):
                    found += [Candidate(channel, offer) for offer in scheme.offers(channel)]
        except OptionError as error:
            failures.append(error)
    if failures and not found:
        raise failures[0]
    return found


def last_resorts(request: Request) -> list[Candidate]:
    """Under `auto`, the offers of the long-block schemes that would not have offered unasked."""
    found = []
    if request.options.scheme == "auto":
        for entry in allowed(request.terms, is_long=True):
            named = dataclasses.replace(request.options, scheme=entry.name)
            with contextlib.suppress(OptionError):
                found += for_blocks(dataclasses.replace(request, options=named), is_long=True)
    return found


def for_other_length(request: Request, channel: Channel, is_long: bool) -> list[Candidate]:
    """The offers for a length that nobody chose, such as the end of a row.

    A named long-block scheme serves it if it can. Otherwise the choice is as under `auto`.
    """
    terms = dataclasses.replace(request.terms, code=None)
    if not (is_long and allowed(terms, is_long)):
        terms = dataclasses.replace(terms, scheme="auto")
    return in_closed_form(terms, channel, allowed(terms, is_long))


def in_closed_form(
    terms: Terms, channel: Channel, entries: Iterable[SchemeEntry]
) -> list[Candidate]:
    """The offers whose cost is known at once, from those of the `entries` that suit."""
    found = []
    for entry in entries:
        scheme = entry.load(terms)
        is_named_short = terms.scheme == entry.name and not entry.is_long
        if entry.closed_form and (is_named_short or scheme.suits(channel)):
            found += [Candidate(channel, offer) for offer in scheme.offers(channel)]
    return found
