"""What a change of a symbol costs: the options `cost` and `keep`."""

import math
import numbers
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from rsse_compress.channels.matrix_file import read_matrix
from rsse_compress.core.arrays import Floats
from rsse_compress.errors import OptionError

#: The costs that have a name, each a power of the difference between two values.
POWERS = {"squared": 2, "absolute": 1}

#: A name of `POWERS`, or a table with a row for each input.
ChangeCost: TypeAlias = str | tuple[tuple[float, ...], ...]

_MOST_SHOWN = 12  # values, in an error


def checked_cost(cost: Any) -> ChangeCost:
    """From a name, a table, or the path of a table."""
    if isinstance(cost, str) and cost in POWERS:
        return cost
    if isinstance(cost, str | os.PathLike):
        if not os.path.exists(cost):
            raise OptionError(
                "--cost must be squared, absolute or a table, "
                f"and there is no file {os.fspath(cost)!r}"
            )
        cost = read_matrix(cost)
    return tuple(map(tuple, _checked_table(cost).tolist()))


def _checked_table(cost: Any) -> Floats:
    try:
        table = np.asarray(cost).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise OptionError(
            "--cost must be squared, absolute or a table of numbers, with rows of one length"
        ) from None
    if table.ndim != 2 or len(table) != table.shape[1] or not 2 <= len(table) <= 256:
        raise OptionError(
            f"the table of --cost must be q by q, with q from 2 to 256; its shape is {table.shape}"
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
    (('1', '-9', 'A'), ('0',))
    """
    if isinstance(keep, np.ndarray):
        keep = keep.tolist()
    is_list = isinstance(keep, Iterable) and not isinstance(keep, str | bytes)
    spellings = []
    for value in keep if is_list else [keep]:
        if not isinstance(value, str | numbers.Real | np.bool_):
            raise OptionError(f"--keep takes values such as 0 or A, not {value!r}")
        spellings.append(str(int(value) if isinstance(value, bool | np.bool_) else value).strip())
    return tuple(dict.fromkeys(spellings)) or None


def cost_table(
    cost: ChangeCost | None,
    keep: Sequence[str] | None,
    alphabet: int,
    values: Sequence[object] | None = None,
) -> Floats:
    """The cost of each change, a row for each input. Infinity forbids the change.

    `values` are what the symbols stand for in the input; by default, 0 to q - 1.

    >>> cost_table("squared", ["5"], 3, values=[-1, 0, 5]).tolist()
    [[0.0, 1.0, 36.0], [1.0, 0.0, 25.0], [inf, inf, 0.0]]
    """
    spellings = [_spelling(value) for value in (range(alphabet) if values is None else values)]
    if cost is None:
        table = np.ones((alphabet, alphabet))
    elif isinstance(cost, str):
        table = _distances(cost, spellings, alphabet)
    elif len(cost) == alphabet:
        table = np.array(cost)
    else:
        raise OptionError(
            f"the table of --cost has {len(cost)} rows, but the alphabet has {alphabet} symbols"
        )
    for value in keep or ():
        table[_symbol_of(value, spellings)] = math.inf
    np.fill_diagonal(table, 0)
    return table


def _distances(name: str, spellings: list[str], alphabet: int) -> Floats:
    points = np.array([_number(spelling) for spelling in spellings])
    if not np.isfinite(points).all():
        raise OptionError(
            f"a cost that is {name} needs numbers, but the values are {_listed(spellings)}; "
            "give --cost a table"
        )
    # A symbol that stands for no value must not be written.
    table = np.full((alphabet, alphabet), math.inf)
    table[: len(points), : len(points)] = abs(points[:, None] - points) ** POWERS[name]
    return table


def _symbol_of(value: str, spellings: list[str]) -> int:
    """By its spelling; or else as a number, so that 1 is 1.0; or else in the other case."""
    for form in (str, _number, str.casefold):
        for symbol, spelling in enumerate(spellings):
            if form(spelling) == form(value):
                return symbol
    raise OptionError(f"--keep names {value!r}, but the values are {_listed(spellings)}")


def _spelling(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(int(value) if isinstance(value, bool | np.bool_) else value)


def _number(spelling: str) -> float:
    """NaN for a word, which so equals nothing."""
    try:
        return float(spelling)
    except ValueError:
        return math.nan


def _listed(spellings: list[str]) -> str:
    shown = [text if text.isprintable() else repr(text) for text in spellings]
    if len(shown) > _MOST_SHOWN:
        shown[_MOST_SHOWN - 1 : -1] = ["..."]
    return ", ".join(shown)
