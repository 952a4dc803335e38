"""Calls that spell their alleles. Each site has its own list of spellings in a keyed table."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.formats.genotypes.calls import CallTable, word_of
from rsse_compress.formats.source import Source
from rsse_compress.formats.tables import MAX_STRINGS, ListKey, Style, Table
from rsse_compress.kernels.genotypes import letters
from rsse_compress.kernels.genotypes.lines import LONGEST_CALL, Marks

#: IUPAC's letters for two bases, and TASSEL's for an insertion with a deletion.
CODES = {b"R": b"AG", b"Y": b"CT", b"S": b"CG", b"W": b"AT", b"K": b"GT", b"M": b"AC", b"0": b"+-"}

_MOST_MISSING, _MOST_OTHERS = 8, 24  # calls with a table of their own
#: Each chunk of a .ped holds the alleles of all sites, and learns their frequencies anew.
_SAMPLES_PER_CHUNK = 256
_MOST_SYMBOLS = 6 << 20  # with missing calls, the mixer can still merge as many


@dataclass(frozen=True)
class Notation:
    """How a file writes a call."""

    #: What stands between the alleles; None if one letter stands for both.
    between: bytes | None
    #: The alleles that the first lines have, the commonest first.
    alleles: bytes
    missing: tuple[bytes, ...]
    has_heterozygotes: bool = True

    def call(self, first: bytes, second: bytes) -> bytes:
        if self.between is not None:
            return first + self.between + second
        if first == second:
            return first
        return bytes([self.codes()[first[0], second[0]]])

    def codes(self) -> Bytes:
        codes = np.zeros((256, 256), np.uint8)
        for code, pair in CODES.items() if self.has_heterozygotes else ():
            for letter, (first, second) in (code, pair), (code.lower(), pair.lower()):
                codes[first, second] = codes[second, first] = letter[0]
        return codes

    def spelling(self, fields: int) -> letters.Spelling:
        is_allele = np.zeros(256, np.uint8)
        is_allele[ord("!") : ord("~") + 1] = True
        is_allele[[code[0] for code in (*self.missing, b'"') if len(code) == 1]] = False
        size = 1 if self.between is None else 2 + len(self.between)
        between = word_of(self.between or b"")
        return letters.Spelling(
            fields, size, between, is_allele, self.codes(), self.has_heterozygotes
        )

    def kept_calls(self) -> tuple[list[bytes], list[bytes]]:
        """The missing calls, and the others that are likely to take no symbol."""
        alleles = [bytes([allele]) for allele in self.alleles]
        pairs = [(allele, allele) for allele in alleles]
        if self.between is not None:
            pairs += itertools.permutations(alleles[:4], 2)
        missing = [*(self.call(code, code) for code in self.missing), *self.missing]
        missing = [call for call in dict.fromkeys(missing) if 0 < len(call) <= LONGEST_CALL]
        return missing[:_MOST_MISSING], [self.call(*pair) for pair in pairs[:_MOST_OTHERS]]


class LetterTable:
    """Makes the source of a `CallTable`, whose lines are either sites or samples."""

    def __init__(self, table: CallTable, notation: Notation) -> None:
        self._table, self._notation = table, notation
        self._spelling = notation.spelling(table.fields_per_call)
        self._names = ("0", "1", "2") if notation.has_heterozygotes else ("0", "1")
        self._lists = letters.SiteLists(
            np.full((2, 256, 256), letters.NO_LIST, np.uint8),
            np.zeros((MAX_STRINGS // len(self._names), 3), np.uint8),
            np.zeros(1, np.int64),
        )
        self._spans = letters.Spans(*np.zeros((2, table.labels + table.is_open.size), np.int64))
        # These stand in for the keyed tables until a piece is complete.
        self._stand_ins = {}
        for kind in letters.USUAL, letters.REVERSED:
            stand_in = table.characters.encoding.table(Style.KEYED, bytes([kind]))
            table.characters.tables[kind] = stand_in
            self._stand_ins[stand_in] = kind

    def by_site(self, alleles_column: int = -1, haploid: Iterable[bytes] = ()) -> Source:
        """Each line is a site, whose alleles a label lists, or else its calls tell."""
        shape = self._table.shape(*self._notation.kept_calls())
        words = np.array([word_of(name) for name in haploid], np.int64)
        sites = letters.Sites(alleles_column, words, np.zeros(4, np.int64))
        waiting = bytearray()  # the lists of the rows that are in no finished piece

        def mark(text: Bytes, marks: Marks) -> None:
            key = np.empty(text.size // shape.labels + 1, np.uint8)
            rows = letters.mark_sites(
                text, sites, key, shape, self._spelling, self._lists, self._spans, marks
            )
            waiting.extend(key[:rows].data)

        def rekey(tables: list[Table], column: int, cells: int) -> list[Table]:
            whole, rest = divmod(column + cells, max(shape.row, 1))
            key = np.frombuffer(waiting[: whole + (rest > 0)], np.uint8)
            del waiting[:whole]
            return self._keyed(tables, key, shape.row, column)

        return self._table.source(mark, shape.row, self._names, self._summary(), rekey)

    def by_sample(self, is_haploid: Bytes | None) -> Source:
        """Each line is a sample, so a first pass must find the alleles of each site."""
        table = self._table
        shape = table.shape(*self._notation.kept_calls())
        census = np.zeros((table.is_open.size, 4), np.int64)
        for text in table.read_ahead():
            letters.count_columns(text, shape, self._spelling, self._spans, census)
        key = np.empty(len(census), np.uint8)
        letters.list_columns(census, self._spelling, self._lists, key)
        if is_haploid is not None:
            key[is_haploid > 0] = letters.NO_LIST
        if table.request.per_row:  # or one such site would keep every line
            table.is_open[key == letters.NO_LIST] = False
            shape = shape._replace(row=int(table.is_open.sum()))
        open_key = key[table.is_open > 0]

        def mark(text: Bytes, marks: Marks) -> None:
            letters.mark_samples(text, key, shape, self._spelling, self._lists, self._spans, marks)

        def rekey(tables: list[Table], column: int, cells: int) -> list[Table]:
            return self._keyed(tables, np.roll(open_key, -column)[:cells], 1, 0)

        source = table.source(mark, shape.row, self._names, self._summary(), rekey)
        source.fewest_symbols = min(_SAMPLES_PER_CHUNK * shape.row, _MOST_SYMBOLS)
        return source

    def _summary(self) -> str:
        table = self._table
        return (
            f"errors go to the calls in columns {table.labels + 1}-{table.width}, from each site's "
            f"own alleles; kept exactly: columns 1-{table.labels} and missing calls"
        )

    def _keyed(self, tables: list[Table], key: Bytes, stretch: int, start: int) -> list[Table]:
        """The tables, with the lists that `key` uses in place of the stand-ins."""
        if not any(table in self._stand_ins for table in tables):
            return tables
        used = np.flatnonzero(np.bincount(key, minlength=256)[: letters.NO_LIST])
        numbers = np.zeros(256, np.uint8)
        numbers[used] = np.arange(used.size)
        list_key = ListKey(numbers[key].tobytes(), stretch, start)

        def keyed(kind: int) -> Table:
            strings = (call for number in used.tolist() for call in self._calls(number, kind))
            return self._table.characters.encoding.table(Style.KEYED, *strings, key=list_key)

        return [
            keyed(self._stand_ins[each]) if each in self._stand_ins else each for each in tables
        ]

    def _calls(self, number: int, kind: int) -> list[bytes]:
        *alleles, is_reversed = self._lists.members[number].tolist()
        first, second = (bytes([allele]) for allele in alleles)
        mixed = (second, first) if is_reversed != (kind == letters.REVERSED) else (first, second)
        middle = [mixed] if self._notation.has_heterozygotes else []
        return [self._notation.call(*pair) for pair in [(first, first), *middle, (second, second)]]
