"""A channel of the user's own class, as one that a header can store."""

import collections
import dataclasses
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from rsse_compress.channels.base import Channel, Outcome
from rsse_compress.channels.custom import ListedLaw, TypeLaw, WeightLaw
from rsse_compress.errors import OptionError

_TOLERANCE = 1e-9
_LONGEST_COMPARED = 256  # on longer blocks, the law of every shorter form would take too long

_Law = Mapping[Outcome, float | Fraction]


@dataclass(frozen=True)
class AdoptedLaw(ListedLaw):
    """The format pads the last short block of a listed law, and cuts it again.

    `unstorable` holds the lengths for which the user's class asks for other noise than that gives.
    """

    unstorable: frozenset[int] = frozenset()

    def shortened(self, length: int) -> Self:
        if length in self.unstorable:
            raise OptionError(
                f"a container cannot store this channel's own shortened({length}): give whole "
                f"blocks of {self.block} symbols, or let shortened return self"
            )
        return self


def storable(channel: Channel) -> Channel:
    """A channel of the package's own classes that has the same law."""
    base: type[Channel] = next(filter(_is_ours, type(channel).__mro__))
    if base is type(channel):
        return channel
    defining = (
        "law",
        "shortened",
        "table",
        *(() if base.is_additive else ("matrix", "thresholds")),
    )
    own = {name for name in defining if getattr(type(channel), name) is not getattr(base, name)}
    if own and not base.is_additive:
        raise OptionError(f"{type(channel).__name__} must give its law to Memoryless as a matrix")
    if "table" in own:
        raise OptionError(f"{type(channel).__name__} must define its noise by law(), not by table")
    if not own:
        return _as_instance_of(base, channel)
    listed = _listed(channel)
    lengths = frozenset(_unstorable_lengths(channel, listed))
    return AdoptedLaw(listed.block, listed.alphabet, listed.masses, lengths) if lengths else listed


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("rsse_compress.")


def _as_instance_of(base: type[Channel], channel: Channel) -> Channel:
    plain = base.__new__(base)
    for field in dataclasses.fields(base):  # type: ignore[arg-type]
        object.__setattr__(plain, field.name, getattr(channel, field.name))
    return plain


def _listed(channel: Channel) -> ListedLaw:
    """Checked as a law that is given to `WeightLaw` or `TypeLaw` is."""
    law = channel.law()
    name = type(channel).__name__
    sizes = {len(key) if isinstance(key, tuple) else 0 for key in law}
    if sizes not in ({1}, {channel.alphabet - 1}):
        raise OptionError(
            f"each key of {name}.law() must be (weight,), or the count of each nonzero symbol"
        )
    if not all(isinstance(mass, numbers.Real) for mass in law.values()) or not sum(law.values()):
        raise OptionError(f"the probabilities of {name}.law() must be numbers, and not all zero")
    total = sum(law.values())
    shares = {key: mass / total for key, mass in law.items()}
    checked: ListedLaw
    if sizes == {1}:
        checked = WeightLaw(
            channel.block, {key[0]: p for key, p in shares.items()}, channel.alphabet
        )
    else:
        checked = TypeLaw({(channel.block - sum(key), *key): p for key, p in shares.items()})
    if channel.bound is not None and checked.bound > channel.bound:
        raise OptionError(
            f"{name}.law() allows {checked.bound} errors, and its bound is {channel.bound}"
        )
    return ListedLaw.from_masses(checked.block, checked.alphabet, checked.masses)


def _unstorable_lengths(channel: Channel, listed: ListedLaw) -> Iterator[int]:
    compared = listed.block <= _LONGEST_COMPARED
    cut: _Law = listed.law()
    for length in range(listed.block - 1, 0, -1):
        if compared:
            cut = _one_symbol_less(cut, length + 1)
        try:
            short = channel.shortened(length)
            agrees = short is channel or (compared and _gives(short, length, cut))
        except Exception:  # a class need not have a form for lengths that its inputs never leave
            agrees = False
        if not agrees:
            yield length


def _gives(short: Channel, length: int, law: _Law) -> bool:
    """Whether the first `length` symbols of the channel's error have this law."""
    own: _Law = short.law()
    for block in range(short.block, length, -1):
        own = _one_symbol_less(own, block)
    gaps = (float(own.get(key, 0)) - float(law.get(key, 0)) for key in {*own, *law})
    return all(abs(gap) <= _TOLERANCE for gap in gaps)


def _one_symbol_less(law: _Law, block: int) -> _Law:
    """The law of a block without its last symbol, which is as likely as any to be wrong."""
    shorter: dict[Outcome, float] = collections.defaultdict(float)
    for outcome, probability in law.items():
        share = float(probability) / block
        shorter[outcome] += share * (block - sum(outcome))
        for at, count in enumerate(outcome):
            if count:
                shorter[(*outcome[:at], count - 1, *outcome[at + 1 :])] += share * count
    return shorter
