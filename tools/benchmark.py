#!/usr/bin/env python3
"""Measure rate, speed and memory beside peers, and print the tables of docs/performance.md.

Needs Linux, gzip, 12 GB of temporary space, and `pip install -e '.[bench]'`.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks import processes
from benchmarks.measuring import Bench

SECTIONS = ("levels", "schemes", "limit", "scaling", "threads", "startup", "library")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the size of the inputs")
    parser.add_argument("--repeats", type=int, default=3, help="the quickest run counts")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), arguments.scale, arguments.repeats)
        for section in arguments.sections or SECTIONS:
            getattr(processes, section)(bench)


if __name__ == "__main__":
    main()
