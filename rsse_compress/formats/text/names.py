"""What the names of columns say, and the columns that an option names."""

import collections
import re
from collections.abc import Iterable

import numpy as np

from rsse_compress.errors import OptionError
from rsse_compress.formats.text.values import Mask, encodings_of, shown

_IDENTIFIERS = """
id ids idx index fid iid cid sid uid uuid key row rowid no nr num number serial unnamed name
subject sample participant respondent patient person user case record barcode zip phone accession
date time timestamp year month day pos position chr chrom chromosome bp cm start end
"""
_ATTRIBUTES = """
pat mat father mother sex gender phenotype pheno age weight height bmi class classes label labels
target outcome group cohort batch site wave fold split cluster category status treatment condition
total sum count
"""
IDENTIFIERS = frozenset(_IDENTIFIERS.encode().split())
_LABELS = IDENTIFIERS | frozenset(_ATTRIBUTES.encode().split())
_ENDINGS = (b"id", b"index", b"no", b"number", b"name", b"class", b"label", b"target", b"group")
_WORD = re.compile(rb"[A-Z]+(?![a-z])|[A-Za-z][a-z]*")
_DIGITS = b"0123456789"
#: So many numbered names make a series, as q1 to q4 do.
_SERIES = 4


def _label_word(stem: bytes) -> bytes | None:
    """The word by which a name, less its digits, marks a label: `Age`, `SubjectID`, `y_class`."""
    words = [word.lower() for word in _WORD.findall(stem)]
    return words[-1] if words and words[-1] in (_ENDINGS if words[1:] else _LABELS) else None


def label_words(names: list[bytes]) -> list[bytes | None]:
    """For each column, the word that marks it as a label. A word that many share marks none."""
    stems = [name.translate(None, _DIGITS) for name in names]
    word_of = {stem: _label_word(stem) for stem in set(stems)}
    words = [word_of[stem] for stem in stems]
    counts = collections.Counter(words)
    many = max(2, min(8, len(names) // 2))
    words = [word if counts[word] <= many else None for word in words]
    if len(names) > 1 and not names[0]:
        words[0] = b"index"
    return words


def numbered(names: list[bytes]) -> Mask:
    return np.array([name != name.translate(None, _DIGITS) for name in names])


def outside_series(names: list[bytes], group: Mask) -> Mask:
    """The few columns of a group that have no number in their name, if all the rest have."""
    is_odd = group & ~numbered(names)
    series = np.count_nonzero(group & ~is_odd)
    return is_odd & (series >= max(_SERIES, 2 * int(is_odd.sum())))


def select(flag: str, items: Iterable[int | str], names: list[bytes] | None, width: int) -> Mask:
    """The columns that a list of names, numbers and ranges means.

    >>> select("--columns", ["a", "c-4", "6-"], b"a b c d e f g".split(), 7).astype(int).tolist()
    [1, 0, 1, 1, 0, 1, 1]
    """
    exact = collections.defaultdict(list)
    folded = collections.defaultdict(list)
    for column, name in enumerate(names or []):
        exact[name].append(column)
        folded[name.lower()].append(column)

    def find(item: int | str, by_number: bool) -> list[int]:
        text = str(item).strip()
        is_number = text.isdecimal() and len(text) < 19 and 1 <= int(text) <= width
        if not (is_number and by_number):
            for token in encodings_of(text):
                if columns := exact.get(token) or folded.get(token.lower()):
                    return columns
        return [int(text) - 1] if is_number else []

    def span(text: str) -> list[int]:
        for at in (found.start() for found in re.finditer("-", text)):
            first = find(text[:at], True) if at else [0]
            last = find(text[at + 1 :], True) if text[at + 1 :] else [width - 1]
            if first and last and first[0] > last[-1]:
                raise OptionError(f"the range {text!r} of {flag} runs backwards")
            if first and last:
                return list(range(first[0], last[-1] + 1))
        return []

    chosen = np.zeros(width, bool)
    for item in items:
        columns = find(item, isinstance(item, int)) or span(str(item))
        if not columns:
            known = ", ".join(map(shown, (names or [])[:6])) + (", ..." if width > 6 else "")
            has = f"{width} columns" + (f" ({known})" if names else " and no header")
            raise OptionError(f"{flag} has {item!r}, but the table has {has}")
        chosen[columns] = True
    return chosen
