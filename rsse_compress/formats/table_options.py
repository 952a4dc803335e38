"""The options that overrule what is inferred of a table."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rsse_compress.errors import OptionError, Phrase, option


@dataclass(frozen=True)
class TableOptions:
    """Each field is None, or empty, where it is to be inferred.

    A list of columns holds numbers from 1, and strings: names, or ranges such as `7-` and `q1-q24`.
    It may also be one string with commas, as on the command line.

    >>> TableOptions(columns="id, 3,7-", missing=[-9, "?"])
    TableOptions(columns=('id', 3, '7-'), keep_columns=None, header=None, missing=('-9', '?'))
    """

    columns: Any = None
    keep_columns: Any = None
    #: Lines to keep exactly at the top.
    header: int | None = None
    missing: Any = ()

    def __post_init__(self) -> None:
        checked = {
            "columns": _columns("--columns", self.columns),
            "keep_columns": _columns("--keep-columns", self.keep_columns),
            "header": _header(self.header),
            "missing": _missing(self.missing),
        }
        if checked["columns"] == ():
            raise OptionError(Phrase("{--columns} names no column"))
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def flags(self) -> list[str]:
        """The options that are given."""
        values = {
            "--columns": self.columns,
            "--keep-columns": self.keep_columns,
            "--header": self.header,
            "--missing": self.missing,
        }
        return [flag for flag, value in values.items() if value not in (None, ())]


def _is_integer(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _listed(value: object) -> list[Any]:
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return list(value) if is_list else [value]  # type: ignore[call-overload]


def _columns(flag: str, value: object) -> tuple[int | str, ...] | None:
    if value is None:
        return None
    if isinstance(value, str):
        parts = [part.strip() for part in value.split(",")] if value.strip() else []
        value = [int(part) if part.isdecimal() and len(part) < 19 else part for part in parts]
    items = _listed(value)
    for item in items:
        if _is_integer(item) and item < 1:
            raise OptionError(
                option(flag) + f" counts columns from 1, so there is no column {item}"
            )
        if not _is_integer(item) and not (isinstance(item, str) and item):
            raise OptionError(
                option(flag) + f" takes names, numbers and ranges such as 7-, not {item!r}"
            )
    return tuple(str(item) if isinstance(item, str) else int(item) for item in items)


def _header(value: Any) -> int | None:
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 19:
        return int(value)
    if value is not None and not (_is_integer(value) and value >= 0):
        raise OptionError(
            option("--header") + f" takes a number of lines, 0 or more, not {value!r}"
        )
    return None if value is None else int(value)


def _missing(value: object) -> tuple[str, ...]:
    items = [] if value is None else _listed(value)
    for item in items:
        if not isinstance(item, str | numbers.Real):
            raise OptionError(option("--missing") + f" takes values such as 9 or NA, not {item!r}")
    return tuple(dict.fromkeys(str(item).strip() for item in items))
