"""HapMap's genotype files, as the project and TASSEL write them: eleven labels, then the calls."""

import collections
import itertools
import re
from typing import NamedTuple

from rsse_compress.formats.characters import Characters
from rsse_compress.formats.genotypes.calls import CallTable, data_lines, read_head, split
from rsse_compress.formats.genotypes.letters import CODES, LetterTable, Notation
from rsse_compress.formats.probe import Probe
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source, UnfitInputError

#: The names of the labels, less the # that R turns into a dot. R leaves row numbers unnamed.
_LABELS = b"rs alleles chrom pos strand assembly center protlsid assaylsid panellsid qccode"
_OTHER_NAMES = {b"": b"rs", b"chr": b"chrom", b"chromosome": b"chrom", b"position": b"pos"}
_STANDARD_COUNT = 11
_TITLE_LINES, _SAMPLED_LINES, _SAMPLED_CALLS = 64, 1024, 1 << 16
_MISSING = (b"N", b"n", b"?", b".", b"NA", b"--", b"00", b"X")
_LINE = re.compile(rb"[^\r\n]+")
_ALLELES = re.compile(rb'(?i)(?:^|[ \t,;])"?alleles"?([ \t,;])')


class _Header(NamedTuple):
    end: int
    delimiter: bytes
    names: list[bytes]
    #: For each column, the standard name of its label, or None for a sample.
    labels: list[bytes | None]

    @classmethod
    def find(cls, head: bytes) -> "_Header | None":
        for line in itertools.islice(_LINE.finditer(head), _TITLE_LINES):
            if found := _ALLELES.search(line[0]):
                names = split(line[0].strip(b" ").rstrip(), found[1])
                labels = list(map(_label, names))
                if {b"alleles", b"chrom", b"pos"} <= set(labels):
                    return cls(line.end(), found[1], names, labels)
        return None

    @property
    def leading(self) -> int:
        """The columns before the first sample. Programs rename some of the standard eleven."""
        named = [column for column, label in enumerate(self.labels[: _STANDARD_COUNT + 1]) if label]
        return named[-1] + 1 if self.labels[1:2] != [None] and named else 1


def _label(name: bytes) -> bytes | None:
    word = name.lower().strip(b" #._")
    return word if word in _LABELS.split() else _OTHER_NAMES.get(word)


def is_hapmap(probe: Probe) -> bool:
    """Counts of alleles under the same header are a plain table."""
    if not (header := _Header.find(probe.text)):
        return False
    lines = data_lines(probe.text, header.end, 16)
    calls = [call for _, line in lines for call in split(line, header.delimiter)[header.leading :]]
    return 2 * sum(call[:1].isdigit() for call in calls) <= len(calls)


def _notation(table: CallTable) -> Notation:
    counts, is_open = collections.Counter[bytes](), table.is_open.tolist()
    for line in table.first_lines(_SAMPLED_LINES):
        counts.update(itertools.compress(split(line, table.delimiter)[table.labels :], is_open))
        if counts.total() > _SAMPLED_CALLS:
            break
    given = [value.encode() for value in table.request.table.missing]
    missing = (*(value[:1] if len(set(value)) == 1 else value for value in given), *_MISSING)
    forms = collections.Counter[bytes | None]()
    for call, times in counts.items():
        if 0 < len(call) <= 3 and call not in missing:
            forms[call[1:-1] if len(call) > 1 else None] += times
    between = max(forms, key=forms.__getitem__, default=b"")
    alleles = b"acgt+-" if b"".join(counts).islower() else b"ACGT+-"
    # Single letters with no code for two bases may be haploid, so no error makes such a code.
    has_heterozygotes = between is not None or any(call.upper() in CODES for call in counts)
    return Notation(between, alleles, missing, has_heterozygotes)


def open_hapmap(reader: Reader, request: ReadingOptions) -> Source:
    """A line is a row. A symbol counts the copies of the second allele in `alleles`."""
    characters = Characters(reader)

    def has_calls(head: bytes) -> bool:
        header = _Header.find(head)
        return bool(data_lines(head, header.end if header else 0, 1))

    head = read_head(characters, has_calls)
    if not (header := _Header.find(head)):
        raise UnfitInputError("the input is not HapMap: it has no line rs# alleles chrom pos ...")
    end, delimiter, names, labels = header
    table = CallTable(
        "hapmap", characters, request, head, end, delimiter, header.leading, len(names), names
    )
    table.is_open[[label is not None for label in labels[header.leading :]]] = False
    return LetterTable(table, _notation(table)).by_site(labels.index(b"alleles"))
