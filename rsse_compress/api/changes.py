"""Which values of an original became which, and whether the user forbade that."""

import collections
from typing import Any

import numpy as np

from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader
from rsse_compress.core.arrays import Ints
from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import Piece
from rsse_compress.formats.grid import SymbolWeights
from rsse_compress.formats.legend import Legend
from rsse_compress.formats.tables import Style, Table
from rsse_compress.planning.options import Options

_STEP = 1 << 20  # bytes to count at a time, since bincount widens each to 8
_PAIR_WORK = 1_000  # nanoseconds for each kind of change that is kept, for the budget
_TABLE_WORK = 900_000  # for each chunk, however small


def transitions(original: Symbols, restored: Symbols) -> Ints:
    """[x, y]: how often symbol x became y. Pairs of bytes are counted, and taken apart after.

    >>> transitions(Symbols.from_values([0, 1, 1], 2), Symbols.from_values([0, 0, 1], 2)).tolist()
    [[1, 0], [1, 1]]
    """
    spend(_TABLE_WORK)
    alphabet, width = original.alphabet, original.width
    by_bytes = np.zeros(1 << 16, np.int64)
    for start in range(0, original.data.size, _STEP):
        part = slice(start, start + _STEP)
        pairs = original.data[part].astype(np.uint16) << 8 | restored.data[part]
        by_bytes += np.bincount(pairs, minlength=by_bytes.size)
    (found,) = by_bytes.nonzero()
    counts = np.zeros((alphabet, alphabet), np.int64)
    mask = (1 << width) - 1
    for shift in range(0, 8, width):
        np.add.at(counts, (found >> (8 + shift) & mask, found >> shift & mask), by_bytes[found])
    counts[0, 0] -= counts.sum() - original.count  # the padding of the last byte
    return counts


def legend_of(piece: Piece, format: str, dtype: np.dtype[Any] | None) -> Legend:
    """The values that a skeleton spells the symbols as. `dtype` is that of an array."""
    alphabet = piece.symbols.alphabet
    fields = FieldReader(piece.skeleton or b"\0")
    tables = (Table.read(fields, alphabet) for _ in range(fields.varint("number of tables")))
    table = next((table for table in tables if table.takes), None)
    if table is None or table.style != Style.LISTED:
        return Legend(alphabet)
    if format == "npy":
        if dtype is None or dtype.kind == "b" or set(map(len, table.strings)) != {dtype.itemsize}:
            return Legend(alphabet)
        values = np.frombuffer(b"".join(table.strings), dtype).tolist()
        return Legend(alphabet, tuple(map(str, values)))
    if format == "pnm" and not table.strings[0].isdigit():
        return Legend(alphabet, tuple(str(int.from_bytes(each)) for each in table.strings))
    if format == "fasta" and alphabet == 4 and table.strings[0].isalpha():
        return Legend(alphabet, tuple("ACGT"))  # in either case, and U is T
    if format in ("text", "pnm", "fasta", "vcf"):
        return Legend(alphabet, tuple(map(_text, table.strings)))
    return Legend(alphabet)


def _text(spelling: bytes) -> str:
    try:
        return spelling.decode()
    except UnicodeDecodeError:
        return spelling.decode("latin-1")


class ChangeTally:
    """Counts changes by value, over all frames. `limits` has the options that forbid some."""

    def __init__(self, limits: Options, weights: SymbolWeights | None) -> None:
        self._limits = limits
        self._weights = weights
        self._counts: collections.Counter[tuple[str, str]] = collections.Counter()
        self._banned: collections.Counter[tuple[str, str]] = collections.Counter()
        self._too_important = 0  # changes that only their weight forbids

    def add(self, original: Piece, restored: Symbols, legend: Legend | None) -> None:
        """There is no `legend` before a frame's first symbol."""
        weights = self._weights.take(original) if self._weights else None
        if legend is None:
            return
        counts = transitions(original.symbols, restored)
        np.fill_diagonal(counts, 0)
        spend(_PAIR_WORK * int(np.count_nonzero(counts)))
        is_banned = np.isinf(self._limits.cost_table(legend))
        for source, output in np.argwhere(counts).tolist():
            pair = legend.name_of(source), legend.name_of(output)
            self._counts[pair] += int(counts[source, output])
            if is_banned[source, output]:
                self._banned[pair] += int(counts[source, output])
        if weights is not None:
            is_fixed = np.isinf(weights)
            before, after = original.symbols.values()[is_fixed], restored.values()[is_fixed]
            self._too_important += int(((before != after) & ~is_banned[before, after]).sum())

    def finish(self) -> None:
        """Refuse weights that are left over."""
        if self._weights:
            self._weights.finish()

    @property
    def by_value(self) -> dict[str, dict[str, int]]:
        found: dict[str, dict[str, int]] = {}
        for (source, output), count in self._counts.items():
            found.setdefault(source, {})[output] = count
        return found

    @property
    def forbidden(self) -> int:
        return self._banned.total() + self._too_important

    def problems(self) -> list[str]:
        problems = []
        for (source, output), count in self._banned.most_common(1):
            problems.append(
                f"{self._banned.total()} changes are forbidden, "
                f"{count} of them from {source!r} to {output!r}"
            )
        if self._too_important:
            problems.append(f"{self._too_important} symbols of infinite importance changed")
        return problems
