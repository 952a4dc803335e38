"""How the lines of a table are split into fields."""

import collections
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from rsse_compress.formats.legend import number_of
from rsse_compress.formats.text.values import PADDING, elements_of, is_list

OPENING, CLOSING = b"[({", b"])}"

#: Inside quotes, these stand for a delimiter and a `#` while a line is split.
_HIDDEN, _HIDDEN_HASH = b"\x00", b"\x01"
_SPACES = b" \t"
#: In order of trust: beside any of the first three, a comma is a decimal comma.
_DELIMITERS = (b";", b"|", b"\t", b",")
_ANY_DELIMITER = re.compile(rb"[;|\t,\0]")
_BRACKETED = re.compile(rb"[\[({][^][(){}\n]*+[\])}]")
_QUOTED = re.compile(rb'"[^"]*+"')
#: Digits that are apart in more than one way, as in `0 1 1; 1 0 1`.
_MIXED = re.compile(rb'[,;|\t]["\[(]*+(?:[0-9.-]++,? *+){3}|(?:[0-9],? *+){3}["\])]++[,;|\t]')
_VOTERS = 32
_VOTER_BYTES = 1 << 9
_HEADER_LINES = 8


@dataclass(frozen=True)
class Dialect:
    """Fields end at any of the `delimiters`. If a space is one, a run of them counts once."""

    delimiters: bytes = _SPACES
    #: Whether a field that starts with a double quote holds the delimiters up to the next.
    has_quotes: bool = True
    #: Whether a pair of brackets with no others between them does so too.
    has_brackets: bool = False

    @property
    def by_spaces(self) -> bool:
        return b" " in self.delimiters

    def _hide_enclosed(self, text: bytes) -> bytes:
        """Hide the delimiters and `#` in quotes and brackets."""
        ends = re.escape(self.delimiters)
        hidden = _HIDDEN * len(self.delimiters) + _HIDDEN_HASH
        hide = bytes.maketrans(self.delimiters + b"#", hidden)
        if self.has_quotes and b'"' in text:
            padding = re.escape(bytes(set(PADDING) - set(self.delimiters + b'"')))
            plain = rb'"[^"#\n%s]*+"' % ends
            field = rb'(?<![^\n%s])[%s]*+(?!%s(?!"))(?:"[^"\n]*+"?)++' % (ends, padding, plain)
            text = re.sub(field, lambda found: found[0].translate(hide), text)
        if self.has_brackets:
            text = _BRACKETED.sub(lambda found: found[0].translate(hide), text)
        return text

    def _drop_comments(self, text: bytes) -> bytes:
        """A comment starts with `# ` after a number, or with any `#` in the last field."""
        ends = re.escape(self.delimiters)
        number = rb'(?<![^\n%s]) *+["(\[]*+[-+.,0-9]++["\])]*+' % ends
        text = re.sub(rb"(%s)[ \t]*#[ \t].*" % number, rb"\1", text)
        last = rb"(?<=[ \t])#(?![A-Z/0]+[!?]|N/A).*" if self.by_spaces else rb"(?!)"
        return re.sub(rb"(?m)#[^\n%s]*+$|%s" % (ends, last), b"", text)

    def prepare(self, text: bytes) -> bytes:
        """Lines with one kind of delimiter, none inside quotes, and no comments after the data."""
        text = self._hide_enclosed(text)
        if b"#" in text:
            text = self._drop_comments(text)
        one = self.delimiters[:1]
        return text.translate(bytes.maketrans(self.delimiters, one * len(self.delimiters)))

    def token_of(self, field: bytes) -> bytes:
        """A prepared field less its padding. Round brackets stay: accountants write -1 as (1)."""
        field = field.replace(_HIDDEN, self.delimiters[:1]).replace(_HIDDEN_HASH, b"#")
        token = field.strip(PADDING)
        is_bracketed = 0 < len(token) < len(field) and b"(%s)" % token in field
        return b"(%s)" % token if is_bracketed else token

    def split(self, line: bytes) -> list[bytes]:
        """The fields of a line, less their padding.

        >>> Dialect(b";").split(b'C#N; "b;1 # c";1 # d')
        [b'C#N', b'b;1 # c', b'1']
        """
        parts = self.prepare(line).split(self.delimiters[:1])
        tokens = {part: self.token_of(part) for part in set(parts)}
        fields = list(map(tokens.__getitem__, parts))
        return list(filter(None, fields)) if self.by_spaces else fields


def _holds_lists(dialect: Dialect, lines: list[bytes], voters: list[bytes]) -> bool:
    """Whether rows have a list beside other fields, and it is not rather several columns."""
    rows = [(line, list(filter(None, dialect.split(line)))) for line in voters]
    with_lists = [(line, row) for line, row in rows if len(row) > 1 and any(map(is_list, row))]
    if not with_lists or 2 * len(with_lists) < len(rows):
        return False
    line, fields = with_lists[0]
    top = {each: dialect.split(each) for each in lines[:_HEADER_LINES]}
    headers = {each: names for each, names in top.items() if not any(map(is_list, names))}
    if any(len(names) == len(fields) for names in headers.values()):
        return True
    widths = {len(elements_of(each)) for each in lines[-_HEADER_LINES:] if each not in headers}
    if any(len(elements_of(each)) in widths for each in headers):
        return False
    # In `run 1,0,1,1` and `0,5;1;0;1`, what looks like a list starts inside the first field.
    outside = _BRACKETED.sub(b"", _QUOTED.sub(b"", line))
    has_rival = any(each in outside and each not in dialect.delimiters for each in _DELIMITERS)
    return dialect.delimiters in (b";", b"\t") or not has_rival


def _score(dialect: Dialect, voters: list[bytes], with_lists: bool) -> int:
    """The characters that come out as numbers, or as words that their line repeats."""
    score = 0
    for line in voters:
        for field, count in collections.Counter(dialect.split(line)).items():
            is_word = count > 1 and field and not _ANY_DELIMITER.search(field)
            is_run = len(field) >= 16 and field.replace(b"-", b"").replace(b"?", b"").isalnum()
            is_value = not math.isnan(number_of(field)) or (with_lists and is_list(field))
            if is_word or is_run or is_value:
                score += count * (len(field) + 1)
    return score


def _candidates(voters: list[bytes]) -> Iterator[tuple[Dialect, int]]:
    """The dialects to try, each with the margin by which it must beat those of lesser margins.

    Labels hold spaces and colons more often than delimiters, so those must win by much.
    """

    def are_common(pattern: re.Pattern[bytes]) -> bool:
        return 2 * sum(bool(pattern.search(line)) for line in voters) > len(voters)

    rows = len([line for line in voters if re.search(rb"[0-9]", line)] or voters)
    outsides = [_QUOTED.sub(b"x", line) for line in voters]
    brackets = (False, True) if are_common(_BRACKETED) else (False,)
    for delimiter, has_brackets in itertools.product(_DELIMITERS, brackets):
        users = sum(delimiter in line.strip(PADDING) for line in outsides)
        if users and 3 * users >= rows:
            yield Dialect(delimiter, has_brackets=has_brackets), 1
    for has_brackets in brackets:
        yield Dialect(has_brackets=has_brackets), 2
    if are_common(_MIXED):
        yield Dialect(_SPACES + b",;|", has_quotes=False), 2
    yield Dialect(b":"), 4


def sniff(lines: list[bytes], splits_lists: bool = False) -> Dialect:
    """The dialect that finds the most values in these lines, none of which is blank.

    With `splits_lists`, each element of a list is a field.

    >>> sniff([b"Ada Byron 1;0,0;1,0", b"Bo 2;1,0;1,0"]).delimiters
    b';'
    """
    step = -(-len(lines) // _VOTERS) or 1
    # A long line is seen by its ends: labels may fill the first, and a comment the other.
    voters = [
        line if len(line) <= 2 * _VOTER_BYTES else line[:_VOTER_BYTES] + line[-_VOTER_BYTES:]
        for line in lines[::-step]
    ]
    margins = dict(_candidates(voters))
    with_lists = [dialect for dialect in margins if _holds_lists(dialect, lines, voters)]
    scores = {
        dialect: _score(dialect, voters, dialect in with_lists) / margin
        for dialect, margin in margins.items()
    }
    # Split into columns, a list would hide the label beside it.
    rivals = [dialect for dialect in with_lists if 3 * scores[dialect] > max(scores.values())]
    best = max(rivals or scores, key=scores.__getitem__)
    if not splits_lists or not rivals:
        return best
    finer = [dialect for dialect in margins if set(best.delimiters) <= set(dialect.delimiters)]
    return max(finer, key=lambda dialect: _score(dialect, voters, False) / margins[dialect])
