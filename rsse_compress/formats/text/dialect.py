"""How the lines of a table are split into fields."""

import collections
import math
import re
from dataclasses import dataclass

from rsse_compress.formats.legend import number_of

#: Around a field, these are not part of it. The last is the end-of-file mark of DOS.
PADDING = b" \t\v\f\"'[](){},;|\x1a"
#: Stands for a delimiter inside quotes while a sample is split.
HIDDEN = b"\x00"

_SPACES = b" \t"
#: In order of trust: beside any of the first three, a comma is a decimal comma.
_DELIMITERS = (b";", b"|", b"\t", b",")
_ANY_DELIMITER = re.compile(rb"[;|\t,\0]")
#: A list in a field, as in `7,"[0, 1, 1]"` or `7;0 1 1`.
_LIST = re.compile(rb'[,;|\t]["\[(]*+(?:[0-9.-]++,? *+){3}|(?:[0-9],? *+){3}["\])]++[,;|\t]')
_VOTERS = 32
_VOTER_BYTES = 1 << 9


def trim(field: bytes) -> bytes:
    """A field less its padding. Brackets on both sides stay: accountants write -1 as (1)."""
    token = field.strip(PADDING)
    is_bracketed = 0 < len(token) < len(field) and b"(%s)" % token in field
    return b"(%s)" % token if is_bracketed else token


@dataclass(frozen=True)
class Dialect:
    """Fields end at any of the `delimiters`. If a space is one, a run of them counts once."""

    delimiters: bytes = _SPACES
    #: Whether a field that starts with a double quote holds the delimiters up to the next.
    has_quotes: bool = True

    @property
    def by_spaces(self) -> bool:
        return b" " in self.delimiters

    def prepare(self, text: bytes) -> bytes:
        """Lines with one kind of delimiter, none inside quotes, and no comments after the data."""
        one = self.delimiters[:1]
        ends = re.escape(self.delimiters)
        if self.has_quotes and b'"' in text:
            padding = re.escape(bytes(set(PADDING) - set(self.delimiters + b'"')))
            plain = rb'"[^"\n%s]*+"' % ends
            field = rb'(?<![^\n%s])[%s]*+(?!%s(?!"))(?:"[^"\n]*+"?)++' % (ends, padding, plain)
            hide = bytes.maketrans(self.delimiters, HIDDEN * len(self.delimiters))
            text = re.sub(field, lambda found: found[0].translate(hide), text)
        if b"#" in text:
            last = rb"(?<=[ \t])#(?![A-Z/0]+[!?]|N/A).*" if self.by_spaces else rb"(?!)"
            text = re.sub(rb"(?m)(?<=[0-9])[ \t]*#[ \t].*|#[^\n%s]*+$|%s" % (ends, last), b"", text)
        return text.translate(bytes.maketrans(self.delimiters, one * len(self.delimiters)))

    def split(self, line: bytes) -> list[bytes]:
        """The fields of a line, less their padding.

        >>> Dialect(b";").split(b'C#N; "b;c";1 # d')
        [b'C#N', b'b;c', b'1']
        """
        one = self.delimiters[:1]
        parts = self.prepare(line).split(one)
        trimmed = {part: trim(part).replace(HIDDEN, one) for part in set(parts)}
        fields = list(map(trimmed.__getitem__, parts))
        return list(filter(None, fields)) if self.by_spaces else fields


def _score(dialect: Dialect, lines: list[bytes]) -> int:
    """The characters that come out as numbers, or as words that their line repeats."""
    score = 0
    for line in lines:
        for field, count in collections.Counter(dialect.split(line)).items():
            is_word = count > 1 and field and not _ANY_DELIMITER.search(field)
            is_run = len(field) >= 16 and field.replace(b"-", b"").replace(b"?", b"").isalnum()
            if is_word or is_run or not math.isnan(number_of(field)):
                score += count * (len(field) + 1)
    return score


def sniff(lines: list[bytes]) -> Dialect:
    """The dialect that finds the most values in these lines, none of which is blank.

    Labels hold spaces and colons more often than delimiters, so those must win by a wide margin.

    >>> sniff([b"Ada Byron 1;0,0;1,0", b"Bo 2;1,0;1,0"]).delimiters
    b';'
    """
    step = -(-len(lines) // _VOTERS) or 1
    # A long line is seen by its ends: labels may fill the first, and a comment the other.
    voters = [
        line if len(line) <= 2 * _VOTER_BYTES else line[:_VOTER_BYTES] + line[-_VOTER_BYTES:]
        for line in lines[::-step]
    ]
    with_digits = [line for line in voters if re.search(rb"[0-9]", line)]
    best, most = Dialect(), -1  # in lines of names alone, a delimiter that they have will do
    for delimiter in _DELIMITERS:
        users = sum(delimiter in line.strip(PADDING) for line in voters)
        is_common = users and 3 * users >= len(with_digits or voters)
        if is_common and (score := _score(Dialect(delimiter), voters)) > most:
            best, most = Dialect(delimiter), score
    most = max(0, 2 * most)
    loose = [Dialect()]
    if 2 * sum(bool(_LIST.search(line[:_VOTER_BYTES])) for line in voters) > len(voters):
        loose.append(Dialect(_SPACES + b",;|", has_quotes=False))
    for dialect in loose:
        if (score := _score(dialect, voters)) > most:
            best, most = dialect, score
    return Dialect(b":") if _score(Dialect(b":"), voters) > 2 * most else best
