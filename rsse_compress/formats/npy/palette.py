"""The values that the elements of an integer array take, and the symbol of each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats.draft import STEP_BYTES
from rsse_compress.formats.legend import the_values
from rsse_compress.formats.npy.header import ArrayHeader
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.replay import MEMORY_BYTES
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.tables import MAX_TABLES, Style, Table

MOST_VALUES = 256
#: The code of an element that is neither a symbol nor missing.
UNKNOWN = -1

#: A pipe is taken to go on as it began after so many bytes of 0 and 1, or of the stated alphabet.
_BITS_TRUSTED = 1 << 28
_ALPHABET_TRUSTED = MEMORY_BYTES // 2
#: Values that lie closer together than this are looked up in a table, and others are sorted.
_TABLE_SPAN = 1 << 16
_INTEGER = re.compile(r"([+-]?[0-9]{1,20})(?:\.0*)?")


@dataclass(frozen=True)
class Palette:
    """An element's *code* is its place in `values`, or after those, in `missing`."""

    dtype: np.dtype[Any]
    #: Of the symbols, rising.
    values: tuple[int, ...]
    missing: tuple[int, ...] = ()

    def codes(self, elements: NDArray[Any]) -> NDArray[Any]:
        """The code of each of one or more elements.

        >>> Palette(np.dtype("i2"), (-5, 7), missing=(0,)).codes(np.int16([7, 0, -5, 1])).tolist()
        [1, 2, 0, -1]
        """
        low, high = int(elements.min()), int(elements.max())
        first, last = self.values[0], self.values[-1]
        if last - first + 1 == len(self.values) and first <= low and high <= last:
            return _above(elements, first).astype(np.uint8, copy=False)
        code_of = {value: code for code, value in enumerate(self.values + self.missing)}
        if high - low < _TABLE_SPAN:
            table = np.full(high - low + 1, UNKNOWN, np.int16)
            inside = [value for value in code_of if low <= value <= high]
            table[[value - low for value in inside]] = [code_of[value] for value in inside]
            return table.take(_above(elements, low))
        keys = np.array(sorted(code_of), elements.dtype)
        codes = np.array([code_of[key] for key in keys.tolist()], np.int16)
        places = np.searchsorted(keys[:-1], elements)
        return np.where(keys[places] == elements, codes[places], UNKNOWN)

    def tables(self) -> list[Table]:
        """The spelling table of the symbols, then one for each missing value."""
        size = self.dtype.itemsize
        before = size - 1 if self.dtype.str.startswith(">") else 0
        if self.values == tuple(range(len(self.values))):
            symbols = Table(Style.BYTE, before, size - 1 - before)
        else:
            symbols = Table(Style.LISTED, strings=tuple(map(self._spelling, self.values)))
        fixed = (Table(Style.FIXED, strings=(self._spelling(value),)) for value in self.missing)
        return [symbols, *fixed]

    def _spelling(self, value: int) -> bytes:
        return np.array(value, self.dtype).tobytes()


def _above(elements: NDArray[Any], low: int) -> NDArray[Any]:
    """The distance of each element from `low`, which a signed type might not hold."""
    distances = elements - elements.dtype.type(low) if low else elements
    return distances.view(distances.dtype.str.replace("i", "u"))


def missing_values(dtype: np.dtype[Any], options: ReadingOptions) -> tuple[int, ...]:
    """The integers that `--missing` names. `none` turns off a table's codes; an array has none."""
    values = set()
    limits = np.iinfo(dtype)
    for text in options.table.missing:
        if text.lower() == "none":
            continue
        number = _INTEGER.fullmatch(text)
        if not number or not limits.min <= int(number[1]) <= limits.max:
            raise OptionError(
                Phrase(
                    "{--missing:{text}} is not a value that {type} can hold",
                    text=text,
                    type=dtype.name,
                )
            )
        values.add(int(number[1]))
    if len(values) >= MAX_TABLES:
        raise OptionError(
            Phrase(
                "an array can have {most} {--missing} values, not {count}",
                most=MAX_TABLES - 1,
                count=len(values),
            )
        )
    return tuple(sorted(values))


def _counting(size: int, missing: tuple[int, ...]) -> tuple[int, ...]:
    """The first numbers from 0 that are not missing."""
    return tuple(value for value in range(size + len(missing)) if value not in missing)[:size]


def _new_values(elements: NDArray[Any], known: set[int]) -> set[int]:
    low, high = int(elements.min()), int(elements.max())
    if high - low < len(known) and known.issuperset(range(low, high + 1)):
        return set()
    if high - low < 256:
        distances = _above(elements, low).astype(np.uint8, copy=False).tobytes()
        seen = bytes(value - low for value in known if low <= value <= high)
        found: set[int] = set()
        while distances := distances.translate(None, seen):
            seen = bytes(set(distances[:4096]))
            found.update(low + distance for distance in seen)
        return found
    if known:
        palette = Palette(elements.dtype, tuple(sorted(known)))
        elements = elements[palette.codes(elements) == UNKNOWN]
    return set(np.unique(elements)[: 2 * MOST_VALUES].tolist())


def blocks(reader: Reader, header: ArrayHeader) -> Iterator[NDArray[Any]]:
    """The elements that come next, a step at a time."""
    size = header.dtype.itemsize
    for left in range(header.count, 0, -(STEP_BYTES // size)):
        data = reader.exactly(min(left * size, STEP_BYTES), "the array")
        yield np.frombuffer(data, header.dtype)


def _occurring(
    reader: Reader, header: ArrayHeader, alphabet: int | None, missing: tuple[int, ...]
) -> set[int]:
    """The values that are not missing, from a first pass that ends once the rest cannot matter."""
    expected = set(_counting(alphabet or 2, missing))
    found: set[int] = set()
    with reader.first_pass() as (ahead, can_seek):
        ahead.read(header.size)
        for elements in blocks(ahead, header):
            found |= _new_values(elements, found.union(missing))
            if len(found) >= (alphabet or MOST_VALUES + 1):
                break
            if header.dtype.itemsize == 1 and len(found) + len(missing) == 256:
                break
            if not can_seek and alphabet and found <= expected:
                if ahead.position >= _ALPHABET_TRUSTED:
                    break
            elif not can_seek and found == expected and ahead.position >= _BITS_TRUSTED:
                break
    return found


def find_palette(reader: Reader, header: ArrayHeader, options: ReadingOptions) -> Palette:
    """The palette of the array whose header comes next. It may have one value, or none."""
    dtype, alphabet = header.dtype, options.alphabet
    missing = missing_values(dtype, options)
    found = _occurring(reader, header, alphabet, missing)
    if alphabet is None:
        if len(found) > MOST_VALUES:
            raise InputError(
                f"this {dtype.name} array has more than {MOST_VALUES} distinct values, which is "
                "the most that an alphabet can have; quantise it first"
            )
        are_bits = found <= {0, 1} and {0, 1}.isdisjoint(missing)
        return Palette(dtype, (0, 1) if are_bits else tuple(sorted(found)), missing)
    if len(found) == alphabet:
        return Palette(dtype, tuple(sorted(found)), missing)
    values = _counting(alphabet, missing)
    if values[-1] > np.iinfo(dtype).max:
        raise OptionError(
            Phrase(
                "{--alphabet:{q}} has symbols that {type} cannot hold", q=alphabet, type=dtype.name
            )
        )
    return Palette(dtype, values, missing)


def describe(values: tuple[int, ...]) -> str:
    return the_values([str(value) for value in values])
