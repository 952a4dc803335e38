#!/usr/bin/env python3
"""Set everything up, then run ruff, mypy and the tests.

With --coverage, also list the lines that no test ran. Other arguments go to pytest.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

from environment import prepare, run


def main() -> None:
    prepare("test")
    with ThreadPoolExecutor() as pool:
        # Or each of pytest's workers would compile the same kernels.
        warming = pool.submit(run, "rsse", "warm", "-q")
        run("ruff", "check", ".")
        run("ruff", "format", "--check", ".")
        run("mypy")
        warming.result()
    arguments = [argument for argument in sys.argv[1:] if argument != "--coverage"]
    if "--coverage" in sys.argv:
        arguments += ["--cov", "--cov-report", "term-missing:skip-covered"]
    run("pytest", "-q", "-n", "auto", "--maxprocesses", "8", "--dist", "worksteal", *arguments)


if __name__ == "__main__":
    main()
