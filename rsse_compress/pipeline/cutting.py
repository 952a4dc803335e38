"""Cutting an input into the pieces that become chunks."""

import math
from collections.abc import Iterator

from rsse_compress.container.limits import MAX_CHUNK_BLOCKS, MAX_CHUNK_SYMBOLS
from rsse_compress.core.symbols import symbol_width
from rsse_compress.errors import InputError
from rsse_compress.formats import Piece, Source
from rsse_compress.methods.layout import Layout
from rsse_compress.planning.plan import Plan

_CHUNK_BITS = 1 << 23
_MOST_BLOCKS = 1 << 19  # keeps the working arrays of very short blocks small
_LONGEST_CHUNK = 1e9  # nanoseconds: a slow plan gets small chunks, so that threads share them
_FEWEST_SYMBOLS = 1 << 16


def cut(
    source: Source, plan: Plan, packed: bool, want: int | None
) -> Iterator[tuple[Piece, Layout]]:
    """Pieces of about `want` symbols, by default 1 MiB, which end between blocks or rows."""
    n, row = plan.block, plan.request.row
    columns = source.column_length if row else None
    group = (8 if packed else 1) if columns else 0
    unit = math.lcm(8, columns * math.lcm(n, group) if columns else row or n)
    want = want or _wanted(plan)
    want += -want % unit
    if row and columns:
        want = min(want, columns * row + -columns * row % unit)
        held = min(want, columns * row)
        if held > MAX_CHUNK_SYMBOLS // 2 or held // n + columns > MAX_CHUNK_BLOCKS:
            raise InputError(
                f"under --per-row, {columns} rows are too many for an array in Fortran order; "
                "save it in C order"
            )
    while piece := source.read(want, unit):
        count = piece.symbols.count
        if not row or not count:
            yield piece, Layout(plan.law, count)
        elif count % (columns or row):
            raise InputError(f"under --per-row, rows of {row} symbols are too long for one chunk")
        else:
            yield piece, Layout(plan.law, count, count // columns if columns else row, group)


def _wanted(plan: Plan) -> int:
    in_time = int(_LONGEST_CHUNK / plan.pace / math.log2(plan.alphabet))
    by_size = min(_CHUNK_BITS // symbol_width(plan.alphabet), _MOST_BLOCKS * plan.block)
    by_rows = _MOST_BLOCKS * (plan.request.row or plan.block)
    return max(min(by_size, by_rows, in_time), _FEWEST_SYMBOLS, plan.encoder.batch * plan.block)
