"""Text that holds symbols: tables, strings such as 0101, and JSON."""

import functools
from collections.abc import Callable

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, Phrase, option
from rsse_compress.formats.characters import TAIL, Characters
from rsse_compress.formats.draft import Draft, Steps, keep
from rsse_compress.formats.grid import ANY, Grid
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source
from rsse_compress.formats.text import delimited, records, warnings
from rsse_compress.formats.text.reading import Reading
from rsse_compress.formats.text.sample import LONGEST_HEAD, after_lines, read_head
from rsse_compress.formats.text.values import text_of
from rsse_compress.kernels.text import vocabulary


def recognise(
    reader: Reader, options: ReadingOptions, is_named: bool = False
) -> Callable[[], Source] | None:
    """What opens the text, or None if it is no table. A named one may be mostly words."""
    characters = Characters(reader)
    header = options.table.header
    head, is_whole = read_head(characters, header)
    start = after_lines(head, header or 0)
    if header and start == len(head) and not is_whole:
        raise InputError(
            option(f"--header {header}") + f" goes past the first {LONGEST_HEAD >> 20} MiB"
        )
    if (first_object := records.find_start(head, start)) is not None:
        reading = records.infer(head, is_whole, characters, options, first_object)
    else:
        reading = delimited.infer(head, is_whole, characters, options)
    if reading.schema is None and options.table.columns:
        raise InputError(
            Phrase("the columns that {--columns} names do not hold two or more values")
        )
    is_blank = is_named and not head[start:].strip()
    if reading.is_table or (is_named and reading.schema) or is_blank:
        return functools.partial(_open_table, characters, reading, options)
    return None


def open_text(reader: Reader, options: ReadingOptions) -> Source:
    """The symbols in reading order. Titles, labels, separators and comments stay."""
    opener = recognise(reader, options, is_named=True)
    if opener is None:
        raise InputError(
            "the input is not a text of digits or a table of symbols: no columns of its first "
            "lines share a small set of values, and none holds strings such as 0101"
        )
    return opener()


def _check_places(text: Bytes, kinds: Bytes, reading: Reading, characters: Characters) -> None:
    """Refuse a row that has fewer cells than the others, which would shift all later weights."""
    row = reading.row_length
    is_end = (text == 10) | (text == 13)
    if reading.spans_lines:
        is_end &= ~np.logical_xor.accumulate(text == ord('"'))
    starts = np.flatnonzero(np.append(True, is_end[:-1]))
    cells = np.add.reduceat(kinds[: text.size] > TAIL, starts, dtype=np.int64)
    for line in np.flatnonzero((cells != 0) & (cells != row))[:1].tolist():
        raise InputError(
            option("--importance") + f" needs {row} values in each row, and line "
            f"{characters.line(int(starts[line]))} has {cells[line]}; write NA in an empty field"
        )


def _open_table(characters: Characters, reading: Reading, options: ReadingOptions) -> Source:
    schema = reading.schema
    if schema is None or reading.shape is None:
        alphabet = options.alphabet or 2
        read = Draft(alphabet, functools.partial(keep, characters.reader)).read
        return Source(
            "text", alphabet, read, warning=warnings.NO_SYMBOLS if reading.is_table else None
        )
    row = reading.row_length
    if options.per_row and not row:
        raise InputError(
            Phrase("{--per-row} needs rows of one length, and those of this text differ")
        )
    mark_table = reading.shape.marker(
        schema, characters, options, row if row and options.per_row else 0
    )
    report = np.array([0, -1], np.int64)
    first_kept_line = 0

    def mark(text: Bytes, is_whole: bool, kinds: Bytes, values: Bytes) -> int:
        nonlocal first_kept_line
        stop = mark_table(text, is_whole, report, kinds, values)
        if count := int(report[vocabulary.KEPT_LINES]):
            first_kept_line = first_kept_line or characters.line(int(report[vocabulary.FIRST_KEPT]))
            source.late_warning = warnings.kept_lines(
                count, first_kept_line, options.per_row, reading.noun
            )
        if row and has_rows and source.grid.is_weighted and reading.noun == "column":
            _check_places(text[:stop], kinds, reading, characters)
        return stop

    def steps(draft: Draft) -> Steps:
        yield from characters.keep(draft, reading.start, with_mark=True)
        yield from characters.lines(draft, mark, reading.longest_line)
        yield from keep(characters.reader, draft)

    alphabet = len(schema.alphabet.spellings)
    has_rows = bool(row and row > 1 and reading.rows > 1)
    is_inferred = not options.table.columns and not options.alphabet
    summary = warnings.summary(
        schema, reading.noun, has_columns=row is not None and reading.rows > 1
    )
    notes = warnings.alternatives(schema, reading.noun, reading.unsure_lines)
    source = Source(
        "text",
        alphabet,
        Draft(alphabet, steps).read,
        row_length=row,
        warning=warnings.weak_evidence(schema, reading.noun) if is_inferred else None,
        summary=Phrase("; ").join([summary, *notes]),
        symbol_bits=8 * characters.encoding.size * reading.characters_per_symbol,
        period=row if has_rows else None,
        value_names=tuple(map(text_of, schema.alphabet.spellings)),
        grid=Grid((ANY, row) if row and has_rows else (ANY,), has_holes=True),
    )
    return source
