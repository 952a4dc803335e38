"""JSON lines, and other JSON made of objects: each key is a column."""

import collections
import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rsse_compress import kernels
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.formats.characters import Characters, line_number
from rsse_compress.formats.source import Request
from rsse_compress.formats.text.alphabet import OutsideAlphabet
from rsse_compress.formats.text.columns import KEPT, STRING, Columns, assign_roles
from rsse_compress.formats.text.reading import Reading, TableMarker, outside_alphabet
from rsse_compress.formats.text.sample import Numbering
from rsse_compress.formats.text.schema import Schema, make_schema
from rsse_compress.formats.text.values import Values
from rsse_compress.formats.text.vocabulary import can_spell, lookup, vocabulary_of

_START = re.compile(rb'(?<![^\r\n])[ \t\x1e]*+(?:\[\s*+)?\{\s*+"(?:[^"\\\r\n]|\\.)*+"[ \t]*:')
_LONGEST_TITLE = 1 << 12
#: A string, with the colon that makes it a key; or the end of an object.
_MARK = re.compile(rb'"((?:[^"\\\r\n]++|\\.)*+)"?([ \t]*:)?|\}')
_TO_SPACES = bytes.maketrans(b",:[]{!", b" " * 6)
_SAMPLE_BYTES = 1 << 20
_MOST_CELLS = 1 << 22


class _Member(NamedTuple):
    key: bytes
    place: int
    #: The values up to the next key, or to the end of the object.
    tokens: list[bytes]
    is_quoted: bool


def find_start(head: bytes, start: int) -> int | None:
    """Where the first object starts, if the text from `start` on is JSON."""
    found = _START.search(head, start, start + 2 * _LONGEST_TITLE)
    return found.start() if found and found.start() <= start + _LONGEST_TITLE else None


def _members(text: bytes) -> Iterator[_Member]:
    key, place, tokens, is_quoted = None, 0, [], False
    done = 0
    for found in _MARK.finditer(text + b"\n}"):
        tokens += text[done : found.start()].translate(_TO_SPACES).split()
        done = found.end()
        if found[1] is not None and not found[2]:
            tokens.append(found[1])
            is_quoted = True
            continue
        if key is not None:
            yield _Member(key, place, tokens, is_quoted)
        key, place, tokens, is_quoted = found[1], found.start(), [], False


def _place_of(token: bytes, members: list[_Member], role_of: dict[bytes, int]) -> int:
    """Where the first key is that has a token among its symbols."""
    for key, place, found, _ in members:
        role = role_of.get(key, KEPT)
        if role != KEPT and token in (b"".join(found) if role == STRING else found):
            return place
    return 0


class Objects:
    """A value has the role of the last key before it."""

    def marker(
        self, schema: Schema, characters: Characters, request: Request, row: int
    ) -> TableMarker:
        pairs = zip(schema.names or [], schema.roles.tolist(), strict=True)
        keys = lookup({name: (0, role, 0) for name, role in pairs if role != KEPT})
        words = vocabulary_of(schema, characters, request.table.missing)
        state = np.zeros(2, np.int64)

        def mark(text: Bytes, is_whole: bool, report: Ints, kinds: Bytes, values: Bytes) -> int:
            mark_records = kernels.text.records.mark_records
            return mark_records(text, is_whole, keys, words, row, state, report, kinds, values)

        return mark


def judge(
    head: bytes, is_whole: bool, characters: Characters, request: Request, start: int
) -> Reading:
    """How to read JSON that starts `start` characters into `head`."""
    text = head[start : start + _SAMPLE_BYTES]
    if not is_whole or start + len(text) < len(head):
        text = text[: max(text.rfind(b"\n"), text.rfind(b"\r"), 0) or text.rfind(b",")]
    members = list(_members(text))
    tokens = collections.defaultdict[bytes, list[bytes]](list)
    sizes = collections.defaultdict(list)
    quoted = set()
    for key, _, found, is_quoted in members:
        if found:
            tokens[key] += found
            sizes[key].append(len(found))
        if is_quoted:
            quoted.add(key)
    if not tokens:
        return Reading()
    # The elements of an array are judged together, as one column that counts for many.
    numbering = Numbering()
    height = min(max(map(len, tokens.values())), max(1, _MOST_CELLS // len(tokens)))
    cells = np.zeros((height, len(tokens)), np.int32)
    for column, found in enumerate(tokens.values()):
        cells[: len(found), column] = numbering(found[:height])
    weights = np.array([sorted(counts)[len(counts) // 2] for counts in sizes.values()])
    table = Columns(
        cells, Values.of(numbering.tokens, request.table.missing), list(tokens), weights
    )
    roles = assign_roles(table, request)
    roles[(roles == STRING) & [key not in quoted for key in tokens]] = KEPT  # 0110 is no JSON
    is_spelling = functools.partial(can_spell, characters=characters)
    try:
        schema = make_schema(table, roles, cells[:0, 0], request, is_spelling)
    except OutsideAlphabet as outside:
        place = _place_of(outside.token, members, dict(zip(tokens, roles.tolist(), strict=True)))
        raise outside_alphabet(line_number(head, start + place), outside.token, request) from None
    if schema is None:
        return Reading(is_table=bool(request.table.flags))
    chosen = [key for key, role in zip(tokens, schema.roles, strict=True) if role != KEPT]
    rows = len(sizes[chosen[0]])
    is_even = all(10 * sizes[key].count(sizes[key][0]) >= 9 * rows for key in chosen)
    lengths = (schema.lengths * weights)[schema.roles != KEPT]
    row_length = int(lengths.sum()) if is_even and lengths.all() else None
    return Reading(schema, Objects(), start, row_length, rows, is_table=True, noun="key")
