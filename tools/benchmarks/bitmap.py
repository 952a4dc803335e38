"""Scanned pages, beside the coders that are made for them: JBIG and DjVu's JB2."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from tools.benchmarks.measuring import Bench, in_child, table
from tools.benchmarks.real import files, name_of

#: The line that stores a page, and the line that restores it.
_CODERS = {
    "JBIG, `pbmtojbg -q`": ("pbmtojbg -q {page} {stored}", "jbgtopbm {stored} {back}"),
    "JB2, `cjb2`": ("cjb2 {page} {stored}", "ddjvu -format=pbm {stored} {back}"),
    "JB2, `cjb2 -lossy`": ("cjb2 -lossy {page} {stored}", "ddjvu -format=pbm {stored} {back}"),
    **{
        f"`rsse {flags}`": (
            f"rsse-compress -qf -T2 --seed 1 {flags} {{page}} -o {{stored}}",
            "rsse-decompress -qf -T2 {stored} -o {back}",
        )
        for flags in ("-3 -D 0", "-9 -D 0", "-3 --channel cover -D 1%", "-9 --channel cover -D 1%")
    },
}


def print_changed_share(page: str, back: str) -> None:
    import numpy as np
    from PIL import Image

    print(f"{np.mean(np.array(Image.open(page)) != np.array(Image.open(back))):.2%}")


def bitmap(bench: Bench) -> None:
    assert bench.data
    bench.has_built_kernels()
    stored, back = bench.folder / "page.stored", bench.folder / "page.pbm"

    def rows(page: Path) -> Iterator[list[object]]:
        for name, lines in _CODERS.items():
            if name.startswith("`rsse") or all(shutil.which(line.split()[0]) for line in lines):
                runs = [
                    bench.run(line.format(page=page, stored=stored, back=back)) for line in lines
                ]
                changed = in_child("bitmap", "print_changed_share", str(page), str(back))
                times = (f"{run.seconds:.2f}" for run in runs)
                yield [name_of(page), name, stored.stat().st_size, changed, *times]

    pages = [path for path in files(bench.data) if path.suffix == ".pbm"]
    columns = "data | coder | bytes | pixels changed | seconds | seconds back"
    table("Bitmaps", columns, (row for page in pages for row in rows(page)))
