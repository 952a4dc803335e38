"""PLINK's text files. They have no signature, so they are known by their labels and their calls.

A line of a .ped is a sample, and one of a .tped is a site. A .bim, .fam or .map has labels alone.
"""

import collections
import functools
import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rsse_compress.errors import Phrase
from rsse_compress.formats.characters import Characters
from rsse_compress.formats.genotypes import fileset
from rsse_compress.formats.genotypes.calls import CallTable, data_lines, read_head, split
from rsse_compress.formats.genotypes.letters import LetterTable, Notation
from rsse_compress.formats.probe import Probe
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source, UnfitInputError
from rsse_compress.formats.text.sample import after_lines
from rsse_compress.kernels.genotypes.lines import LONGEST_CALL

_TITLE_LINES, _SAMPLED_LINES, _SAMPLED_FIELDS = 4, 200, 400
_MOST = 0.9
_FEW_LINES = 8
_MISSING = (b"0", b"N", b"n", b"-9", b"NA", b"-", b".", b"?", b"9")

_NUMBER = rb"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_SAMPLE = re.compile(
    rb"(?i)\S+ \S+ \S+ \S+ (?:[012MFU]|-9|NA|other|unknown) (?:%s|NA|nan)" % _NUMBER
)
_SITE = re.compile(rb"[\w.-]+ (?!\d+ )\S+ %s -?\d{1,12}" % _NUMBER)
_FATHER = re.compile(rb"(?i)pat(?!ient)|pid|father|dad|sire")
_CHROMOSOME = re.compile(rb"(?i)(?:chr)?(?:\d\d?|[XYZW]|XY|MT?)")
_ALLELE = re.compile(rb"(?i)[ACGTN]+|[0-4BDIR.*+-]|<\S+>")

_Fields = list[list[bytes]]


class _Kind(NamedTuple):
    name: str
    labels: int
    pattern: re.Pattern[bytes]  # of the labels, with spaces between them


_PED, _TPED = _Kind("ped", 6, _SAMPLE), _Kind("tped", 4, _SITE)


@dataclass(frozen=True)
class _Lines:
    """The first lines that have the labels of a kind, cut short if they are very long."""

    kind: _Kind
    start: int
    delimiter: bytes
    lines: list[bytes]
    title: bytes  # the line before them

    @classmethod
    def find(cls, kind: _Kind, head: bytes, request: ReadingOptions) -> "_Lines | None":
        top = after_lines(head, request.table.header or 0)
        found = data_lines(head, top, _SAMPLED_LINES)
        for delimiter in b" ", b",", b";":

            def fits(line: bytes, delimiter: bytes = delimiter) -> bool:
                labels = split(line[:1024], delimiter, kind.labels)[: kind.labels]
                return bool(kind.pattern.fullmatch(b" ".join(labels)))

            for first, (start, line) in enumerate(found[: _TITLE_LINES + 1]):
                if not fits(line):
                    continue
                lines = [line for _, line in found[first:] if fits(line)]
                # The last line may be cut short, by the head's end or by the file's.
                if len(lines) >= max(_MOST * (len(found) - first - 1), first):
                    return cls(kind, start, delimiter, lines, found[first - 1][1] if first else b"")
                break
        return None

    @functools.cached_property
    def rows(self) -> _Fields:
        most = self.kind.labels + _SAMPLED_FIELDS
        return [split(line, self.delimiter, most)[:most] for line in self.lines]

    @functools.cached_property
    def is_joined(self) -> bool:
        """Whether a call is one field, as in AG. Numbers such as 17 are alleles."""
        fields = [field for row in self.rows for field in row[self.kind.labels :]]
        joined = sum(len(field) == 2 and field.strip(b"56789") == field for field in fields)
        return joined > _MOST * len(fields)

    @functools.cached_property
    def calls(self) -> list[list[tuple[bytes, bytes]]]:
        """The two alleles of each call, by line."""
        rows = [row[self.kind.labels :] for row in self.rows]
        if self.is_joined:
            return [[(field[:1], field[1:]) for field in row] for row in rows]
        return [list(zip(row[::2], row[1::2], strict=False)) for row in rows]

    def missing(self, request: ReadingOptions) -> tuple[bytes, ...]:
        """The codes for a missing allele. Some are alleles in a file that often pairs them so."""
        calls = collections.Counter(call for row in self.calls for call in row)
        mixed = {call: times for call, times in calls.items() if call[0] != call[1]}

        def is_allele(code: bytes) -> bool:
            own = sum(times for call, times in mixed.items() if code in call)
            if code == b"0":  # as --recode 01 writes it
                return own > 0 and all(set(call) == {b"0", b"1"} for call in mixed)
            return code in (b"9", b"-") and own > calls[code, code] / 50

        given = (value.encode() for value in request.table.missing)
        return (*given, *(code for code in _MISSING if not is_allele(code)))

    def has_calls(self, request: ReadingOptions) -> bool:
        """Whether the fields after the labels are calls, rather than the cells of any table."""
        missing = set(self.missing(request))
        sites = self.calls if self.kind is _TPED else zip(*self.calls[:-1] or self.calls)  # noqa: B905
        alleles = [{allele for call in site for allele in call} - missing for site in sites]
        used = set().union(*alleles)
        is_even = self.is_joined or len(self.rows[0]) % 2 == 0
        if not (used and is_even):
            return False
        if all(_ALLELE.fullmatch(allele) and not allele.isdigit() for allele in used):
            return True
        # Any table may hold numbers, so their labels and their pairs must say more.
        halves = sum((left == b"0") != (right == b"0") for row in self.calls for left, right in row)
        is_paired = b"0" in used or 100 * halves <= sum(map(len, self.calls))
        if not (is_paired and all(allele.isdigit() for allele in used)):
            return False
        has_pairs = sum(len(each) <= 2 for each in alleles) >= _MOST * len(alleles)
        if self.kind is _TPED:
            return has_pairs and used <= {b"1", b"2", b"3", b"4"} and _is_map(self.rows)
        if b"0" in used:  # as --recode 01 writes them
            return len(used) == 2 and _has_both_sexes(self.rows)
        has_missing = any((b"0", b"0") in row for row in self.calls)
        return has_pairs or (has_missing and _has_both_sexes(self.rows))


def _is_map(rows: _Fields) -> bool:
    """Whether sites lie on chromosomes, at positions that rise."""
    rises = sum(int(row[3]) > int(last[3]) for last, row in itertools.pairwise(rows))
    return rises >= 0.75 * (len(rows) - 1) and all(_CHROMOSOME.fullmatch(row[0]) for row in rows)


def _has_both_sexes(rows: _Fields) -> bool:
    return {b"1", b"2"} <= {row[4] for row in rows}


def _is_pedigree(rows: _Fields) -> bool:
    """Whether samples differ, and their parents are unknown, relatives, or more than a digit."""
    samples = {(row[0], row[1]) for row in rows}
    parents = [(row, parent) for row in rows for parent in row[2:4]]
    unknown = sum(parent == b"0" for _, parent in parents)
    named = sum(
        len(parent) > 1 or (parent != row[1] and (row[0], parent) in samples)
        for row, parent in parents
    )
    is_plausible = len(samples) >= _MOST * len(rows) and unknown + named >= 0.75 * len(parents)
    return is_plausible and (unknown > 0 or _has_both_sexes(rows))


def _is_bim(rows: _Fields) -> bool:
    """A .tped of one sample has the same fields, but many of its calls are of one allele."""
    if not all(len(row) == 6 and all(map(_ALLELE.fullmatch, row[4:])) for row in rows):
        return False
    alleles = {allele for row in rows for allele in row[4:]}
    has_letters = any(allele.isalpha() for allele in alleles)
    differ = all(row[4] != row[5] or row[4] in b"0." for row in rows)
    return differ and (
        has_letters or (len(rows) >= _FEW_LINES and b"2" in alleles and _is_map(rows))
    )


def _refuse_labels(probe: Probe, lines: _Lines) -> None:
    """Refuse the files of a set that hold no calls, unless columns are asked for."""
    suffix, rows = fileset.suffix(probe.request.path), lines.rows[:-1] or lines.rows
    widths = {len(row) for row in rows}
    if lines.kind is _PED:
        founders = sum(row[2:4] == [b"0", b"0"] for row in rows)
        is_plain = founders >= _FEW_LINES and _is_pedigree(rows) and _has_both_sexes(rows)
        found = ".fam" if widths == {6} and (is_plain or suffix in (".fam", ".tfam")) else None
    elif (widths, suffix) in [({6}, ".bim"), ({4}, ".map")]:
        found = suffix
    else:
        found = ".bim" if _is_bim(rows) else None
    if found and not probe.request.table.columns:
        raise UnfitInputError(
            Phrase(
                "the input is a PLINK {found} file, which has no symbols: it holds labels, and no "
                "calls; {--distortion:0} keeps it exactly",
                found=found,
            )
        )


def _recognise(kind: _Kind, probe: Probe) -> bool:
    if not (lines := _Lines.find(kind, probe.text, probe.request)):
        return False
    if fileset.suffix(probe.request.path) == f".{kind.name}":
        return True
    # PLINK writes no header, but a user may have named the columns of a pedigree.
    title = split(lines.title, lines.delimiter)[: kind.labels + _SAMPLED_FIELDS]
    if len(title) == len(lines.rows[0]) and not (kind is _PED and _FATHER.match(title[2])):
        return False
    _refuse_labels(probe, lines)
    return (kind is _TPED or _is_pedigree(lines.rows)) and lines.has_calls(probe.request)


def _letter_table(kind: _Kind, reader: Reader, request: ReadingOptions) -> tuple[LetterTable, int]:
    """The table, and the number of calls in a line."""
    characters = Characters(reader)
    head = read_head(characters, lambda head: len(data_lines(head, 0, 2)) == 2)
    if not (lines := _Lines.find(kind, head, request)):
        labels = "family, sample, father, mother, sex and phenotype"
        labels = labels if kind is _PED else "chromosome, name, distance and position"
        raise UnfitInputError(
            f"the input is not a .{kind.name}: its lines do not start with {labels}"
        )
    delimiter, fields = lines.delimiter, 1 if lines.is_joined else 2
    widths = collections.Counter(len(split(line, delimiter)) for line in lines.lines)
    width = max(widths, key=widths.__getitem__)
    if (width - kind.labels) % fields:
        raise UnfitInputError(
            f"the lines of this .{kind.name} have {width} fields, which are not "
            f"{kind.labels} labels and pairs of alleles"
        )
    title = split(lines.title, delimiter)
    names = title if len(title) == width else None
    table = CallTable(
        kind.name,
        characters,
        request,
        head,
        lines.start,
        delimiter,
        kind.labels,
        width,
        names,
        fields,
    )
    missing = lines.missing(request)
    seen = collections.Counter(allele for row in lines.calls for call in row for allele in call)
    alleles = b"".join(
        each for each, _ in seen.most_common() if len(each) == 1 and each not in missing
    )
    notation = Notation(_between(lines), alleles, missing)
    return LetterTable(table, notation), table.is_open.size


def _between(lines: _Lines) -> bytes:
    """What stands between the alleles of the first call."""
    gaps = re.findall(rb'[ \t"%s]+' % lines.delimiter, lines.lines[0][:2048].lstrip(b'"'))
    if lines.is_joined or len(gaps) <= lines.kind.labels:
        return b""
    between: bytes = gaps[lines.kind.labels]
    return between[: LONGEST_CALL - 2]


is_ped: Callable[[Probe], bool] = functools.partial(_recognise, _PED)
is_tped: Callable[[Probe], bool] = functools.partial(_recognise, _TPED)


def open_ped(reader: Reader, request: ReadingOptions) -> Source:
    """A sample is a row. A symbol counts the copies of its site's rarer allele."""
    table, sites = _letter_table(_PED, reader, request)
    is_haploid = None
    if path := fileset.beside(request.path, ".map"):
        chromosomes = (fields[0] in fileset.HAPLOID for fields in fileset.records(path))
        is_haploid = np.fromiter(chromosomes, np.uint8)
        if is_haploid.size != sites:
            raise UnfitInputError(f"the .ped has {sites} sites, and {path} has {is_haploid.size}")
    return table.by_sample(is_haploid)


def open_tped(reader: Reader, request: ReadingOptions) -> Source:
    """A site is a row. A symbol counts the copies of its rarer allele."""
    table, _ = _letter_table(_TPED, reader, request)
    return table.by_site(haploid=fileset.HAPLOID)
