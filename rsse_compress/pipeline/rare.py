"""Noticing that the errors would drown a rare symbol, or erase it."""

import dataclasses
import math

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import OptionError, Phrase
from rsse_compress.formats.legend import Legend
from rsse_compress.planning.plan import Plan, make_plan

_FEWEST_SYMBOLS = 1000  # among fewer, any symbol may be rare by chance
_SAMPLE = 1 << 17  # bytes of a chunk that are counted
_RUN = 64  # consecutive ones


class SymbolCounts:
    """Counts samples of chunks 0, 1, 2, 4, 8 and so on, each for the chunks since the last."""

    def __init__(self, alphabet: int) -> None:
        self._counts = np.zeros(alphabet)
        self._waiting = 0  # symbols since the last sample

    def add(self, symbols: Symbols, number: int) -> None:
        self._waiting += symbols.count
        if number & number - 1 == 0 and (counts := _sampled(symbols)).any():
            self._counts += counts * self._waiting / counts.sum()
            self._waiting = 0

    def warning(self, plan: Plan, legend: Legend) -> str | None:
        """If a symbol would more often be an error than itself. A matrix is taken as meant."""
        channel = plan.law
        total, alphabet = self._counts.sum(), channel.alphabet
        if total < _FEWEST_SYMBOLS or channel.name == "matrix":
            return None
        shares = self._counts / total
        false = shares @ (channel.matrix * (1 - np.eye(alphabet)))
        drowned = np.flatnonzero((shares > 0) & (shares < 0.5 / alphabet) & (false > shares))
        if drowned.size == 0:
            return None
        symbol = drowned[shares[drowned].argmax()]
        # At this D, one in three of the symbol's occurrences would be an error.
        gentler = channel.expected_distortion * shares[symbol] / false[symbol] / 2
        ordered = alphabet > 2 and channel.name != "near" and _could_be_near(plan)
        return Phrase(
            "errors will outnumber the rare symbol {name}: it is {share} of the input, and errors "
            "add {added}; use {--distortion:{gentler}} or less, or {--distortion:0}, which still "
            "uses its rarity" + "; or {--channel:near}, if the values are ordered" * ordered,
            name=legend.name_of(symbol),
            share=_percent(shares[symbol]),
            added=_percent(false[symbol]),
            gentler=_percent(gentler, 1),
        )

    def erasure_warning(self, plan: Plan, legend: Legend) -> str | None:
        """If the encoder may choose so many errors that only the commonest symbol is left."""
        total, commonest = self._counts.sum(), int(self._counts.argmax())
        if total < _FEWEST_SYMBOLS:
            return None
        others = 1 - self._counts[commonest] / total
        if not 0 < others <= (plan.radius or 0) / plan.block:
            return None
        return Phrase(
            "the errors may turn every symbol into {name}: all others are only {share} of the "
            "input; use {--distortion:{gentler}} or less, or protect some with {--keep}",
            name=legend.name_of(commonest),
            share=_percent(others),
            gentler=_percent(others / 5, 1),
        )


def _could_be_near(plan: Plan) -> bool:
    """Whether the other options go with that channel."""
    try:
        make_plan(dataclasses.replace(plan.request.options, channel="near"), plan.alphabet)
    except OptionError:
        return False
    return True


def _sampled(symbols: Symbols) -> Ints:
    """Counts of whole bytes, in runs that are spread over the chunk."""
    data = symbols.data[: symbols.count * symbols.width // 8]
    if data.size > _SAMPLE:
        runs = data[: data.size // _RUN * _RUN].reshape(-1, _RUN)
        # An irrational step cannot keep to a few columns, whatever the length of a row.
        steps = np.arange(_SAMPLE // _RUN) * 0.6180339887498949 % 1
        data = runs[(steps * len(runs)).astype(int)].ravel()
    by_byte = np.bincount(data, minlength=256)
    per_byte = 8 // symbols.width
    inside = Symbols(np.arange(256, dtype=np.uint8), 256 * per_byte, symbols.alphabet).values()
    counts = np.bincount(inside, by_byte.repeat(per_byte))
    return counts[: symbols.alphabet].astype(np.int64)


def _percent(share: float, digits: int = 2) -> str:
    """To so many significant digits, and never with an exponent.

    >>> _percent(0.0123), _percent(0.0000456, 1), _percent(0.5)
    ('1.2%', '0.005%', '50%')
    """
    decimals = max(digits - 1 - math.floor(math.log10(100 * share)), 0)
    return f"{100 * share:.{decimals}f}%"
