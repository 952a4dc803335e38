"""A VCF of 1 GB, as whole processes beside `bcftools view -Ob`. Needs bcftools."""

import itertools
import shutil
import sys
from collections.abc import Iterator

from tools.benchmarks.measuring import Bench, python, table

_BYTES = 1e9
_SAMPLES = 2504
#: The calls of so many sites are repeated. They are more than a chunk, so that gains nothing.
_SITES = 2000
#: The phase mark, and whether each call has a depth and a quality.
_KINDS = {"GT, phased": ("|", False), "GT": ("/", False), "GT:DP:GQ": ("/", True)}


def write_vcf(path: str, size: int, kind: str) -> None:
    from tools.genotypes.cohort import Cohort  # only in a child, so that this process stays small

    mark, has_depths = _KINDS[kind]
    cohort = Cohort.drawn(_SITES, _SAMPLES, missing=0.01 * has_depths, third=0.005)
    rows = [
        (cohort.vcf_labels(site, True), cohort.vcf_calls(site, mark, has_depths))
        for site in range(_SITES)
    ]
    with open(path, "w") as file:
        size -= file.write(cohort.vcf_header())
        for position, (labels, calls) in zip(itertools.count(1, 97), itertools.cycle(rows)):
            size -= file.write("\t".join([labels[0], str(position), *labels[2:], calls]) + "\n")
            if size <= 0:
                return


def genotypes(bench: Bench) -> None:
    """Speeds are multiples of bcftools converting the same file."""
    if not shutil.which("bcftools"):
        sys.exit("this section needs bcftools: apt-get install bcftools")

    def rows() -> Iterator[list[object]]:
        for kind, share in itertools.product(_KINDS, (0.25, 1)):
            path = bench.folder / "cohort.vcf"
            arguments = f"{str(path)!r}, {int(_BYTES * share * bench.scale)}, {kind!r}"
            python(f"from tools.benchmarks.genotypes import write_vcf; write_vcf({arguments})")
            size = path.stat().st_size
            peers = [bench.run(f"bcftools view -Ob --threads {count}", path) for count in (0, 2)]
            peer_share = bench.output.stat().st_size / size
            ours, there, back = bench.round_trip("", path)
            speeds = [f"{peer.seconds / there.seconds:.2f}" for peer in peers]
            memory = f"{there.megabytes:.0f}, {back.megabytes:.0f}"
            sizes = f"{size / 1e6:.0f} MB", f"{ours:.4f}", f"{peer_share:.4f}"
            yield [kind, *sizes, *speeds, memory]
            path.unlink()

    table(
        f"A VCF of {_SAMPLES} samples, with no options, on two threads",
        "FORMAT | input | size | BCF's size | speed over bcftools | over its --threads 2 | "
        "memory to compress and restore, MB",
        rows(),
    )
