"""What each symbol stands for in the input: -1 in an array, 255 in a mask, `True` in a table."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.errors import OptionError, option

_LONGEST_NUMBER = 64
_MINUS_SIGN = "\N{MINUS SIGN}".encode()
_NUMBER = rb"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_MOST_LISTED = 6


def number_of(token: bytes) -> float:
    """NaN for anything but a number.

    >>> number_of(b"-1,5"), number_of(b"1.7e+01"), number_of(b"1st")
    (-1.5, 17.0, nan)
    """
    if len(token) > _LONGEST_NUMBER:
        return 1e300 if token.isdigit() else math.nan
    if token.isdigit():
        return float(token)
    if token[:1] == b"(" and token[-1:] == b")":
        token = b"-" + token[1:-1]
    token = token.replace(_MINUS_SIGN, b"-")
    if not re.fullmatch(_NUMBER, token):
        return math.nan
    return max(-1e300, min(1e300, float(token.replace(b",", b".")))) + 0.0


def listed(items: Sequence[str]) -> str:
    """Items with commas between them, and without the middle of a long list."""
    if len(items) > _MOST_LISTED:
        return f"{', '.join(items[: _MOST_LISTED - 2])}, ..., {items[-1]}"
    return ", ".join(items)


def the_values(names: Sequence[str]) -> str:
    """A phrase for a message.

    >>> the_values("9"), the_values("01"), the_values("0123456")
    ('the value 9', 'the values 0, 1', 'the 7 values 0, 1, 2, 3, ..., 6')
    """
    count = f"{len(names)} " if len(names) > _MOST_LISTED else ""
    return f"the {count}value{'s' * (len(names) > 1)} {listed(names)}"


@dataclass(frozen=True)
class Legend:
    """The value of each symbol, as text. Without `names`, symbol v stands for the number v.

    >>> legend = Legend(3, ("-1", "0", "1"))
    >>> legend.symbol_of(-1.0, "--keep"), legend.numbers("--cost squared").tolist()
    (0, [-1.0, 0.0, 1.0])
    """

    alphabet: int
    names: tuple[str, ...] | None = None

    def name_of(self, symbol: int) -> str:
        return self.names[symbol] if self.names else str(symbol)

    def symbol_of(self, value: object, flag: str) -> int:
        """The symbol that an option means: the one so spelled, in any case, or of equal number."""
        names = self._all_names()
        text = str(value).strip()
        if text in names:
            return names.index(text)
        number = int(value) if isinstance(value, bool | np.bool_) else _number(text)
        for symbol, name in enumerate(names):
            if name.lower() == text.lower() or _number(name) == number:
                return symbol
        raise OptionError(
            option(f"{flag} {text}") + f" is none of the symbols, which are {the_values(names)}"
        )

    def numbers(self, flag: str) -> Floats:
        """The number that each symbol stands for."""
        names = self._all_names()
        numbers = np.array([_number(name) for name in names])
        if np.isnan(numbers).any():
            raise OptionError(
                option(flag) + f" needs numbers, and the symbols are {the_values(names)}"
            )
        return numbers

    def _all_names(self) -> list[str]:
        return [self.name_of(symbol) for symbol in range(self.alphabet)]


def _number(text: str) -> float:
    return number_of(text.encode(errors="replace"))
