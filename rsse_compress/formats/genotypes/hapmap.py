"""HapMap's genotype files, as the project and TASSEL write them: eleven labels, then the calls."""

import collections
import re

from rsse_compress.errors import InputError
from rsse_compress.formats.characters import Characters
from rsse_compress.formats.genotypes.calls import CallTable, data_lines, read_head, split
from rsse_compress.formats.genotypes.letters import CODES, LetterTable, Notation
from rsse_compress.formats.probe import Probe
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source

#: R turns rs# into rs. and may add quotes and a column of row numbers.
_HEADER = re.compile(
    rb'(?i)(?<![^\r\n])[ \t]*(?:""[,;])?"?#?rs[#._]?(?:id)?"?([ \t,;])[ \t]*'
    rb'"?alleles"?[ \t,;]+"?chr[^\r\n]*'
)
_LABELS_AFTER_ALLELES = 9
_TITLE_BYTES = 1 << 14
_SAMPLED_LINES, _SAMPLED_CALLS = 1024, 1 << 16
_MISSING = (b"N", b"n", b"?", b".", b"NA", b"--", b"00", b"X")


def is_hapmap(probe: Probe) -> bool:
    return bool(_HEADER.search(probe.text, 0, _TITLE_BYTES))


def _notation(table: CallTable) -> Notation:
    counts = collections.Counter[bytes]()
    for line in table.first_lines(_SAMPLED_LINES):
        counts.update(split(line, table.delimiter)[table.labels :])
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
        header = _HEADER.search(head)
        return bool(data_lines(head, header.end() if header else 0, 1))

    head = read_head(characters, has_calls)
    if not (header := _HEADER.search(head)):
        raise InputError("the input is not HapMap: it has no line rs# alleles chrom pos ...")
    delimiter = header[1]
    names = split(header[0].strip(), delimiter)
    folded = [name.lower().strip() for name in names]
    alleles = folded.index(b"alleles") if b"alleles" in folded else 1
    labels = min(alleles + 1 + _LABELS_AFTER_ALLELES, len(names))
    table = CallTable(
        "hapmap", characters, request, head, header.end(), delimiter, labels, len(names), names
    )
    return LetterTable(table, _notation(table)).by_site(alleles)
