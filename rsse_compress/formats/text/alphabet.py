"""The symbols of a table: the values that its symbol columns hold, in their own spelling."""

import collections
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats.legend import number_of
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text.codes import CUSTOMARY, RARE, are_codes
from rsse_compress.formats.text.values import BOOLEANS, is_plain, shown

#: A whole number, and an ending that does not depend on it: `1.0`, `1,00`, `1.000e+00`.
_WHOLE = re.compile(rb"([+-]?[0-9]+)((?:[.,]0*)?(?:[eE][+-]?0+)?)")
_MOST_ENDINGS = 8
#: A word, a fraction or a large number with less than this share of the cells is a stray.
_STRAY = 0.002

#: A number, or a word.
Key = float | bytes


class OutsideAlphabet(Exception):
    """A token that `--alphabet` has no place for."""

    def __init__(self, token: bytes) -> None:
        self.token = token


@dataclass(frozen=True)
class Alphabet:
    spellings: tuple[bytes, ...]
    #: Other spellings that the table has, as `-0` or `TRUE`, and their symbols.
    aliases: dict[bytes, int]
    #: What may follow a spelling, and stays when an error changes it.
    endings: tuple[bytes, ...]
    #: Missing-value codes and words that recur among the symbols, the commonest first.
    codes: tuple[bytes, ...]
    #: How often each symbol occurs in the sample.
    counts: tuple[int, ...]


def _keys(counts: Mapping[bytes, int]) -> dict[bytes, Key]:
    """The value of each token: its number if most are numbers, or else its word."""
    numbers = {token: number_of(token) for token in counts}
    numeric = {token: number for token, number in numbers.items() if not math.isnan(number)}
    if 2 * sum(counts[token] for token in numeric) > sum(counts.values()):
        return dict(numeric)
    return {token: token.lower() if token.lower() in BOOLEANS else token for token in counts}


def _symbols(
    totals: Mapping[Key, int], options: ReadingOptions, is_asked: bool
) -> tuple[list[Key], list[Key]]:
    """The values that are symbols, in order, and those that are codes."""
    fewest = 0 if is_asked else max(2, _STRAY * sum(totals.values()))
    has_codes = "none" not in map(str.lower, options.table.missing)
    keys = sorted(totals)
    if not keys or isinstance(keys[0], bytes):
        # A rare number among words is a code, as the 0 among alleles is.
        words = (key for key in keys if isinstance(key, bytes))
        codes: list[Key] = [word for word in words if not math.isnan(number_of(word))]
        if sum(totals[key] for key in codes) >= RARE * sum(totals.values()) or not has_codes:
            codes = []
        return [key for key in keys if totals[key] >= fewest and key not in codes], codes
    numbers = np.array(keys)
    counts = np.array([totals[key] for key in keys])
    is_value = is_plain(numbers) | (counts >= fewest) | np.isin(numbers, CUSTOMARY)
    numbers, counts = numbers[is_value], counts[is_value]
    is_code = are_codes(numbers, counts) & has_codes
    if is_asked:
        is_code &= np.isin(numbers, CUSTOMARY)
    is_inside = np.isin(numbers, np.arange(options.alphabet or 0))
    if is_inside[~is_code].all() and (~is_code).sum() != options.alphabet:
        is_code &= ~is_inside  # as `--alphabet 10` makes 9 a symbol
    return numbers[~is_code].tolist(), numbers[is_code].tolist()


def _widened(keys: list[Key], options: ReadingOptions) -> list[Key]:
    """The alphabet that `--alphabet` makes of the values that occur."""
    size = options.alphabet
    if size is None:
        return [0.0, 1.0] if keys in ([0], [1]) else keys
    if len(keys) == size or not keys:
        return keys
    lowest = keys[0]
    if isinstance(lowest, bytes):
        found = ", ".join(shown(key) for key in keys[:8] if isinstance(key, bytes))
        raise OptionError(
            Phrase("{--alphabet:{q}}", q=size) + f" does not fit the {len(keys)} values {found}"
        )
    missing = {number_of(text.encode(errors="replace")) for text in options.table.missing}
    for first in 0, int(min(lowest, 1)):
        numbers = map(float, range(first, first + size + len(missing)))
        scale: list[Key] = [number for number in numbers if number not in missing]
        if set(keys) <= set(scale[:size]):
            return scale[:size]
    return [float(number) for number in range(size)]


def _stems(tokens: list[bytes]) -> tuple[list[bytes], list[bytes]]:
    """Each token less its ending, and the endings. Only whole numbers have any."""
    parts = [part for token in tokens if (part := _WHOLE.fullmatch(token))]
    if len(parts) < len(tokens):
        return tokens, [b""]
    endings = dict.fromkeys([b"", b".0", *(part[2] for part in parts)])
    return [part[1] for part in parts], list(endings)[:_MOST_ENDINGS]


def _spellings(keys: list[Key], stems: dict[bytes, Key]) -> dict[Key, bytes]:
    """The commonest spelling of each value. A new number is spelled as the others are."""
    widths = set(map(len, stems))
    is_padded = len(widths) == 1 and all(map(bytes.isdigit, stems)) and min(stems)[:1] == b"0"
    width = widths.pop() if is_padded else 0
    numbers = (key for key in keys if isinstance(key, float) and is_plain(np.array(key)))
    new: dict[Key, bytes] = {number: b"%0*d" % (width, number) for number in numbers}
    return new | {key: stem for stem, key in reversed(stems.items())}


def find_alphabet(
    counts: Mapping[bytes, int],
    options: ReadingOptions,
    can_spell: Callable[[bytes], bool],
    is_asked: bool,
) -> Alphabet | None:
    """The alphabet of tokens that occur so often, or None if they have under two values.

    With `is_asked`, rare and far values are symbols too, all but the customary codes.

    >>> found = find_alphabet({b"1.0": 9, b"-1.0": 8, b"99.0": 1}, ReadingOptions(), bool, False)
    >>> found.spellings, found.codes
    ((b'-1', b'1'), (b'99.0',))
    """
    tokens = sorted(counts, key=lambda token: (-counts[token], token))
    key_of = _keys(counts)
    totals = collections.Counter[Key]()
    for token, key in key_of.items():
        totals[key] += counts[token]
    occurring, codes = _symbols(totals, options, is_asked)
    keys = _widened(occurring, options)
    if outside := set(occurring) - set(keys):
        raise OutsideAlphabet(next(token for token in counts if key_of.get(token) in outside))
    wanted = set(keys)
    used = [token for token in tokens if key_of.get(token) in wanted]
    stems, endings = _stems(used)
    pairs = zip(stems, used, strict=True)
    stem_keys = {stem: key_of[token] for stem, token in pairs if can_spell(stem)}
    spelling_of = _spellings(keys, stem_keys)
    keys = [key for key in keys if key in spelling_of]
    if len(keys) > 256:
        raise InputError(f"the columns of symbols hold {len(keys)} values, over the limit of 256")
    if len(keys) < max(2, options.alphabet or 2) or not used:
        return None
    symbol_of = {key: symbol for symbol, key in enumerate(keys)}
    others = (token for token in tokens if key_of.get(token) not in symbol_of)
    return Alphabet(
        tuple(spelling_of[key] for key in keys),
        {stem: symbol_of[key] for stem, key in stem_keys.items() if stem != spelling_of[key]},
        tuple(endings),
        tuple(token for token in others if key_of.get(token) in codes or counts[token] > 2),
        tuple(totals[key] for key in keys),
    )
