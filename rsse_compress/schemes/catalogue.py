"""The schemes that the planner can ask for offers."""

import importlib
from dataclasses import dataclass

from rsse_compress.schemes.base import Scheme, Terms


@dataclass(frozen=True)
class SchemeEntry:
    """What must be known of a scheme before its module is loaded."""

    name: str
    path: str  # of its `Scheme` class, under this package
    is_long: bool = False  # long blocks are slower and smaller, and serve the upper levels
    takes_code: bool = False
    closed_form: bool = True  # its cost is known without a search, so many lengths can be weighed
    only_for: tuple[str, ...] = ()  # the channels that it is limited to
    alone_for: tuple[str, ...] = ()  # the channels that no other scheme simulates

    def load(self, terms: Terms) -> Scheme:
        """A job imports only the schemes that it asks."""
        module, _, name = self.path.rpartition(".")
        scheme: type[Scheme] = getattr(importlib.import_module(f"{__package__}.{module}"), name)
        return scheme(terms)


#: A scheme's position is its number in the header, so a new one goes last.
CATALOGUE = (
    SchemeEntry("rsse", "syndrome.offers.Rsse", takes_code=True),
    SchemeEntry("bch", "syndrome.offers.Bch"),
    SchemeEntry("grsse", "syndrome.offers.Grsse", takes_code=True, closed_form=False),
    SchemeEntry("polar", "polar.offers.Polar", is_long=True),
    SchemeEntry("walk", "polar.offers.Walk", is_long=True),
    SchemeEntry("cover", "syndrome.offers.Covering", takes_code=True, only_for=("cover",)),
    SchemeEntry("coins", "coins.offers.Coins", is_long=True, alone_for=("near", "matrix")),
)


def able_to_simulate(channel_name: str) -> list[SchemeEntry]:
    """The schemes for a channel, those made for it first.

    >>> able_to_simulate("cover")[0].name
    'cover'
    """
    if alone := [entry for entry in CATALOGUE if channel_name in entry.alone_for]:
        return alone
    made_for_it = [entry for entry in CATALOGUE if channel_name in entry.only_for]
    return made_for_it + [entry for entry in CATALOGUE if not entry.only_for]
