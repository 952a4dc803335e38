"""Cutting an input into the pieces that become chunks."""

import math
from collections.abc import Iterator

from rsse_compress.container.limits import MAX_BLOCK, MAX_CHUNK_BLOCKS, MAX_CHUNK_SYMBOLS
from rsse_compress.core.symbols import symbol_width
from rsse_compress.errors import InputError, Phrase
from rsse_compress.formats import Piece, Source
from rsse_compress.methods.layout import Layout
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import Plan

_CHUNK_BITS = 1 << 23
_MOST_BLOCKS = 1 << 19  # keeps the working arrays of very short blocks small
_MOST_WEIGHTED = 1 << 22  # symbols: a weight takes 32 times the memory of a bit
_LONGEST_CHUNK = 1e9  # nanoseconds: a slow plan gets small chunks, so that threads share them
_FEWEST_SYMBOLS = 1 << 16
_SHORTEST_LONG_BLOCK = 1 << 12


def cut(source: Source, plan: Plan, options: Options, want: int | None = None) -> Iterator[Piece]:
    """Pieces of about `want` symbols, or of `chunk_size`, or 1 MiB. They end between blocks."""
    n, row = plan.block, plan.request.row
    columns, group = _columns(source, plan, options.packed)
    unit = math.lcm(8, columns * math.lcm(n, group) if columns else row or n)
    if want is None and options.chunk_size:
        want = _in_whole_rows(source, plan, _symbols_in(source, options.chunk_size), unit)
    if want is None:
        want = max(_wanted(plan), min(source.fewest_symbols, _MOST_BLOCKS * min(row or n, n)))
        want = min(want, _MOST_WEIGHTED) if options.importance else want
    want += -want % unit
    if row and columns:
        want = min(want, columns * row + -columns * row % unit)
        held = min(want, columns * row)
        if held > MAX_CHUNK_SYMBOLS // 2 or held // n + columns > MAX_CHUNK_BLOCKS:
            raise InputError(
                Phrase(
                    "under {--per-row}, {rows} rows are too many for an array in Fortran order; "
                    "save it in C order",
                    rows=columns,
                )
            )
    while piece := source.read(want, unit):
        yield piece


def layout_of(piece: Piece, source: Source, plan: Plan, packed: bool) -> Layout:
    count, row = piece.symbols.count, plan.request.row
    if not row or not count:
        return Layout(plan.law, count)
    columns, group = _columns(source, plan, packed)
    if count % (columns or row):
        raise InputError(
            Phrase("under {--per-row}, rows of {row} symbols are too long for one chunk", row=row)
        )
    return Layout(plan.law, count, count // columns if columns else row, group)


def longest_block(source: Source, options: Options) -> int:
    """The largest power of two that fits in a chunk of `chunk_size`."""
    if not options.chunk_size:
        return MAX_BLOCK
    symbols = max(_symbols_in(source, options.chunk_size), _SHORTEST_LONG_BLOCK)
    return 1 << (symbols.bit_length() - 1)


def _columns(source: Source, plan: Plan, packed: bool) -> tuple[int | None, int]:
    """If bounded rows lie column by column: their number, and the symbols in an element."""
    if plan.request.row and source.column_length:
        return source.column_length, 8 if packed else 1
    return None, 0


def _symbols_in(source: Source, size: int) -> int:
    return max(int(8 * min(size, MAX_CHUNK_SYMBOLS // 2) / source.symbol_bits), 1)


def _in_whole_rows(source: Source, plan: Plan, want: int, unit: int) -> int:
    """The nearest number of symbols that ends a block, and a row too where both end that often."""
    shortest = min(plan.block, plan.request.row or plan.block)
    want = min(want, MAX_CHUNK_SYMBOLS // 4, MAX_CHUNK_BLOCKS // 4 * shortest)
    both = math.lcm(unit, source.period or 1)
    step = both if both <= want else unit
    return max(round(want / step), 1) * step


def _wanted(plan: Plan) -> int:
    in_time = int(_LONGEST_CHUNK / plan.pace / math.log2(plan.alphabet))
    by_size = min(_CHUNK_BITS // symbol_width(plan.alphabet), _MOST_BLOCKS * plan.block)
    by_rows = _MOST_BLOCKS * (plan.request.row or plan.block)
    return max(min(by_size, by_rows, in_time), _FEWEST_SYMBOLS, plan.encoder.batch * plan.block)
