"""The files that lie beside a PLINK file, and say what its samples and sites are."""

import os
from collections.abc import Iterator

#: The chromosomes on which some samples are haploid, as PLINK names and numbers them.
HAPLOID = frozenset(
    case(prefix + name)
    for name in b"X Y M MT 23 24 26".split()
    for prefix in (b"", b"chr")
    for case in (bytes, bytes.upper, bytes.lower)
)


def suffix(path: str | None) -> str:
    """That of the file's name, in lower case, and before any of gzip.

    >>> suffix("cohort.1.PED.gz"), suffix(None)
    ('.ped', '')
    """
    return os.path.splitext(_unzipped(path or ""))[1].lower()


def beside(path: str | None, other_suffix: str) -> str | None:
    """The file of the same name with another suffix, if there is one."""
    other = os.path.splitext(_unzipped(path or ""))[0] + other_suffix
    return other if path and os.path.isfile(other) else None


def records(path: str) -> Iterator[list[bytes]]:
    """The fields of each line that is neither blank nor a comment."""
    with open(path, "rb") as file:
        for line in file:
            if (fields := line.split()) and not fields[0].startswith(b"#"):
                yield fields


def _unzipped(path: str) -> str:
    return path.removesuffix(".gz").removesuffix(".bgz")
