"""What the names of columns say, and the columns that an option names."""

import collections
import re
from collections.abc import Iterable

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.errors import OptionError, option
from rsse_compress.formats.text.values import Mask, encodings_of, shown

_IDENTIFIERS = """
id ids idx index fid iid cid sid uid uuid key row rowid no nr num number serial unnamed name
subject sample participant respondent patient person user case record barcode zip phone accession
date time timestamp year month day pos position chr chrom chromosome bp cm start end
"""
_ATTRIBUTES = """
pat mat father mother sex gender phenotype pheno age weight height bmi group cohort batch site wave
fold split cluster category status treatment condition total sum count pop population
"""
#: These mark a label even as the key of an object, or as the stem of a series.
_OUTCOMES = frozenset(b"class classes label labels target targets outcome outcomes truth".split())
IDENTIFIERS = frozenset(_IDENTIFIERS.encode().split())
#: These name the identifier of a row, or else all its data.
UNITS = frozenset(b"sample row record case".split())
_LABELS = IDENTIFIERS | _OUTCOMES | frozenset(_ATTRIBUTES.encode().split())
_ENDINGS = _OUTCOMES | {b"id", b"index", b"no", b"number", b"name", b"group"}
_WORD = re.compile(rb"[A-Z]+(?![a-z])|[A-Za-z][a-z]*")
_DIGITS = b"0123456789"
_STEM = re.compile(rb"([^0-9]*+)([0-9]{1,18})|[^_. -]++[_. -]")
#: So many names make a series, as q1 to q4 do.
_SERIES = 4
#: A series in so many pieces is mixed in with the others, as labels never are.
_SCATTERED = 8


class NoSuchColumnError(OptionError):
    pass


def _label_word(stem: bytes) -> bytes | None:
    """The word by which a name, less its digits, marks a label: `Age`, `SubjectID`, `target.v`."""
    *parents, last = stem.rstrip(b".").split(b".")
    for parent in parents:
        if parent.lower().rstrip(b"_") in _OUTCOMES:
            return parent.lower()
    words = [word.lower() for word in _WORD.findall(last)]
    return words[-1] if words and words[-1] in (_ENDINGS if words[1:] else _LABELS) else None


def label_words(names: list[bytes]) -> list[bytes | None]:
    """For each column, the word that marks it as a label. A word that many share marks none."""
    stems = [name.translate(None, _DIGITS) for name in names]
    word_of = {stem: _label_word(stem) for stem in set(stems)}
    words = [word_of[stem] for stem in stems]
    many = max(2, min(8, len(names) // 2))
    limits = dict.fromkeys(_OUTCOMES, max(2, 2 * len(names) // 3))
    shared = {
        word
        for word, count in collections.Counter(words).items()
        if word and count > limits.get(word, many)
    }
    words = [None if word in shared else word for word in words]
    if len(names) > 1 and not names[0]:
        words[0] = b"index"
    return words


def series_of(name: bytes) -> bytes | None:
    """What a name has in common with the others of its series.

    >>> [series_of(name) for name in (b"Q12_a", b"7", b"has_fur", b"smoker")]
    [b'q0', b'0', b'has_', None]
    """
    found = _STEM.match(name.lower())
    if not found or not found[2]:
        return found[0] if found else None
    # With nothing before the number, what follows it tells 5HT2A from 5.
    return found[1] + b"0" + (b"" if found[1] else name.lower()[found.end() :][:1])


def _series_numbers(names: list[bytes]) -> Ints:
    """For each name a number for its series, or 0 if too few others share that."""
    stems = list(map(series_of, names))
    counts = collections.Counter(filter(None, stems))
    common = (stem for stem, count in counts.items() if count >= _SERIES)
    number_of: dict[bytes | None, int] = {stem: number for number, stem in enumerate(common, 1)}
    return np.array([number_of.get(stem, 0) for stem in stems], np.int64)


def in_series(names: list[bytes]) -> Mask:
    return _series_numbers(names) > 0


def _out_of_step(names: list[bytes]) -> Mask:
    """The one or two of a series that lie far past all the rest, which count up: p53 after p24."""
    stems = map(_STEM.match, names)
    numbers = np.array([int(found[2] or 0) if found else 0 for found in stems])
    rest = np.sort(numbers)[:-2]
    counts_up = rest.size >= 2 * _SERIES and (np.diff(rest) == 1).all()
    return (numbers > rest.max(initial=0) + 2 * _SERIES) & counts_up


def outside_series(names: list[bytes]) -> Mask:
    """The names that stand apart, if most form a series.

    >>> outside_series(b"b1 b2 b3 b4 CYP3A4 p53".split()).nonzero()[0].tolist()
    [4, 5]
    """
    series = _series_numbers(names)
    sizes = np.bincount(series, minlength=2)
    if sizes[0] > sizes[1:].sum():
        # Names that only have a number in common, as those of markers may.
        is_odd = np.array([name == name.translate(None, _DIGITS) for name in names])
        return is_odd & (np.count_nonzero(~is_odd) >= max(_SERIES, 2 * int(is_odd.sum())))
    largest = int(sizes[1:].argmax()) + 1
    is_outside: Mask = series == 0
    if 3 * sizes[largest] >= 2 * sizes[1:].sum():
        pieces = np.bincount(series[np.diff(series, prepend=-1) != 0], minlength=2)
        is_outside |= (series != largest) & (pieces[series] < _SCATTERED)
    members = np.flatnonzero(series == largest)
    is_outside[members] = _out_of_step([names[column] for column in members.tolist()])
    return is_outside


def _parts(name: bytes) -> list[bytes]:
    """What else selects a path in JSON: its last key, and each start of it."""
    starts = [name[: found.start()] for found in re.finditer(rb"[.\[]", name)]
    return [*starts, name.rpartition(b".")[2].partition(b"[")[0]] if starts else []


def select(flag: str, items: Iterable[int | str], names: list[bytes] | None, width: int) -> Mask:
    """The columns that a list of names, numbers and ranges means.

    >>> select("--columns", ["a", "c-4", "6-"], b"a b c d e f g".split(), 7).astype(int).tolist()
    [1, 0, 1, 1, 0, 1, 1]
    """
    exact = collections.defaultdict(list)
    folded = collections.defaultdict(list)
    partial = collections.defaultdict(list)
    for column, name in enumerate(names or []):
        exact[name].append(column)
        folded[name.lower()].append(column)
        for part in _parts(name):
            partial[part.lower()].append(column)

    def find(item: int | str, by_number: bool) -> list[int]:
        text = str(item).strip()
        is_number = text.isdecimal() and len(text) < 19 and 1 <= int(text) <= width
        if not (is_number and by_number):
            for token in encodings_of(text):
                if columns := exact.get(token) or folded.get(token.lower()):
                    return columns
        return [int(text) - 1] if is_number else partial.get(encodings_of(text)[0].lower(), [])

    def span(text: str) -> list[int]:
        for at in (found.start() for found in re.finditer("-", text)):
            first = find(text[:at], True) if at else [0]
            last = find(text[at + 1 :], True) if text[at + 1 :] else [width - 1]
            if first and last and first[0] > last[-1]:
                raise OptionError(f"the range {text!r} of " + option(flag) + " runs backwards")
            if first and last:
                return list(range(first[0], last[-1] + 1))
        return []

    chosen = np.zeros(width, bool)
    for item in items:
        columns = find(item, isinstance(item, int)) or span(str(item))
        if not columns:
            known = ", ".join(map(shown, (names or [])[:6])) + (", ..." if width > 6 else "")
            has = f"{width} columns" + (f" ({known})" if names else " and no header")
            raise NoSuchColumnError(option(flag) + f" has {item!r}, but the table has {has}")
        chosen[columns] = True
    return chosen
