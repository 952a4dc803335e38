"""Telling the owner of a table how it is read, and what might be read otherwise."""

import numpy as np

from rsse_compress.errors import Phrase
from rsse_compress.formats.legend import listed, the_values
from rsse_compress.formats.text.schema import Schema
from rsse_compress.formats.text.values import Mask, shown
from rsse_compress.kernels.text.vocabulary import KEPT, STRING

NO_SYMBOLS = Phrase(
    "no group of columns shares one set of values, so the whole table is kept exactly; "
    "{--columns} names the columns that are to get errors"
)

_MOST_LISTED = 6
#: A value that a sample of so many symbols has once or twice may be a slip.
_MANY_SYMBOLS = 500


def _runs(chosen: Mask) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return list(edges.reshape(-1, 2).tolist())


def _ranges(runs: list[list[int]]) -> list[str]:
    return [str(stop) if stop == start + 1 else f"{start + 1}-{stop}" for start, stop in runs]


def _columns(chosen: Mask, names: list[bytes] | None, noun: str) -> str:
    """
    >>> _columns(np.array([1, 0, 1, 1, 1], bool), b"a b c d e".split(), "column")
    'columns 1, 3-5 (a, c to e)'
    """
    runs = _runs(chosen)
    runs = runs[:_MOST_LISTED] + runs[_MOST_LISTED:][-1:]
    numbers = listed(_ranges(runs))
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


def alternatives(schema: Schema, noun: str, unsure_lines: tuple[int, ...]) -> list[str]:
    """What is kept although it might be symbols, each with the option that includes it."""
    notes: list[str] = []
    if schema.ambiguous.any():
        ranges = ",".join(_ranges(_runs(schema.ambiguous | (schema.roles != KEPT))))
        is_one = np.count_nonzero(schema.ambiguous) == 1
        notes.append(
            f"{_columns(schema.ambiguous, schema.names, noun)} may be symbols too: "
            + Phrase("{--columns:{ranges}} includes ", ranges=ranges)
            + ("it" if is_one else "them")
        )
    if unsure_lines:
        first, last = unsure_lines[0] + 1, unsure_lines[-1] + 1
        subject = f"line {first} is" if first == last else f"lines {first}-{last} are"
        notes.append(
            f"{subject} kept as a further header: "
            + Phrase("{--header:{count}} makes data of ", count=first - 1)
            + ("it" if first == last else "them")
        )
    if b"0" in schema.missing and schema.alphabet.spellings[0] == b"1":
        notes.append(Phrase("0 is taken as missing: {--missing:none} makes it a symbol"))
    return notes


def weak_evidence(schema: Schema, noun: str) -> str | None:
    """A warning about an inference that rests on little."""
    counts = schema.alphabet.counts
    rarest = counts.index(min(counts))
    if 2 < len(counts) <= 4 and 0 < counts[rarest] <= 2 and sum(counts) >= _MANY_SYMBOLS:
        value = shown(schema.alphabet.spellings[rarest])
        times = "once" if counts[rarest] == 1 else "twice"
        return Phrase(
            "the value {value} occurs only {times} at the start of the table, but errors will "
            "bring it to any cell; {--missing:{value}} keeps it as it is",
            value=value,
            times=times,
        )
    chosen = np.count_nonzero(schema.roles)
    is_one_cell = chosen == 1 == schema.lengths.sum() and STRING not in schema.roles
    if noun == "column" and is_one_cell and schema.roles.size > 3:
        return Phrase(
            "only {column} looks like symbols; "
            "{--columns} names the columns that are to get errors",
            column=_columns(schema.roles != KEPT, schema.names, noun),
        )
    return None


def kept_lines(count: int, first: int, per_row: bool, noun: str) -> str:
    """A warning about rows that turned out not to fit."""
    lines = f"line {first} is" if count == 1 else f"{count} lines, from line {first} on, are"
    cause = "a value or a number of fields that the table's other rows do not have"
    if noun == "key":
        cause = "a value or a key that the start of the text does not have"
    if per_row:
        cause = Phrase("a missing value, which {--per-row} has no place for, or ") + cause
    return f"{lines} kept exactly, in whole or in part, because of " + cause
