"""VCF, versions 4.0 to 4.5: the symbols are the calls in GT."""

import collections
import itertools
import re
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import OptionError, Phrase
from rsse_compress.formats.characters import NUMBER, Characters
from rsse_compress.formats.genotypes.calls import CallTable, data_lines, read_head, split, word_of
from rsse_compress.formats.legend import listed
from rsse_compress.formats.probe import Probe
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source, UnfitInputError
from rsse_compress.formats.tables import Style
from rsse_compress.kernels.genotypes.lines import Marks
from rsse_compress.kernels.genotypes.vcf import Genotypes, mark_records

_LABELS = 9
#: Diploid calls take errors if they name only so many of a site's first alleles.
_ALLELES = 4
_SAMPLED_RECORDS, _SAMPLED_CALLS = 4096, 1 << 14
_MOST, _FEW = 0.9, 0.1  # shares of the calls

_START = rb"(?i)(?<![^\r\n])[ \t]*"
_VERSION = re.compile(_START + rb"##fileformat=VCF")
_HEADER = re.compile(_START + rb"#?CHROM[ \t]+POS[ \t]+ID[ \t]+REF[ \t]+ALT[ \t]+QUAL[^\r\n]*")
_RECORD = re.compile(_START + rb"[^#\s]\S*\t\d+\t\S+\t[A-Z]+\t\S+\t\S+\t\S+\t[^\t\r\n]+\tGT[:\t]")
_TITLE_BYTES = 1 << 12
_CALL = re.compile(rb"[/|]?\d+(?:[/|]\d+)*")

_MISSING = [b"./.", b".|.", b".", *b"./0 ./1 0/. 1/. .|0 .|1 0|. 1|.".split()]
_OTHERS = b"0 1 2 0/0 0/1 1/1 0|0 1|1".split()
#: The keys of INFO that the specification, GATK, bcftools and 1000 Genomes compute from the calls.
_COUNTS = (
    rb"(?:[A-Z]+_)?A[CF](?:_\w+?)?|MAF|MAC|MLEA[CF]|HWE|ExcHet|ExcessHet|InbreedingCoeff|nhomalt"
)
_COUNT = re.compile(rb"(?:INFO=<ID=|[\t ;])(%s)[,=]" % _COUNTS)
_EVIDENCE = re.compile(rb"[:=](AD|PL|GL|GP|DS|HDS)[:,\t]")


def is_vcf(probe: Probe) -> bool:
    """By its version line, its header or, as `bcftools view -H` leaves it, its first record."""
    text = probe.text
    if probe.request.table.columns and _first_record(text)[1] and not re.search(rb"\sGT\b", text):
        return False  # the columns hold something else, such as dosages
    if _VERSION.search(text, 0, _TITLE_BYTES) or _RECORD.search(text, 0, _TITLE_BYTES):
        return True
    return bool(_HEADER.search(text, 0, len(text) if text.startswith(b"##") else _TITLE_BYTES))


def _first_record(head: bytes) -> tuple[re.Match[bytes] | None, int | None]:
    """The header line, and where the first record starts."""
    for start, line in data_lines(head, 0, 1):
        if _RECORD.match(line):
            return _HEADER.search(head, 0, start), start
    if header := _HEADER.search(head):
        return header, next((start for start, _ in data_lines(head, header.end(), 1)), None)
    record = _RECORD.search(head, 0, _TITLE_BYTES)
    return None, record and record.start()


def _table_of(characters: Characters, request: ReadingOptions) -> CallTable:
    head = read_head(characters, lambda head: _first_record(head)[1] is not None)
    header, start = _first_record(head)
    if header is None and start is None:
        raise UnfitInputError(
            "the input is not a whole VCF: it has no line #CHROM POS ID REF ALT ..."
        )
    line = header[0].strip() if header else data_lines(head, start or 0, 1)[0][1]
    delimiter = b"\t" if line[:7].count(b"\t") or not header else b" "
    fields = split(line.lstrip(b"#"), delimiter)
    fields += [b""] * (_LABELS - len(fields))
    start = len(head) if start is None else start
    names = fields if header else None
    return CallTable(
        "vcf", characters, request, head, start, delimiter, _LABELS, len(fields), names
    )


class _Usage(NamedTuple):
    """How the first records write their calls."""

    is_diploid: bool
    is_phased: bool
    has_both_orders: bool  # 0|1 and 1|0
    is_reversed: bool  # 1/0 is the usual order
    alleles: int  # in the open calls of a record

    @classmethod
    def of(cls, table: CallTable) -> "_Usage":
        counts = collections.Counter[bytes]()
        rows = collections.Counter[int]()
        is_open, seen = table.is_open.tolist(), 0
        for line in table.first_lines(_SAMPLED_RECORDS):
            fields = split(line, table.delimiter)
            if len(fields) <= _LABELS or not fields[_LABELS - 1].upper().startswith(b"GT"):
                continue
            samples = itertools.compress(fields[_LABELS:], is_open)
            calls = [sample.partition(b":")[0].lstrip(b"/|") for sample in samples]
            counts.update(calls)
            joined = b"".join(calls)
            rows[len(calls) + joined.count(b"/") + joined.count(b"|")] += 1
            if (seen := seen + len(calls)) > _SAMPLED_CALLS:
                break

        def count(pattern: bytes | re.Pattern[bytes]) -> int:
            return sum(times for call, times in counts.items() if re.fullmatch(pattern, call))

        diploid = count(rb"\d+[/|]\d+")
        forward, backward = count(rb"0[/|]1"), count(rb"1[/|]0")
        return cls(
            is_diploid=diploid >= _MOST * count(_CALL),
            is_phased=count(rb"\d+\|\d+") > _MOST * diploid,
            has_both_orders=min(forward, backward) >= _FEW * (forward + backward),
            is_reversed=backward > forward,
            alleles=max(rows, key=rows.__getitem__, default=0),
        )

    def alphabet(self) -> int:
        if not self.is_diploid:
            return 2
        return 4 if self.is_phased and self.has_both_orders else 3


def _lists(alphabet: int, usage: _Usage) -> list[list[bytes]]:
    """For each pair of a site's alleles, and each way to write them: the call of each symbol."""
    if alphabet == 2:
        return [[b"0", b"%d" % allele] for allele in range(1, 10)]
    # In a phased file an unphased call is kept, because 0/1 and 1/0 would be one call.
    marks = [b"|", b"/"] if usage.is_phased else [b"/", b"|"]
    marks = marks[:1] if usage.is_phased and alphabet == 4 else marks
    lists = []
    for low, high in itertools.combinations(range(_ALLELES), 2):
        mixed = [(low, high), (high, low)]
        middles = [mixed] if alphabet == 4 else [[pair] for pair in mixed]
        for mark, middle in itertools.product(marks, middles[:: -1 if usage.is_reversed else 1]):
            pairs = (low, low), *middle, (high, high)
            lists.append([b"%d%s%d" % (first, mark, second) for first, second in pairs])
    return lists


def _genotypes(lists: list[list[bytes]], delimiter: bytes) -> Genotypes:
    """Each diploid call belongs to the first list that has it."""
    size = _ALLELES if len(lists[0]) > 2 else 0
    kinds, values = np.zeros((2, 2, size, size), np.uint8)
    if not size:
        return Genotypes(kinds, values, 0, np.empty(0, np.int64), np.empty(0, np.int64))
    for number, calls in reversed(list(enumerate(lists))):
        for value, call in enumerate(calls):
            place = int(b"|" in call), int(call[:1]), int(call[2:])
            kinds[place], values[place] = NUMBER + number, value
    usual = lists[0][0]
    usual_cells = (each[int(b"|" in usual), :2, :2].ravel() for each in (kinds, values))
    word = word_of(usual) if delimiter == b"\t" else 0
    return Genotypes(kinds, values, word, *(each.astype(np.int64) for each in usual_cells))


def _stale(table: CallTable) -> str | None:
    """The warning on fields that are computed from the calls, or that the calls came from."""
    records = [
        split(line, table.delimiter, _LABELS) for line in table.first_lines(_SAMPLED_RECORDS)
    ]
    text = b"\t".join(
        [table.head[: table.start], *(b"\t".join(each[7:9]) for each in records), b""]
    )
    counts, evidence = (
        listed([key.decode() for key in dict.fromkeys(pattern.findall(text))])
        for pattern in (_COUNT, _EVIDENCE)
    )
    warnings = []
    if counts:
        warnings.append(
            f"counts in INFO ({counts}) are kept, so they go stale where calls change: "
            "compute them again, as bcftools +fill-tags does"
        )
    if evidence:
        warnings.append(f"the samples' other fields ({evidence}) still tell the original calls")
    return "; ".join(warnings) or None


def open_vcf(reader: Reader, request: ReadingOptions) -> Source:
    """A record is a row. All but the alleles of GT stays."""
    table = _table_of(Characters(reader), request)
    usage = _Usage.of(table)
    alphabet = request.alphabet if request.alphabet in (2, 3, 4) else usage.alphabet()
    lists = _lists(alphabet, usage)
    for value in request.table.missing:
        if any(value.encode() in calls for calls in lists[: None if alphabet > 2 else 1]):
            raise OptionError(
                Phrase("{--missing:{value}} is a call; in VCF a missing allele is '.'", value=value)
            )
    for number, calls in enumerate(lists):
        table.characters.tables[NUMBER + number] = table.characters.encoding.table(
            Style.LISTED, *calls
        )
    genotypes = _genotypes(lists, table.delimiter)
    shape = table.shape(_MISSING, _OTHERS, usage.alleles if alphabet == 2 else 0)

    def mark(text: Bytes, marks: Marks) -> None:
        mark_records(text, shape, genotypes, marks)

    samples = int(table.is_open.sum())
    summary = (
        f"errors go to the {'alleles' if alphabet == 2 else 'calls'} in GT of {samples} "
        f"sample{'s' * (samples > 1)}, from each site's own alleles; kept exactly: all other "
        "fields, phase marks and missing calls"
    )
    names = tuple(call.decode() for call in lists[0])
    source = table.source(mark, shape.row, names, summary, stale=_stale(table))
    source.is_paced = True
    return source
