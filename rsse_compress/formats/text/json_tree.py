"""Parsing the start of a JSON text. The json module wants all of it, and loses the spellings."""

import re
from typing import TypeAlias

from rsse_compress.formats.characters import HEAD_BYTES

#: Deeper values are kept.
DEEPEST = 32

_STRING = rb'"((?:[^"\\\r\n]++|\\.)*+)"?'
#: A string with the colon that makes it a key, a bracket, or bare values.
_TOKEN = re.compile(_STRING + rb'([ \t]*:)?|([][{}])|[^][{}"]++')
_FLAT = re.compile(rb'(?:[^][{}"]++|"(?:[^"\\\r\n]++|\\.)*+"?)*+')
_TO_SPACES = bytes.maketrans(bytes(range(34)) + b",:", b" " * 36)
#: Past the first MiB, a container's further scalars are only counted.
_SKIMMED_SCALARS = 1 << 8
#: Parsing ends after so many scalars. A container takes the memory of several.
_MOST_VALUES, _CONTAINER_COST = 1 << 20, 4


class Quoted(bytes):
    """The text of a string, escapes and all."""

    __slots__ = ()


class Container:
    """An array, or an object if it has `keys`."""

    __slots__ = ("items", "keys", "skipped")

    def __init__(self, is_object: bool) -> None:
        self.keys: list[bytes] | None = [] if is_object else None
        self.items: list[Value] = []
        self.skipped = 0

    def __len__(self) -> int:
        return len(self.items) + self.skipped

    @property
    def is_flat(self) -> bool:
        return not any(isinstance(item, Container) for item in self.items)

    def add(self, key: bytes | None, values: list["Value"]) -> None:
        if self.keys is None:
            self.items += values
        elif key is not None and values:
            self.keys.append(key)
            self.items.append(values[0])


Value: TypeAlias = bytes | Container


def parse(text: bytes) -> list[Container]:
    r"""The containers at the top level. Those that the text leaves open end with it.

    >>> first, second = parse(b'{"a": [0, "x"]}\n{"b": 1.50, "c"')
    >>> first.keys, first.items[0].items, second.items
    ([b'a'], [b'0', b'x'], [b'1.50'])
    """
    top = Container(is_object=False)
    stack = [top]
    key = None
    at = scanned = count = 0
    while count < _MOST_VALUES and (found := _TOKEN.match(text, at)):
        at = found.end()
        string, colon, bracket = found.groups()
        inner = stack[-1]
        if colon:
            key = string
        elif bracket in (b"]", b"}"):
            del stack[max(1, len(stack) - 1) :]
            key = None
        elif bracket:
            if bracket == b"{" and _starts_a_record(text, found.start()):
                del stack[1:]
            opened = Container(is_object=bracket == b"{")
            stack[-1].add(key, [opened])
            stack.append(opened)
            count += _CONTAINER_COST
            key = None
        else:
            values: list[Value] = [] if string is None else [Quoted(string)]
            if string is None:
                values += _bare_values(found[0], HEAD_BYTES - found.start(), inner)
            if not values:
                continue
            inner.add(key, values)
            key = None
            count += len(values)
            if at > max(HEAD_BYTES, scanned) and len(inner.items) >= _SKIMMED_SCALARS:
                scanned = rest.end() if (rest := _FLAT.match(text, at)) else at
                if text[scanned : scanned + 1] not in (b"[", b"{"):
                    inner.skipped += text.count(b",", at, scanned)
                    at = scanned
    return [value for value in top.items if isinstance(value, Container)]


def _bare_values(run: bytes, room: int, container: Container) -> list[bytes]:
    """The values between two strings or brackets. Those far past `room` bytes are only counted."""
    cut = run.find(b",", max(room, 4 * _SKIMMED_SCALARS))
    if cut >= 0:
        container.skipped += run.count(b",", cut)
        run = run[:cut]
    return run.translate(_TO_SPACES).split()


def _starts_a_record(text: bytes, at: int) -> bool:
    """Whether a brace starts a line and can continue nothing, as after a record that is cut."""
    before = text[max(0, at - 64) : at]
    return before.endswith((b"\r", b"\n")) and before.rstrip()[-1:] not in (b",", b"[", b":", b"")
