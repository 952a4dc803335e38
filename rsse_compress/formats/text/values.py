"""What the text of one field is: a number, a word, a string, a list, or a missing value."""

import collections
import itertools
import math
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

#: Around a field, these are not part of it. The last is the end-of-file mark of DOS.
PADDING = b" \t\v\f\"'[](){},;|\x1a"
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
_TO_SPACES = bytes.maketrans(PADDING, b" " * len(PADDING))
_THOUSANDS = re.compile(rb"-?[1-9][0-9]{0,2}(?:[, '][0-9]{3})+(?:[.,][0-9]+)?")
_SHORTEST_LIST = 3


class TokenType(IntEnum):
    MISSING = 0
    NUMBER = 1
    #: A long run of few characters, not all digits: `ACGT...` or `01?1...`.
    LETTERS = 2
    WORD = 3
    LIST = 4


#: The types that no name of a column has.
DATA_TYPES = (TokenType.NUMBER, TokenType.LETTERS, TokenType.LIST)


def elements_of(token: bytes) -> list[bytes]:
    return token.translate(_TO_SPACES).split()


def _is_missing(token: bytes) -> bool:
    return token.lower() in MISSING_WORDS or bool(_PUNCTUATION.fullmatch(token))


def is_list(token: bytes) -> bool:
    """Whether a field starts and ends with several numbers, letters or truth values.

    >>> [is_list(token) for token in (b"0, NA, 1", b"A C G", b"1,000,000", b"3 blind mice")]
    [True, True, False, False]
    """
    elements = elements_of(token)
    if len(elements) < _SHORTEST_LIST or _THOUSANDS.fullmatch(token):
        return False
    return all(
        len(each) == 1
        or each.lower() in BOOLEANS
        or _is_missing(each)
        or not math.isnan(number_of(each))
        for each in {*elements[:4], *elements[-4:]}
    )


def _type_of(token: bytes) -> TokenType:
    """The type of a token that is no number."""
    if _is_missing(token):
        return TokenType.MISSING
    if is_list(token):
        return TokenType.LIST
    is_long = len(token) >= _SHORTEST_LETTER_STRING and _STRING.fullmatch(token)
    return TokenType.LETTERS if is_long and len(set(token)) <= _MOST_LETTERS else TokenType.WORD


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


class Numbering:
    """Gives each distinct token a number, in order of first sight."""

    def __init__(self) -> None:
        self._numbers = collections.defaultdict[bytes, int](itertools.count().__next__)
        self([b""])

    def __call__(self, tokens: Iterable[bytes]) -> Cells:
        return np.fromiter(map(self._numbers.__getitem__, tokens), np.int32)

    @property
    def tokens(self) -> list[bytes]:
        return list(self._numbers)


@dataclass(frozen=True)
class Values:
    """The distinct tokens of a sample. A cell is an index into these, and 0 is the empty one."""

    tokens: list[bytes]
    types: Bytes
    numbers: Floats
    lengths: Ints
    is_digits: Mask

    @classmethod
    def of(cls, tokens: list[bytes], missing: Iterable[str] = ()) -> "Values":
        numbers = np.array([number_of(token) for token in tokens])
        types = np.full(len(tokens), TokenType.NUMBER, np.uint8)
        others = np.flatnonzero(np.isnan(numbers)).tolist()
        types[others] = [_type_of(tokens[index]) for index in others]
        if b"+" in tokens and b"-" in tokens:
            types[[tokens.index(b"+"), tokens.index(b"-")]] = TokenType.WORD
        named = {token for text in missing for token in encodings_of(text)}
        if named:
            types[[token in named for token in tokens]] = TokenType.MISSING
            types[np.isin(numbers, [number_of(token) for token in named])] = TokenType.MISSING
        numbers[types != TokenType.NUMBER] = np.nan
        lengths = np.fromiter(map(len, tokens), np.int64, len(tokens))
        is_digits = np.fromiter(map(bytes.isdigit, tokens), bool, len(tokens))
        return cls(tokens, types, numbers, lengths, is_digits & (types == TokenType.NUMBER))
