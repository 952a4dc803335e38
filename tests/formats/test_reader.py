import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress.formats.reader import Gunzip, Reader

FASTA = b">a\n" + b"ACGT" * 300 + b"\n"
MEMBER = gzip.compress(FASTA, mtime=0)


def content_of(data, step=1 << 20):
    file = Gunzip(Reader(io.BytesIO(data)))
    return b"".join(iter(lambda: file.read(step), b""))


@given(st.lists(st.tuples(st.binary(), st.integers(0, 3)), min_size=1), st.integers(1, 99))
def test_members_and_padding_are_read_as_gzip_reads_them(members, step):
    data = b"".join(gzip.compress(content * 9) + bytes(zeros) for content, zeros in members)
    assert content_of(data, step) == gzip.decompress(data)


def test_a_cut_a_wrong_checksum_and_a_stray_byte_are_refused():
    cuts = [(MEMBER * 2)[:end] for end in range(2 * len(MEMBER)) if end != len(MEMBER)]
    for data in [*cuts, MEMBER[:-8] + bytes(4) + MEMBER[-4:], MEMBER + b"x", MEMBER + b"\0xyz"]:
        with pytest.raises(rsse.InputError, match="damaged or cut short"):
            content_of(data)


def test_a_gzip_header_of_any_length_is_read():
    named = MEMBER[:3] + b"\x08" + MEMBER[4:10] + b"x" * 600_000 + b"\0" + MEMBER[10:]
    assert gzip.decompress(rsse.decompress(rsse.compress(named + named, 0))) == FASTA * 2
