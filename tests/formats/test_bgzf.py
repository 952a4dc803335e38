import gzip
import io

import pytest
from Bio import bgzf as oracle

import rsse_compress as rsse
from rsse_compress.formats import bgzf
from tests.data import random_bytes


def bgzipped(content):
    out = io.BytesIO()
    out.close = lambda: None
    with oracle.BgzfWriter(fileobj=out) as file:
        file.write(content)
    return out.getvalue()


@pytest.mark.parametrize("size", [0, 1, 0xFF00, 200_000])
def test_biopython_reads_the_blocks(size):
    content = random_bytes(size)
    writer = bgzf.Compressor(4)
    parts = [writer.compress(memoryview(part)) for part in (content[:999], content[999:])]
    data = b"".join(parts) + writer.flush()
    sizes = [size for *_, size in oracle.BgzfBlocks(io.BytesIO(data))]
    assert (sum(sizes), gzip.decompress(data)) == (size, content)
    assert data.endswith(bgzipped(b""))


def test_only_bgzf_is_taken_for_it():
    assert bgzf.is_bgzf(bgzipped(b"x"))
    assert not any(map(bgzf.is_bgzf, [gzip.compress(b"x" * 99), bgzipped(b"x")[:3], b""]))


def test_bgzip_input_comes_back_as_bgzf_and_gzip_as_gzip():
    fasta = b">a\n" + (b"ACGT" * 15 + b"\n") * 3000
    restored = rsse.decompress(rsse.compress(bgzipped(fasta), 0))
    assert oracle.BgzfReader(mode="rb", fileobj=io.BytesIO(restored)).read(len(fasta) + 1) == fasta
    assert not bgzf.is_bgzf(rsse.decompress(rsse.compress(gzip.compress(fasta), 0)))
