"""What a change of a symbol costs: the options `cost` and `keep`."""

import math
import numbers
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.errors import OptionError, Phrase
from rsse_compress.formats.legend import Legend

#: The costs that have a name, each a power of the difference between two values.
POWERS = {"squared": 2, "absolute": 1}

#: A name of `POWERS`, or a table with a row for each input.
ChangeCost: TypeAlias = str | tuple[tuple[float, ...], ...]

_LARGEST_VALUE = 1e150
_TRUTH = {"False": False, "True": True}  # these also name the values 0 and 1


def checked_cost(cost: Any) -> ChangeCost:
    """From a name, a table, or the path of a table."""
    if isinstance(cost, str) and cost in POWERS:
        return cost
    if isinstance(cost, str | os.PathLike):
        from rsse_compress.channels.matrix_file import read_matrix

        if not os.path.exists(cost):
            raise OptionError(
                Phrase(
                    "{--cost} must be squared, absolute or a table, and there is no file {cost!r}",
                    cost=os.fspath(cost),
                )
            )
        cost = read_matrix(cost, "cost table", allows_infinity=True)
    return tuple(map(tuple, _checked_table(cost).tolist()))


def _checked_table(cost: Any) -> Floats:
    try:
        table = np.asarray(cost).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise OptionError(
            Phrase(
                "{--cost} must be squared, absolute or a table of numbers, with rows of one length"
            )
        ) from None
    if table.ndim != 2 or len(table) != table.shape[1] or not 2 <= len(table) <= 256:
        raise OptionError(
            Phrase(
                "the table of {--cost} must be q by q, with q from 2 to 256; its shape is {shape}",
                shape=table.shape,
            )
        )
    for row, column in np.argwhere(~(table >= 0))[:1]:
        raise OptionError(
            f"cost[{row}, {column}] is {table[row, column]}; a cost is from 0 to infinity"
        )
    for symbol in np.flatnonzero(table.diagonal())[:1]:
        raise OptionError(
            f"cost[{symbol}, {symbol}] is {table[symbol, symbol]}, but a symbol that stays costs 0"
        )
    return table


def checked_keep(keep: Any) -> tuple[str, ...] | None:
    """One value or several, each as text. None if there are none.

    >>> checked_keep([True, -9, "A"]), checked_keep(0)
    (('True', '-9', 'A'), ('0',))
    """
    if isinstance(keep, np.ndarray):
        keep = keep.tolist()
    is_list = isinstance(keep, Iterable) and not isinstance(keep, str | bytes)
    spellings = []
    for value in keep if is_list else [keep]:
        if not isinstance(value, str | numbers.Real | np.bool_):
            raise OptionError(
                Phrase("{--keep} takes values such as 0 or A, not {value!r}", value=value)
            )
        spellings.append(str(value).strip())
    return tuple(dict.fromkeys(spellings)) or None


def cost_table(cost: ChangeCost | None, keep: Sequence[str] | None, legend: Legend) -> Floats:
    """The cost of each change, a row for each input. Infinity forbids the change.

    >>> cost_table("squared", ["5"], Legend(3, ("-1", "0", "5"))).tolist()
    [[0.0, 1.0, 36.0], [1.0, 0.0, 25.0], [inf, inf, 0.0]]
    """
    alphabet = legend.alphabet
    if cost is None:
        table = np.ones((alphabet, alphabet))
    elif isinstance(cost, str):
        # Clipped, since an infinite square would forbid the change.
        values = legend.numbers(f"--cost {cost}").clip(-_LARGEST_VALUE, _LARGEST_VALUE)
        table = abs(values[:, None] - values) ** POWERS[cost]
    elif len(cost) == alphabet:
        table = np.array(cost)
    else:
        raise OptionError(
            Phrase(
                "the table of {--cost} has {count} rows, but the alphabet has {alphabet} symbols",
                count=len(cost),
                alphabet=alphabet,
            )
        )
    for value in keep or ():
        table[legend.symbol_of(_TRUTH.get(value, value), "--keep")] = math.inf
    np.fill_diagonal(table, 0)
    return table
