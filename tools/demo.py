#!/usr/bin/env python3
"""Set everything up, then compress, restore and verify a sample."""

import shutil
import tempfile
from pathlib import Path

from environment import ROOT, prepare, run


def main() -> None:
    prepare()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(ROOT / "corpora" / "samples" / "random-16k.bin", folder / "sample.bin")
        run("rsse-compress", "-D", "10%", "sample.bin", folder=folder)
        run("rsse-decompress", "-v", "sample.bin.rsse", "-o", "restored.bin", folder=folder)
        run("rsse", "verify", "sample.bin", "sample.bin.rsse", folder=folder)
    print(f"The commands are installed in {ROOT / '.venv'}.")


if __name__ == "__main__":
    main()
