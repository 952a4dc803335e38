"""Measure rate, speed and memory beside peers, and print the tables of docs/performance.md.

Needs Linux, gzip, 12 GB of temporary space, and `pip install -e '.[bench]'`.
"""

import argparse
import pkgutil
import tempfile
from pathlib import Path

from tools.benchmarks.measuring import Bench

#: Each section, and the function in `benchmarks` that takes a `Bench` and prints its tables.
SECTIONS = {
    "targets": "targets:targets",
    "real": "real:real",
    "uniform": "real:uniform",
    "sampling": "sampling:sampling",
    "levels": "processes:levels",
    "schemes": "processes:schemes",
    "limit": "processes:limit",
    "scaling": "processes:scaling",
    "tables": "tables:tables",
    "threads": "processes:threads",
    "startup": "processes:startup",
    "library": "processes:library",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the size of the inputs")
    parser.add_argument("--repeats", type=int, default=3, help="the quickest run counts")
    parser.add_argument("--data", type=Path, help="a folder of real files, for sections on those")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.scale, arguments.repeats, arguments.data)
        for section in arguments.sections or SECTIONS:
            pkgutil.resolve_name(f"benchmarks.{SECTIONS[section]}")(bench)


if __name__ == "__main__":
    main()
