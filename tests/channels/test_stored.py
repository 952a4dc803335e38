import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.channels.stored import read_channel, write_channel
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.container.zstd_strings import zstd_string
from tools import reference_decoder


def symmetric(alphabet):
    return np.where(np.eye(alphabet), 0.9, 0.1 / (alphabet - 1))


def stored(channel):
    write_channel(channel, out := FieldWriter())
    return out.getvalue()


def test_a_dense_matrix_with_few_values_makes_a_small_header():
    data = np.arange(256, dtype=np.uint8)
    container = rsse.compress(data, matrix=symmetric(256), alphabet=256, seed=1)
    assert len(container) < 2000
    assert rsse.verify(data, container).ok


@pytest.mark.parametrize(("alphabet", "kind"), [(3, 8), (16, 8), (40, 9)])
def test_no_mass_is_rounded(alphabet, kind):
    channel = rsse.Memoryless(np.random.default_rng(1).dirichlet(np.ones(alphabet), alphabet))
    assert stored(channel)[2] == kind
    assert read_channel(FieldReader(stored(channel))) == channel


def test_the_reference_decoder_reads_a_compressed_matrix():
    data = bytes(range(40)) * 3
    container = rsse.compress(data, matrix=symmetric(40), format="bytes", seed=1)
    assert reference_decoder.decode(container) == rsse.decompress(container) != data


@pytest.mark.parametrize(
    "masses", [b"\1\1\1", b"\1\1\1\x81", b"\1\1\1\1\1", b"\1\1\0\0", b"\1" * 37], ids=repr
)
def test_a_compressed_matrix_must_be_whole_and_no_more(masses):
    assert read_channel(FieldReader(b"\2\1\x09" + zstd_string(b"\1" * 4, 1))).name == "matrix"
    with pytest.raises(rsse.ContainerError, match="damaged"):
        read_channel(FieldReader(b"\2\1\x09" + zstd_string(masses, 1)))
