#!/usr/bin/env python3
"""Set everything up, then run ruff, mypy and the tests. Arguments go to pytest."""

import sys

from environment import prepare, run


def main() -> None:
    prepare("test")
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    run("mypy")
    run("pytest", "-q", "-n", "auto", "--maxprocesses", "8", "--dist", "worksteal", *sys.argv[1:])


if __name__ == "__main__":
    main()
