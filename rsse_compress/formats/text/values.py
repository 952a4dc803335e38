"""What the text of one field is: a number, a word, a string of symbols, or a missing value."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.formats.legend import number_of

Mask = NDArray[np.bool_]
#: Indexes into the tokens of `Values`.
Cells = NDArray[np.int32]

#: In any case, these mean that there is no value. So does a field of punctuation alone.
MISSING_WORDS = (
    *(b"na", b"n/a", b"n.a.", b"<na>", b"nan", b"null", b"none", b"nil", b"\\n", b"missing"),
    *(b"#n/a", b"#name?", b"#div/0!", b"#null!", b"#num!", b"#ref!", b"#value!"),
)
#: Words that make an alphabet in any case, and even in a single column.
BOOLEANS = frozenset(b"true false yes no t f y n".split())

_PUNCTUATION = re.compile(rb"[^0-9A-Za-z\x80-\xff]*")
#: Letters or else digits, with any gaps. A name such as `marker_00000001` is neither.
_STRING = re.compile(rb"[A-Za-z.?*-]+|[0-9Nn.?*-]+")
_SHORTEST_LETTER_STRING = 16
_MOST_LETTERS = 8


class Sort(IntEnum):
    MISSING = 0
    NUMBER = 1
    #: A long run of few characters, not all digits: `ACGT...` or `01?1...`.
    LETTERS = 2
    WORD = 3


def _sort(token: bytes) -> Sort:
    """The sort of a token that is no number."""
    if token.lower() in MISSING_WORDS or _PUNCTUATION.fullmatch(token):
        return Sort.MISSING
    is_long = len(token) >= _SHORTEST_LETTER_STRING and _STRING.fullmatch(token)
    return Sort.LETTERS if is_long and len(set(token)) <= _MOST_LETTERS else Sort.WORD


def is_plain(numbers: Floats) -> Mask:
    """Whether each is a whole number that fits a byte, signed or not."""
    return (numbers == np.floor(numbers)) & (numbers >= -128) & (numbers <= 255)


def text_of(token: bytes) -> str:
    try:
        return token.decode()
    except UnicodeDecodeError:
        return token.decode("latin-1")


def shown(token: bytes) -> str:
    """A name or a value, fit for one line of a message."""
    text = "".join(letter if letter.isprintable() else "?" for letter in text_of(token)[:31])
    return text if len(text) <= 30 else text[:27] + "..."


def encodings_of(text: str) -> list[bytes]:
    """The tokens that a name or value given as an option can be, in the common encodings."""
    narrowed = bytes(min(ord(letter), 255) for letter in text)
    return [text.encode(errors="replace"), narrowed, text.encode("cp1252", "replace")]


@dataclass(frozen=True)
class Values:
    """The distinct tokens of a sample. A cell is an index into these, and 0 is the empty one."""

    tokens: list[bytes]
    sorts: Bytes
    numbers: Floats
    lengths: Ints
    is_digits: Mask

    @classmethod
    def of(cls, tokens: list[bytes], missing: Iterable[str] = ()) -> "Values":
        numbers = np.array([number_of(token) for token in tokens])
        sorts = np.full(len(tokens), Sort.NUMBER, np.uint8)
        others = np.flatnonzero(np.isnan(numbers)).tolist()
        sorts[others] = [_sort(tokens[index]) for index in others]
        if b"+" in tokens and b"-" in tokens:
            sorts[[tokens.index(b"+"), tokens.index(b"-")]] = Sort.WORD
        named = {token for text in missing for token in encodings_of(text)}
        if named:
            sorts[[token in named for token in tokens]] = Sort.MISSING
            sorts[np.isin(numbers, [number_of(token) for token in named])] = Sort.MISSING
        numbers[sorts != Sort.NUMBER] = np.nan
        lengths = np.fromiter(map(len, tokens), np.int64, len(tokens))
        is_digits = np.fromiter(map(bytes.isdigit, tokens), bool, len(tokens))
        return cls(tokens, sorts, numbers, lengths, is_digits & (sorts == Sort.NUMBER))
