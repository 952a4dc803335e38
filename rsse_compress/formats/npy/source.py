"""NumPy's .npy files: the elements are symbols, or hold packed bits."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats.draft import STEP_BYTES, Draft, Steps, keep, numbers
from rsse_compress.formats.grid import Grid
from rsse_compress.formats.npy.header import ArrayHeader
from rsse_compress.formats.npy.palette import (
    UNKNOWN,
    Palette,
    blocks,
    describe,
    find_palette,
    missing_values,
)
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.runs import runs_of
from rsse_compress.formats.skeleton import LINES
from rsse_compress.formats.source import Piece, ReadingOptions, Source
from rsse_compress.formats.tables import MAX_TABLES, Style, Table

#: Bytes with more values than this, and one of them large, may well be packed bits.
_FEW_VALUES = 16

_Read = Callable[[int, int], Piece | None]


def _add_booleans(draft: Draft, values: Bytes) -> None:
    """Any byte but 0 is true. Pillow makes it 255, which stays; a mixture comes back as ones."""
    true = int(values.max(initial=0))
    if true <= 1:
        draft.add_integers(values)
        return
    table = Table(Style.LISTED, strings=(b"\0", bytes([true])))
    is_uniform = np.count_nonzero(values) == np.count_nonzero(values == true)
    has_room = table in draft.tables or len(draft.tables) < MAX_TABLES - 1
    draft.add_integers(np.minimum(values, 1), table if is_uniform and has_room else None)


def _bits(reader: Reader, header: ArrayHeader, is_packed: bool, draft: Draft) -> Steps:
    per_element = 8 if is_packed else 1
    left = header.count
    while left:
        count = min(left, draft.room // per_element, STEP_BYTES)
        values = np.frombuffer(reader.exactly(count, "the array"), np.uint8)
        if is_packed:
            draft.add_packed(values)
        else:
            _add_booleans(draft, values)
        left -= count
        yield count > 0


def _add_codes(draft: Draft, codes: NDArray[Any], tables: list[Table], size: int) -> int:
    """Add as many elements as the draft has room for, and return their number.

    A missing value is a cell of a fixed table, so that the models still see whole rows.
    """
    alphabet = draft.alphabet
    if len(tables) == 1 or codes.max() < alphabet:
        codes = codes[: draft.room]
        if size == 1 and tables[0].style == Style.BYTE:
            draft.add_integers(codes.astype(np.uint8, copy=False))
            return codes.size
        symbols, used = codes, np.zeros(1, np.uint8)
    else:
        places = np.flatnonzero(codes < alphabet)
        if places.size > draft.room:
            codes, places = codes[: places[draft.room]], places[: draft.room]
        symbols, used = codes[places], np.maximum(codes - (alphabet - 1), 0).astype(np.uint8)
    if not codes.size:
        return 0
    slots = np.zeros(len(tables), np.uint8)
    for index in np.flatnonzero(np.bincount(used)).tolist():
        if tables[index] not in draft.tables:
            draft.tables.append(tables[index])
        slots[index] = draft.tables.index(tables[index])
    runs = runs_of(slots[used]) if used.size > 1 else numbers(int(slots[used[0]]), codes.size)
    layout = numbers(LINES, 1, codes.size, 0, 0)
    draft.add(symbols.astype(np.uint8, copy=False), runs, layout, codes.size * size, size)
    return codes.size


def _element(header: ArrayHeader, offset: int) -> str:
    order: Any = "F" if header.fortran_order else "C"
    return f"element {[int(place) for place in np.unravel_index(offset, header.shape, order)]}"


def _outside(element: str, value: int, palette: Palette, options: ReadingOptions) -> InputError:
    values = palette.values
    if options.alphabet is None:
        return InputError(
            f"{element} is {value}, but the array began with only {describe(values)}; "
            + Phrase("name a file in place of a pipe, or give {--alphabet}")
        )
    is_range = values[-1] - values[0] + 1 == len(values)
    alphabet = f"{values[0]}..{values[-1]}" if is_range else f"of {describe(values)}"
    return InputError(f"{element} is {value}, outside the alphabet {alphabet}")


def _integers(
    reader: Reader, header: ArrayHeader, palette: Palette, options: ReadingOptions, draft: Draft
) -> Steps:
    tables = palette.tables()
    done = 0
    for elements in blocks(reader, header):
        codes = palette.codes(elements)
        if codes.min() == UNKNOWN:
            at = int(codes.argmin())
            raise _outside(_element(header, done + at), int(elements[at]), palette, options)
        done += codes.size
        while codes.size:
            taken = _add_codes(draft, codes, tables, header.dtype.itemsize)
            codes = codes[taken:]
            yield taken > 0


def _summary(palette: Palette) -> str | None:
    """Nothing for bits, where there is nothing to choose."""
    if palette.values == (0, 1) and not palette.missing:
        return None
    line = f"errors go to the elements, from {describe(palette.values)}"
    if palette.missing:
        return f"{line}; kept exactly: {describe(palette.missing)}"
    is_full_byte = palette.dtype == np.uint8 and palette.values[-1] >= 128
    if is_full_byte and len(palette.values) > _FEW_VALUES:
        return line + Phrase("; give {--packed} if each holds eight bits")
    return line


def _source(
    reader: Reader,
    header: ArrayHeader,
    alphabet: int,
    elements: Callable[[Draft], Steps],
    per_element: int = 1,
) -> Source:
    def steps(draft: Draft) -> Steps:
        yield from keep(reader, draft, header.size)
        yield from elements(draft)
        yield from keep(reader, draft)

    rows, columns = math.prod(header.shape[:-1]), math.prod(header.shape[-1:])
    # The fastest axis. One of length 1 is no row, so a column vector has no period.
    axes = [length for length in header.shape if length > 1]
    if per_element > 1 and header.shape[-1:] == (1,):
        axes.append(1)
    fastest = axes[0 if header.fortran_order else -1] if len(axes) > 1 else None
    shape = (*header.shape[:-1], columns * per_element)
    return Source(
        "npy",
        alphabet,
        Draft(alphabet, steps).read,
        row_length=max(1, columns) * per_element,
        column_length=rows if header.fortran_order and min(rows, columns) > 1 else None,
        symbol_bits=8 * header.dtype.itemsize / per_element,
        period=fastest and fastest * per_element,
        grid=Grid(shape, header.fortran_order, per_element, has_holes=True),
    )


def _with_columns(read: _Read, header: ArrayHeader, period: int) -> _Read:
    """Missing elements take no symbol, so the models cannot count their way to a piece's column."""
    offset = 0

    def read_with_column(want: int, unit: int) -> Piece | None:
        nonlocal offset
        if (piece := read(want, unit)) is None:
            return None
        elements = max(offset - header.size, 0) // header.dtype.itemsize
        offset += piece.source_size
        return replace(piece, column=elements % period)

    return read_with_column


def _open_bits(reader: Reader, header: ArrayHeader, options: ReadingOptions) -> Source:
    dtype = header.dtype
    if options.packed and (dtype.kind == "b" or dtype.itemsize != 1):
        raise OptionError(
            Phrase("{--packed} needs an array of 8-bit integers, not of ") + dtype.name
        )
    subject = Phrase("{--packed} bits") if options.packed else "a bool array"
    if any(text.lower() != "none" for text in options.table.missing):
        raise OptionError(
            Phrase("{--missing} does not fit {what}, where every value is a symbol", what=subject)
        )
    elements = functools.partial(_bits, reader, header, options.packed)
    alphabet = options.fixed_alphabet(2, subject)
    return _source(reader, header, alphabet, elements, 8 if options.packed else 1)


def _open_constant(reader: Reader, header: ArrayHeader, palette: Palette) -> Source:
    """An array that has no second value for an error to bring."""

    def elements(draft: Draft) -> Steps:
        for block in blocks(reader, header):
            draft.add_literal(block.tobytes())
            yield True

    source = _source(reader, header, 2, elements)
    if palette.values:
        source.warning = (
            f"the array has only {describe(palette.values)}, so it is kept exactly; "
            + Phrase("{--alphabet:Q} lets errors bring the values 0..Q-1")
        )
    return source


def open_npy(reader: Reader, options: ReadingOptions) -> Source:
    """The elements in the order of the file. The header, and whatever follows the array, stay."""
    header = ArrayHeader.peek(reader)
    if options.packed or header.dtype.kind == "b":
        return _open_bits(reader, header, options)
    if options.per_row and missing_values(header.dtype, options):
        raise OptionError(
            Phrase("{--per-row} needs rows with equally many symbols, which {--missing} undoes")
        )
    palette = find_palette(reader, header, options)
    if len(palette.values) < 2:
        return _open_constant(reader, header, palette)
    elements = functools.partial(_integers, reader, header, palette, options)
    source = _source(reader, header, len(palette.values), elements)
    source.value_names = tuple(map(str, palette.values))
    source.summary = _summary(palette)
    if palette.missing and source.period:
        source.read = _with_columns(source.read, header, source.period)
    return source
