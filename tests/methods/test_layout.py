import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress.core.symbols import Symbols
from rsse_compress.methods.layout import Layout
from tests.data import random_symbols
from tools.corpus import forge


@given(
    st.sampled_from([2, 3, 4]),
    st.integers(1, 70),
    st.integers(1, 5),
    st.integers(1, 20),
    st.sampled_from([0, 1, 8]),
)
def test_rows_fall_into_blocks_and_come_back(q, n, rows, columns, group):
    length = columns * (group or 5)
    matrix = stored = random_symbols((rows, length), q)
    if group:
        stored = matrix.reshape(rows, columns, group).transpose(1, 0, 2)
    symbols, layout = (
        Symbols.from_values(stored, q),
        Layout(rsse.Ball(n, 0, q), matrix.size, length, group),
    )
    parts, whole = layout.split(symbols), length // n * n
    expected = [side.ravel().tolist() for side in (matrix[:, :whole], matrix[:, whole:])]
    assert [part.values()[: part.count].tolist() for part in parts] == expected[
        : 1 + (whole < length)
    ]
    assert np.array_equal(layout.join(parts).data, symbols.data)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((300, 48), {"packed": True}),
        ((100, 96), {"packed": True, "level": 9}),
        ((100, 96), {"packed": True, "scheme": "walk", "block": 500}),
        ((200, 101), {"channel": "cover"}),
        ((200, 101), {"channel": "weight", "alphabet": 3}),
        ((7, 30, 59), {"alphabet": 4}),
        ((200, 19), {"block": 30}),
    ],
    ids=str,
)
def test_each_row_keeps_the_bound(shape, options, order):
    packed = options.get("packed")
    array = np.asarray(
        random_symbols(shape, 256 if packed else options.get("alphabet", 2)), order=order
    )
    container = forge.compress(array, 9000, per_row=True, distortion=0.1, seed=1, **options)
    restored = rsse.decompress(container)
    wrong = np.unpackbits(array ^ restored, axis=-1) if packed else array != restored
    assert restored.flags.f_contiguous == (order == "F")
    assert 0 < wrong.sum(axis=-1).max() <= wrong.shape[-1] // 10
    result = rsse.verify(array, container)
    assert (result.ok, result.errors) == (True, wrong.sum())
    assert result.distortion == pytest.approx(result.expected_distortion, rel=0.1)


def test_too_many_rows_in_fortran_order_are_refused():
    array = np.broadcast_to(False, (5_000_000, 20))
    with pytest.raises(rsse.InputError, match="save it in C order"):
        rsse.compress(np.asfortranarray(array), per_row=True)
