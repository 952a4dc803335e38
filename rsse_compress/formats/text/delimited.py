"""Tables whose fields lie between delimiters, and bare strings of digits."""

import functools
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.errors import InputError
from rsse_compress.formats.characters import LONGEST_LINE, Characters
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text.alphabet import OutsideAlphabet
from rsse_compress.formats.text.columns import Columns
from rsse_compress.formats.text.dialect import CLOSING, OPENING, Dialect
from rsse_compress.formats.text.lists import hold_lists, unpacked
from rsse_compress.formats.text.names import NoSuchColumnError
from rsse_compress.formats.text.reading import Reading, TableMarker, outside_alphabet
from rsse_compress.formats.text.roles import assign_roles
from rsse_compress.formats.text.rows import Body, find_body
from rsse_compress.formats.text.sample import TextSample, after_lines
from rsse_compress.formats.text.schema import Schema, make_schema
from rsse_compress.formats.text.values import PADDING, Cells, Mask, TokenType, elements_of, is_plain
from rsse_compress.formats.text.vocabulary import can_spell, vocabulary_of
from rsse_compress.kernels.text import fields
from rsse_compress.kernels.text.vocabulary import KEPT, STRING

_ANY_NUMBER = 1 << 62
_LONGEST_OPEN_LINE = 1 << 19
#: A line with so many fields, all different, names columns.
_MANY_NAMES = 1 << 8


@dataclass(frozen=True)
class Lines:
    """What a line must be like to be a row."""

    dialect: Dialect
    fewest_fields: int
    most_fields: int
    has_comment_lines: bool
    totals: frozenset[bytes]
    spans_lines: bool
    #: The columns whose fields are lists.
    lists: Mask

    def marker(
        self, schema: Schema, characters: Characters, options: ReadingOptions, row: int
    ) -> TableMarker:
        class_of = np.zeros(256, np.uint8)
        class_of[list(PADDING)] = fields.PADDING
        class_of[list(self.dialect.delimiters)] |= fields.DELIMITER
        class_of[ord('"')] |= fields.QUOTE * self.dialect.has_quotes
        class_of[list(OPENING)] |= fields.OPENING * self.dialect.has_brackets
        class_of[list(CLOSING)] |= fields.CLOSING * self.dialect.has_brackets
        class_of[list(b"\r\n")] = fields.LINE_END
        class_of[ord("#")] = fields.HASH
        is_open = self.most_fields == _ANY_NUMBER
        roles = schema.roles + np.uint8(fields.LIST) * (self.lists & (schema.roles != KEPT))
        is_exact = (roles == STRING) & (self.fewest_fields > 0) & (not is_open)
        roles = np.append(roles, roles[-1:] * is_open)
        changes = np.append(np.flatnonzero(roles[1:] != roles[:-1]) + 1, _ANY_NUMBER)
        rules = fields.FieldRules(
            class_of,
            roles,
            np.append(schema.lengths * is_exact, 0),
            changes[np.searchsorted(changes, np.arange(roles.size), "right")],
            self.fewest_fields,
            self.most_fields,
            row,
            int(np.argmax(roles != KEPT)) if is_open else schema.roles.size - 1,
            self.has_comment_lines,
            self.spans_lines,
        )
        words = vocabulary_of(schema, characters, options.table.missing, self.totals)
        state = np.zeros(2, np.int64)

        def mark(text: Bytes, is_whole: bool, report: Ints, kinds: Bytes, values: Bytes) -> int:
            return fields.mark_fields(text, is_whole, rules, words, state, report, kinds, values)

        return mark


def _columns(sample: TextSample, cells: Cells, names: list[bytes] | None) -> Columns:
    return Columns(cells, sample.values, names, np.ones(cells.shape[1], np.int64))


def _is_tail(roles: Bytes) -> bool:
    """Whether one role runs from the first column of symbols to the end."""
    return bool(roles[-1] != KEPT and (roles[np.argmax(roles != KEPT) :] == roles[-1]).all())


def _ragged(
    sample: TextSample, body: Body, options: ReadingOptions
) -> tuple[Columns, Bytes] | None:
    """Lines of many lengths are symbols to their ends, after any labels, or else are no rows."""
    if body.others.size < body.lines.size:
        table = _columns(sample, body.cells, body.names)
        roles = assign_roles(table, options)
        # Beside labels, a line of another length is more likely out of step.
        return (table, roles) if _is_tail(roles) and roles.all() else None
    lines = np.union1d(body.lines, body.others)
    widths = sample.widths[lines]
    width = int(np.sort(widths)[widths.size // 2])
    table = _columns(sample, sample.matrix(lines[widths >= width], width), None)
    roles = assign_roles(table, options)
    return (table, roles) if _is_tail(roles) else None


def _table_and_roles(
    sample: TextSample, body: Body, options: ReadingOptions
) -> tuple[Columns, Bytes, bool]:
    """The columns with any lists unpacked, their roles, and whether the lines are ragged."""
    table = _columns(sample, body.cells, body.names)
    lists = hold_lists(body.cells, sample.values)
    if lists.any():
        elements = unpacked(table, options)
        roles = assign_roles(elements, options)
        # Lists that are kept, as notes may be, leave the other columns as they are.
        if roles[lists].any() or not roles.any():
            return elements, roles, False
    elif body.is_ragged and (ragged := _ragged(sample, body, options)):
        return *ragged, True
    return table, assign_roles(table, options), False


def _check_header(sample: TextSample) -> None:
    """Refuse a table whose rows are too long to be seen whole beside their header."""
    for line in np.flatnonzero(sample.widths >= _MANY_NAMES)[:1].tolist():
        cells = sample.cells[sample.starts[line] : sample.starts[line + 1]]
        is_numbered = (np.diff(sample.values.numbers[cells[-_MANY_NAMES:]]) == 1).all()
        are_words = (sample.values.types[cells[-_MANY_NAMES:]] == TokenType.WORD).all()
        if (is_numbered or are_words) and np.unique(cells).size == cells.size:
            raise InputError(
                f"line {len(sample.lines)} is too long: with a header, the lines of a table may "
                f"have {LONGEST_LINE >> 21} MiB"
            )


def _is_mostly_words(sample: TextSample, lines: Ints, schema: Schema) -> bool:
    """Whether the rows are a small part of a text that is otherwise prose."""
    values = sample.values
    is_word = values.types == TokenType.WORD
    counts = np.array([token.count(b" ") + 1 for token in values.tokens]) * is_word
    words = sample.per_line(counts)
    symbols = sum(schema.alphabet.counts)
    if not sample.dialect.by_spaces or lines.size > 2:
        words[lines] = 0
    if schema.names:
        words[np.argmax(words[: lines[0] + 1])] = 0
    return int(words.sum()) > 2 * symbols


def _infer_from(
    sample: TextSample,
    head: bytes,
    characters: Characters,
    options: ReadingOptions,
    has_comments: bool,
) -> Reading | None:
    body = find_body(sample, options.table.header)
    if sample.is_cut and (
        body is None or body.lines[-1] == len(sample.lines) - 1 or body.lines.size < 2
    ):
        _check_header(sample)
    if body is None:
        return None
    table, roles, is_ragged = _table_and_roles(sample, body, options)
    lists = table.weights > 1
    is_one_row = body.lines.size == 1 and body.names is None and not lists.any()
    is_open = is_ragged or (is_one_row and _is_tail(roles))
    # With no kept column, a short line cannot be out of step.
    others = body.others[is_open | (roles.all() & (sample.widths[body.others] < body.fields))]
    others = others[is_open | (others > body.first_line)]
    lines = np.union1d(body.lines, others)
    lead = int(np.argmax(roles != KEPT))
    more = sample.cells_from(lines if is_ragged else others, lead)
    more = more[:0] if lists.any() else more

    def is_spelling(token: bytes) -> bool:
        is_bare = token == token.translate(None, sample.dialect.delimiters + b'"#')
        return is_bare and can_spell(token, characters)

    try:
        schema = make_schema(table, roles, more, options, is_spelling)
    except OutsideAlphabet as outside:
        line = _line_of(outside.token, sample, lines, roles, is_open)
        raise outside_alphabet(line, outside.token, options) from None
    if schema is None:
        numbers = sample.values.numbers[body.cells]
        is_table = min(numbers.shape) > 1 and 2 * is_plain(numbers).sum() >= numbers.size
        return Reading(is_table=bool(is_table or lists.any() or options.table.flags))
    lengths = schema.lengths[schema.roles != KEPT]
    is_even = not is_ragged and not sample.is_cut and lengths.all()
    size = sum(len(sample.lines[line]) + 1 for line in lines.tolist())
    shape = Lines(
        sample.dialect,
        fewest_fields=0 if is_open or schema.roles.all() else schema.roles.size,
        most_fields=_ANY_NUMBER if is_open else body.fields,
        has_comment_lines=has_comments,
        totals=body.totals,
        spans_lines=sample.spans_lines,
        lists=lists,
    )
    return Reading(
        schema,
        shape,
        start=after_lines(head, min(body.first_line, int(lines[0]))),
        row_length=int(lengths.sum()) if is_even else None,
        rows=lines.size,
        longest_line=_LONGEST_OPEN_LINE if is_open and not options.per_row else None,
        characters_per_symbol=size / max(1, sum(schema.alphabet.counts)),
        spans_lines=sample.spans_lines,
        unsure_lines=body.unsure_lines,
        is_table=not _is_mostly_words(sample, lines, schema),
    )


def _line_of(token: bytes, sample: TextSample, lines: Ints, roles: Bytes, is_open: bool) -> int:
    """The number of the first line that has a token among its symbols."""
    for line in lines.tolist():
        for column, field in enumerate(sample.dialect.split(sample.lines[line])):
            role = roles[min(column, roles.size - 1)] if is_open or column < roles.size else KEPT
            if role != KEPT and token in (
                field if role == STRING else [field, *elements_of(field)]
            ):
                return line + 1
    return int(lines[0]) + 1


def infer(head: bytes, is_whole: bool, characters: Characters, options: ReadingOptions) -> Reading:
    """How to read a text that starts with `head`."""
    try:
        return _infer(head, is_whole, characters, options, splits_lists=False)
    except NoSuchColumnError as error:
        try:  # a number past the last field may count the elements of a list
            return _infer(head, is_whole, characters, options, splits_lists=True)
        except NoSuchColumnError:
            raise error from None


def _infer(
    head: bytes, is_whole: bool, characters: Characters, options: ReadingOptions, splits_lists: bool
) -> Reading:
    take = functools.partial(
        TextSample.take, head, is_whole, options.table, splits_lists=splits_lists
    )
    sample = take()
    reading = _infer_from(sample, head, characters, options, has_comments=True)
    hashes = head.count(b"\n#") + head.count(b"\r#")
    if (reading is None or reading.schema is None) and 2 * hashes > len(sample.lines):
        # The lines that start with # are all there is, so it starts their labels.
        sample = take(has_comments=False)
        labelled = _infer_from(sample, head, characters, options, has_comments=False)
        if labelled and labelled.schema and labelled.rows > 1 and not sample.dialect.by_spaces:
            return labelled
    return reading or Reading()
