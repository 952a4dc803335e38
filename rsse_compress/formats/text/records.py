"""JSON: lines of objects, one document, or an array of rows."""

import functools
import re
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.formats.characters import HEAD_BYTES, Characters, line_number
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text import json_tree
from rsse_compress.formats.text.alphabet import OutsideAlphabet
from rsse_compress.formats.text.columns import LARGE, Columns
from rsse_compress.formats.text.json_paths import PathColumn, PathNode, Paths
from rsse_compress.formats.text.reading import Reading, TableMarker, outside_alphabet
from rsse_compress.formats.text.roles import assign_roles
from rsse_compress.formats.text.sample import LONGEST_HEAD
from rsse_compress.formats.text.schema import Schema, make_schema
from rsse_compress.formats.text.vocabulary import can_spell, lookup, vocabulary_of
from rsse_compress.kernels.text import records as kernel
from rsse_compress.kernels.text.vocabulary import KEPT, STRING

_OBJECT = rb'(?:\[\s*+)?\{\s*+"(?:[^"\\\r\n]|\\.)*+"[ \t]*:'
#: With one row to a line, an array of rows is a delimited table.
_ROWS = rb"\[\s*+\[(?:[^][\r\n]*+\][ \t]*+,[ \t]*+\[|[ \t]*+[\r\n])"
_START = re.compile(rb"(?<![^\r\n])[ \t\x1e]*+(?:%s|%s)" % (_OBJECT, _ROWS))
_LONGEST_TITLE = 1 << 12


def find_start(head: bytes, start: int) -> int | None:
    """Where the first container starts, if the text from `start` on is JSON."""
    for line in re.compile(rb"[^\r\n]+").finditer(head, start, start + _LONGEST_TITLE):
        if _START.match(head, line.start()):
            return line.start()
    return None


@dataclass(frozen=True)
class JsonShape:
    """A value has the role of its path."""

    paths: Paths

    def _tree(self, roles: Bytes) -> kernel.PathTree:
        """The nodes are numbered level by level, after the one for all unknown paths."""
        pairs = zip(self.paths.columns, roles.tolist(), strict=True)
        role_of = {id(column.node): role for column, role in pairs}
        nodes = [PathNode(), self.paths.root]
        keys: dict[bytes, int] = {}
        steps: list[int] = []
        table, targets = [], []

        def add(node: PathNode | None) -> int:
            if node is None:
                return kernel.UNKNOWN
            nodes.append(node)
            return len(nodes) - 1

        def step_of(step: bytes | int) -> int:
            return step if isinstance(step, int) else ~keys.setdefault(step, len(keys))

        for node in nodes:
            first = len(steps)
            for step in sorted(node.children, key=step_of):
                steps.append(step_of(step))
                targets.append(add(node.children[step]))
            role = role_of.get(id(node), KEPT)
            table.append((role, add(node.any_element), add(node.any_member), first, len(steps)))
        key_lookup = lookup(dict.fromkeys(keys, (0, 0, 0)))
        return kernel.PathTree(
            np.array(table, np.int64),
            np.array(steps, np.int64),
            np.array(targets, np.int64),
            key_lookup,
        )

    def marker(
        self, schema: Schema, characters: Characters, options: ReadingOptions, row: int
    ) -> TableMarker:
        tree = self._tree(schema.roles)
        words = vocabulary_of(schema, characters, options.table.missing)
        state = np.zeros(kernel.STATE_SIZE, np.int64)
        stack = np.zeros((json_tree.DEEPEST + 2, 2), np.int64)

        def mark(text: Bytes, is_whole: bool, report: Ints, kinds: Bytes, values: Bytes) -> int:
            return kernel.mark_records(
                text, is_whole, tree, words, row, state, stack, report, kinds, values
            )

        return mark


def _paths(text: bytes, is_whole: bool, size: int) -> Paths:
    """Of the first `size` bytes, less a value that they cut."""
    if not is_whole or len(text) > size:
        text = text[:size]
        text = text[: max(text.rfind(b"\n"), text.rfind(b"\r"), text.rfind(b","))]
    return Paths(json_tree.parse(text))


def _line_of(token: bytes, head: bytes, start: int, columns: list[PathColumn], roles: Bytes) -> int:
    """The first line that has a token after the key of a column of symbols that holds it."""
    for column, role in zip(columns, roles.tolist(), strict=True):
        if role != KEPT and token in (b"".join(column.tokens) if role == STRING else column.tokens):
            key = re.escape(column.place.name.rpartition(b".")[2])
            value = re.escape(token) if role == STRING else rb"(?<![\w.])%s\b" % re.escape(token)
            pattern = re.compile(rb'"%s"\s*:[^:]*?%s' % (key, value))
            if found := pattern.search(head, start):
                return line_number(head, found.end())
    return line_number(head, start)


def infer(
    head: bytes, is_whole: bool, characters: Characters, options: ReadingOptions, start: int
) -> Reading:
    """How to read JSON that starts `start` characters into `head`."""
    paths = _paths(head[start:], is_whole, HEAD_BYTES)
    is_cut = not is_whole or len(head) > start + HEAD_BYTES
    if is_cut and all(column.place.records == 1 for column in paths.columns):
        # Stored column by column, a table shows its later columns only further on.
        head, is_whole = characters.head(LONGEST_HEAD)
        paths = _paths(head[start:], is_whole, LONGEST_HEAD)
    columns = paths.columns
    if not columns:
        return Reading()
    places = [column.place for column in columns]
    rows = max(place.records for place in places)
    # An array beside the records, such as their labels, is shared out among them.
    weights = np.array([max(1, p.size // rows if p.records == 1 else p.size) for p in places])
    names = [place.name for place in places]
    table = Columns.of_tokens([column.tokens for column in columns], names, weights, options)
    roles = assign_roles(table, options)
    for at in np.flatnonzero(roles == STRING).tolist():
        if not any(isinstance(token, json_tree.Quoted) for token in columns[at].tokens):
            roles[at] = KEPT  # 0110 is no JSON
    is_spelling = functools.partial(can_spell, characters=characters)
    try:
        schema = make_schema(table, roles, table.cells[:0, 0], options, is_spelling)
    except OutsideAlphabet as outside:
        line = _line_of(outside.token, head, start, columns, roles)
        raise outside_alphabet(line, outside.token, options) from None
    if schema is None:
        has_lists = rows > 1 and weights.max() >= LARGE
        return Reading(is_table=bool(has_lists or options.table.flags))
    chosen = [place for place, role in zip(places, schema.roles, strict=True) if role != KEPT]
    lengths = schema.lengths[schema.roles != KEPT]
    is_even = lengths.all() and all(place.is_even for place in chosen)
    row_length = int(lengths.sum()) if is_even else None
    rows = chosen[0].records
    size = min(len(head) - start, HEAD_BYTES if rows > 1 else LONGEST_HEAD)
    per_symbol = size / max(rows * int(lengths.sum()), sum(schema.alphabet.counts), 1)
    return Reading(
        schema,
        JsonShape(paths),
        start,
        row_length,
        rows,
        is_table=True,
        characters_per_symbol=per_symbol,
        noun="key",
    )
