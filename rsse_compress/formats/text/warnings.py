"""Telling the owner of a table how it is read, and what is in doubt."""

import numpy as np

from rsse_compress.formats.legend import listed, the_values
from rsse_compress.formats.text.columns import KEPT, STRING
from rsse_compress.formats.text.schema import Schema
from rsse_compress.formats.text.values import Mask, shown

NO_SYMBOLS = (
    "no group of columns shares one set of values, so the whole table is kept exactly; "
    "--columns names the columns that are to get errors"
)

_MOST_LISTED = 6
#: A value that a sample of so many symbols has once or twice may be a slip.
_MANY_SYMBOLS = 500


def _columns(chosen: Mask, names: list[bytes] | None, noun: str) -> str:
    """
    >>> _columns(np.array([1, 0, 1, 1, 1], bool), b"a b c d e".split(), "column")
    'columns 1, 3-5 (a, c to e)'
    """
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    runs = edges.reshape(-1, 2).tolist()
    runs = runs[:_MOST_LISTED] + runs[_MOST_LISTED:][-1:]
    numbers = listed(
        [str(stop) if stop == start + 1 else f"{start + 1}-{stop}" for start, stop in runs]
    )
    noun += "s" if np.count_nonzero(chosen) > 1 else ""
    if not names:
        return f"{noun} {numbers}"
    parts = []
    for start, stop in runs:
        first, last = (shown(names[column]) or "unnamed" for column in (start, stop - 1))
        parts += [f"{first} to {last}"] if stop - start > 2 else [first, last][: stop - start]
    return (
        f"{noun} {listed(parts)}"
        if noun.startswith("key")
        else f"{noun} {numbers} ({listed(parts)})"
    )


def summary(schema: Schema, noun: str, has_columns: bool) -> str:
    """One line: which columns get errors, and from which values."""
    roles = schema.roles
    values = [shown(spelling) for spelling in schema.alphabet.spellings]
    are_strings = (roles[roles != KEPT] == STRING).all()
    if roles.all() and not schema.names and (are_strings or not has_columns):
        target = "every character" if are_strings else "every field"
    else:
        target = "the characters of " * bool(are_strings) + _columns(
            roles != KEPT, schema.names, noun
        )
        target += " and on" * (not has_columns and not are_strings and noun == "column")
    line = f"errors go to {target}, from {the_values(values)}"
    kept = [] if roles.all() else [_columns(roles == KEPT, schema.names, noun)]
    missing = dict.fromkeys([*schema.missing, *(bytes([gap]) for gap in schema.gaps)])
    if missing:
        kept.append(the_values(list(map(shown, missing))))
    return f"{line}; kept exactly: {' and '.join(kept)}" if kept else line


def doubt(schema: Schema, noun: str) -> str | None:
    """A warning about a judgement that rests on little."""
    counts = schema.alphabet.counts
    rarest = counts.index(min(counts))
    if 2 < len(counts) <= 4 and 0 < counts[rarest] <= 2 and sum(counts) >= _MANY_SYMBOLS:
        value = shown(schema.alphabet.spellings[rarest])
        times = "once" if counts[rarest] == 1 else "twice"
        return (
            f"the value {value} occurs only {times} at the start of the table, but errors will "
            f"bring it to any cell; --missing {value} keeps it as it is"
        )
    chosen = np.count_nonzero(schema.roles)
    if noun == "column" and chosen == 1 < schema.roles.size - 2 and STRING not in schema.roles:
        return (
            f"only {_columns(schema.roles != KEPT, schema.names, noun)} looks like symbols; "
            "--columns names the columns that are to get errors"
        )
    return None


def kept_lines(count: int, first: int, per_row: bool) -> str:
    """A warning about rows that turned out not to fit."""
    lines = f"line {first} is" if count == 1 else f"{count} lines, from line {first} on, are"
    cause = "a value or a number of fields that the table's other rows do not have"
    if per_row:
        cause = "a missing value, which --per-row has no place for, or " + cause
    return f"{lines} kept exactly, in whole or in part, because of {cause}"
