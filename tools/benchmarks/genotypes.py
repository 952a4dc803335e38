"""A VCF of 1 GB, as whole processes beside `bcftools view -Ob`. Needs bcftools."""

import itertools
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from tools.benchmarks.measuring import Bench, python, table

_BYTES = (250_000_000, 1_000_000_000)
_SAMPLES = 2504
#: The calls of so many sites are repeated. They are more than a chunk, so that gains nothing.
_SITES = 2000
#: The phase mark, and whether each call has a depth and a quality.
_KINDS = {"GT, phased": ("|", False), "GT": ("/", False), "GT:DP:GQ": ("/", True)}


def write(sizes: dict[str, int], kind: str) -> None:
    """A file of about each size."""
    from tools.genotypes.cohort import Cohort  # only in a child, so that this process stays small

    mark, has_depths = _KINDS[kind]
    cohort = Cohort.drawn(_SITES, _SAMPLES, missing=0.01 * has_depths, third=0.005)
    rows = [
        (cohort.vcf_labels(site, True), cohort.vcf_calls(site, mark, has_depths))
        for site in range(_SITES)
    ]
    for path, size in sizes.items():
        with open(path, "w") as file:
            left = size - file.write(cohort.vcf_header())
            for position, (labels, calls) in zip(itertools.count(1, 97), itertools.cycle(rows)):
                left -= file.write("\t".join([labels[0], str(position), *labels[2:], calls]) + "\n")
                if left <= 0:
                    break


def _row(bench: Bench, path: Path) -> list[str]:
    size = path.stat().st_size
    peers = [bench.run(f"bcftools view -Ob --threads {count}", path) for count in (0, 2)]
    peer_share = bench.output.stat().st_size / size
    share, there, back = bench.round_trip("", path)
    path.unlink()
    speeds = [f"{peer.seconds / there.seconds:.2f}" for peer in peers]
    memory = f"{there.megabytes:.0f}, {back.megabytes:.0f}"
    return [f"{size / 1e6:.0f} MB", f"{share:.4f}", f"{peer_share:.4f}", *speeds, memory]


def genotypes(bench: Bench) -> None:
    """Speeds are multiples of bcftools converting the same file."""
    if not shutil.which("bcftools"):
        sys.exit("this section needs bcftools: apt-get install bcftools")

    def rows() -> Iterator[list[str]]:
        for number, kind in enumerate(_KINDS):
            stem = bench.folder / f"cohort-{number}"
            sizes = {f"{stem}-{size}.vcf": int(size * bench.scale) for size in _BYTES}
            python(f"from tools.benchmarks.genotypes import write; write({sizes}, {kind!r})")
            yield from ([kind, *_row(bench, Path(path))] for path in sizes)

    table(
        f"A VCF of {_SAMPLES} samples, with no options, on two threads",
        "FORMAT | input | size | BCF's size | speed over bcftools | over its --threads 2 | "
        "memory to compress and restore, MB",
        rows(),
    )
