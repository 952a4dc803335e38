"""Where no errors are asked for, a file that a reader of genotypes refuses is still compressed."""

import gzip
import io
import tarfile

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.cli.main import run
from tools import reference_decoder
from tools.genotypes.cohort import Cohort

COHORT = Cohort.drawn(30, 24)
BED = b"\x6c\x1b\x01" + np.random.default_rng(0).bytes(1001)
UNFIT = {
    "a.bed": BED,
    "a.ped": Cohort.drawn(7, 24).ped().encode(),
    "odd.ped": COHORT.ped().replace("\n", " A\n").encode(),
    "headless.vcf": b"##fileformat=VCFv4.2\n##source=nothing\n",
}


@pytest.mark.parametrize("name", ["a.bim", "a.fam", "a.map", *UNFIT])
def test_a_file_is_refused_only_if_errors_could_harm_it(tmp_path, name):
    COHORT.write_labels(tmp_path / "a")
    path = tmp_path / name
    if name in UNFIT:
        path.write_bytes(UNFIT[name])
    assert run("compress", ["-q", str(path)]) == 1
    assert run("compress", ["-q", "-D", "0", str(path)]) == 0
    blob = (tmp_path / f"{name}.rsse").read_bytes()
    assert rsse.decompress(blob) == reference_decoder.decode(blob) == path.read_bytes()
    assert rsse.verify(path, blob).ok


@pytest.mark.parametrize("content", [COHORT.bim().encode(), UNFIT["headless.vcf"]])
def test_so_is_one_in_gzip(content):
    blob = rsse.compress(zipped := gzip.compress(content), 0)
    assert gzip.decompress(rsse.decompress(blob)) == content
    assert rsse.verify(zipped, blob).ok


def test_an_archive_of_a_set_of_files_is_raw(tmp_path):
    COHORT.write_labels(tmp_path / "a")
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w") as tar:
        tar.add(tmp_path / "a.bim", "a.bim")
    blob = rsse.compress(archive.getvalue(), 0)
    assert (rsse.info(blob).format, rsse.decompress(blob)) == ("raw", archive.getvalue())
