import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.algebra.field import arithmetic
from rsse_compress.core.symbols import (
    Symbols,
    add_blocks,
    block_weights,
    from_blocks,
    symbol_width,
    to_blocks,
)
from tests.data import random_symbols
from tools import reference_decoder

ALPHABETS = st.sampled_from([2, 3, 4, 16, 200, 256])


@given(ALPHABETS, st.integers(0, 100))
def test_packing_matches_the_plain_way(q, count):
    values = random_symbols(count, q)
    symbols = Symbols.from_values(values, q)
    assert symbols.data.tobytes() == reference_decoder.pack(values.tolist(), symbol_width(q))
    assert np.array_equal(symbols.values(), values)


@given(ALPHABETS, st.integers(1, 140), st.integers(1, 6), st.integers(0, 9), st.integers(0, 70))
def test_blocks_are_cut_and_joined_at_any_offset(q, length, count, start, pad):
    values = random_symbols(start + length * count, q)
    rows = values[start:].reshape(count, length)
    blocks = Symbols.from_values(values, q).blocks(length, count, start, pad)
    assert np.array_equal(from_blocks(blocks, length + pad, q), np.pad(rows, ((0, 0), (0, pad))))
    assert np.array_equal(block_weights(blocks, q), np.count_nonzero(rows, axis=1))
    joined = Symbols.from_values(values[:start], q).followed_by(blocks, length, pad)
    assert np.array_equal(joined.data, Symbols.from_values(values, q).data)


@pytest.mark.parametrize("alphabet", [3, 6, 9, 127, 128, 129, 251])
def test_blocks_add_as_the_alphabet_does(alphabet):
    left, right = np.indices((alphabet, alphabet))
    total = add_blocks(to_blocks(left, alphabet), to_blocks(right, alphabet), alphabet)
    assert np.array_equal(from_blocks(total, alphabet, alphabet), arithmetic(alphabet).add)
