"""A plain twin of the readers: the calls of a text, and what an error may make of each."""

import re

import numpy as np

from tests.formats.reading import read_all


def vcf_calls(text):
    """`(start, call, alleles)` for each sample of each record, where `alleles` is their number."""
    for line in re.finditer(r"(?m)^[^#\r\n][^\r\n]*", text):
        fields = list(re.finditer(r"[^\t]+", line[0]))
        if len(fields) > 9:
            others = [each for each in fields[4][0].split(",") if each not in NO_ALLELE]
            for field in fields[9:]:
                yield line.start() + field.start(), field[0].split(":")[0], 1 + len(others)


NO_ALLELE = (".", "<NON_REF>", "<*>")


def check_vcf(before, after):
    """Only alleles differ, and only as their sites allow. Returns the calls that differ."""
    assert len(before) == len(after)
    rest, changed = list(after), []
    for start, call, alleles in vcf_calls(before):
        other = after[start : start + len(call)]
        rest[start : start + len(call)] = call
        if other != call:
            assert re.sub(r"\d", "0", other) == re.sub(r"\d", "0", call)
            assert all(
                new == old or int(new) < alleles for old, new in zip(call, other, strict=True)
            )
            changed.append((call, other))
    assert "".join(rest) == before
    return changed


def shifted(reading):
    """The text in which every symbol is wrong."""
    steps = 1 + reading.noise() % (reading.source.alphabet - 1)
    return reading.render((np.array(reading.values, int) + steps) % reading.source.alphabet)


def wrong_everywhere(text, **options):
    reading = read_all(text.encode(), **options)
    return reading, shifted(reading).decode()


def check_letters(before, after, alleles):
    """The same for two tables of calls by site and sample. Returns how many differ."""
    changed = 0
    for bases, old_row, new_row in zip(alleles, before, after, strict=True):
        for old, new in zip(old_row, new_row, strict=True):
            if old != new:
                assert set(old + new) <= set(bases)
                assert sorted(old) != sorted(new)
                changed += 1
    return changed
