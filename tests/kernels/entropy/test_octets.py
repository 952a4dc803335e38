import numba
import numpy as np
import pytest

from rsse_compress.core.symbols import frozen
from rsse_compress.kernels.entropy.octets import SLACK, layout_of, pack, unpack


@numba.njit(_nrt=False)
def pack_and_unpack(values, count, width, layout, string, view, back):
    pack(values, np.int64(8), count, width, layout, string)
    unpack(view, np.int64(8), count, width, layout, back)


@pytest.mark.parametrize("width", range(1, 33))
def test_fields_lie_as_numpy_packs_their_bits(width):
    count = 301
    values = np.random.default_rng(width).integers(0, 2**width, count + 8, np.uint32)
    bits = values[:count, None] >> np.arange(width - 1, -1, -1, dtype=np.uint32) & 1
    expected = np.r_[np.full(width, 255), np.packbits(bits)]
    string, back = np.full(expected.size + SLACK, 255, np.uint8), np.empty(count, np.uint32)
    view = frozen(string[: expected.size])
    pack_and_unpack(values, count, width, layout_of(width), string, view, back)
    assert np.array_equal(view, expected)
    assert np.array_equal(back, values[:count])
