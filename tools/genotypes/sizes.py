"""An array of allele counts in each format, beside the array itself plus its labels under xz.

    python -m tools.genotypes.sizes COUNTS.npy [--level N]

The array has a row for each site, and the values 0, 1 and 2. The labels are made up. Exits 1 if a
VCF or a .bed takes over a tenth more.
"""

import argparse
import lzma
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import rsse_compress as rsse
from rsse_compress.formats import open_source
from rsse_compress.pipeline.compress import Job
from rsse_compress.planning.options import Options
from tools.genotypes.cohort import Cohort

_LIMIT = 1.1


def _size(path: Path, **options: Any) -> int:
    """From the file, so that a .bed finds its .fam."""
    with path.open("rb") as file:
        job = Job.of(open_source(file), Options(seed=1, **options))
        return job.run(len, threads=1).size


def _labels(text: str, delimiter: str, count: int, header: int = 0) -> int:
    lines = text.splitlines()
    kept = [delimiter.join(line.split(delimiter, count)[:count]) for line in lines[header:]]
    return len(lzma.compress("\n".join(lines[:header] + kept).encode()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", type=Path)
    parser.add_argument("--level", type=int, default=3)
    arguments = parser.parse_args()
    counts = np.load(arguments.counts)
    cohort = Cohort.of_counts(counts)
    vcf, tped, hapmap, ped = cohort.vcf(), cohort.tped(), cohort.hapmap(), cohort.ped()
    files = {
        "vcf": (vcf.encode(), _labels(vcf, "\t", 9, cohort.vcf_header().count("\n"))),
        "bed": (cohort.bed(), 0),
        "tped": (tped.encode(), _labels(tped, " ", 4)),
        "hmp": (hapmap.encode(), _labels(hapmap, "\t", 11, 1)),
        "ped": (ped.encode(), _labels(ped, " ", 6)),
    }
    warnings.simplefilter("ignore")
    worst = 0.0
    print("| errors | file | bytes | array + labels | ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        cohort.write_labels(Path(folder, "cohort"))
        for distortion in 0, 0.01, 0.07:
            options: dict[str, Any] = {"distortion": distortion, "level": arguments.level}
            options |= {"channel": "cover"} if distortion else {}
            array = len(rsse.compress(counts, seed=1, **options))
            for suffix, (data, labels) in files.items():
                path = Path(folder, f"cohort.{suffix}")
                path.write_bytes(data)
                size = _size(path, **options)
                ratio = size / (array + labels)
                worst = max(worst, ratio if suffix in ("vcf", "bed") else 0)
                row = f"| {distortion} | {suffix} | {size} | {array} + {labels} | {ratio:.3f} |"
                print(row, flush=True)
    return int(worst > _LIMIT)


if __name__ == "__main__":
    sys.exit(main())
