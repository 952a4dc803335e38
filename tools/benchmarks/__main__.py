"""Measure size, speed and memory beside peers, and print the tables of the docs.

Needs Linux, gzip, 5 GB of temporary space, and `pip install '.[bench]'`. A peer that is not
installed is left out: zstd, xz, zpaq, cjb2 with ddjvu, and pbmtojbg with jbgtopbm.
"""

import argparse
import pkgutil
import sys
import tempfile
import time
from pathlib import Path

from tools.benchmarks.measuring import Bench

#: Each section, and the function that takes a `Bench` and prints its tables.
SECTIONS = {
    "levels": "processes:levels",
    "threads": "processes:threads",
    "startup": "processes:startup",
    "real": "real:real",
    "ladder": "real:ladder",
    "bitmap": "bitmap:bitmap",
    "chosen": "chosen:chosen",
    "choosing": "chosen:choosing",
    "options": "processes:options",
    "memory": "memory:memory",
    "limit": "limits:limit",
    "uniform": "limits:uniform",
    "tables": "tables:tables",
    "library": "inside:library",
    "sampling": "sampling:sampling",
    "gaussian-sizes": "gaussian:sizes",
    "gaussian-speeds": "gaussian:speeds",
    "rows": "rows:rows",
    "chunk-sizes": "rows:chunk_sizes",
}
_ON_REAL_DATA = {"real", "ladder", "bitmap", "chosen", "choosing", "chunk-sizes"}

#: Names for many sections. Only the `times` need a quiet machine.
_SIZES = ["chosen", "memory", "limit", "uniform", "gaussian-sizes", "chunk-sizes"]
_GROUPS = {"sizes": _SIZES, "times": [name for name in SECTIONS if name not in _SIZES]}

#: Sections that run only when they are named.
EXTRAS = {
    "planning": "planning:planning",
    "genotypes": "genotypes:genotypes",
}


def main() -> None:
    every = SECTIONS | EXTRAS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(_GROUPS | every))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the size of the inputs")
    parser.add_argument(
        "--repeats",
        type=int,
        default=3,
        help="a job runs so many times, or for so many seconds; the quickest run counts",
    )
    parser.add_argument("--data", type=Path, help="a folder of real files, for sections on those")
    arguments = parser.parse_args()
    sections = [each for name in arguments.sections for each in _GROUPS.get(name, [name])]
    if unknown := set(sections) - set(every):
        parser.error(f"no section {', '.join(sorted(unknown))}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    data = arguments.data and arguments.data.resolve()  # children run elsewhere
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.scale, arguments.repeats, data)
        for section in sections or SECTIONS:
            if section in _ON_REAL_DATA and not data:
                print(f"The section {section} needs --data FOLDER.", file=sys.stderr)
                continue
            start = time.perf_counter()
            pkgutil.resolve_name(f"{__package__}.{every[section]}")(bench)
            print(f"{section} took {time.perf_counter() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
