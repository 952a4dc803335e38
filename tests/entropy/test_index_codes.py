import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.symbols import Symbols
from rsse_compress.entropy.design import for_geometric, for_table
from rsse_compress.entropy.index_codes import Elias, Golomb, Huffman, read_index_code
from rsse_compress.entropy.messages import pack_symbols, unpack_symbols
from rsse_compress.errors import ContainerError
from tests.data import random_symbols
from tools import reference_decoder

CODES = st.one_of(
    st.builds(Golomb, st.sampled_from([1, 2, 3, 4, 7, 8, 100, 1024, 2**28])),
    st.sampled_from([Elias(), Huffman((3, 1, 2, 3)), Huffman((1, 1))]),
)


def packed(code, indices):
    out = FieldWriter()
    code.write(out)
    code.pack(np.array(indices, np.int64), out)
    return out.getvalue()


@given(CODES, st.lists(st.integers(1, 12) | st.integers(1, 3000), min_size=1, max_size=40))
def test_both_readers_get_back_what_was_written(code, indices):
    data = packed(code, indices)
    fields, plain = FieldReader(data), reference_decoder.Fields(data)
    assert read_index_code(fields).unpack(fields, len(indices)).tolist() == indices
    assert reference_decoder.read_index_code(plain)(plain, len(indices)) == indices
    assert (fields.remaining, plain.more()) == (0, False)


@given(CODES, st.lists(st.integers(1, 300), min_size=1, max_size=20))
def test_a_list_that_is_cut_short_is_refused(code, indices):
    fields = FieldReader(packed(code, indices)[:-1])
    with pytest.raises(ContainerError):
        read_index_code(fields).unpack(fields, len(indices))


@pytest.mark.parametrize("name", ["golomb", "huffman", "elias"])
def test_expected_lengths_are_what_is_written(name):
    random, law = np.random.default_rng(3), np.array([0.5, 0.01, 0.2, 0.04, 0.25])
    samples = [(for_geometric(p, name), random.geometric(p, 400_000)) for p in (0.9, 0.28, 0.004)]
    samples.append((for_table(law, name), 1 + random.choice(law.size, 400_000, p=law)))
    for (code, bits), indices in samples:
        out = FieldWriter()
        code.pack(indices, out)
        assert 8 * len(out.getvalue()) / indices.size == pytest.approx(bits, rel=0.004)


@pytest.mark.parametrize("q", [3, 5, 6, 8, 10, 129, 255])
def test_messages_waste_under_a_thousandth(q):
    values, out = random_symbols(30_000, q), FieldWriter()
    pack_symbols(Symbols.from_values(values, q), out)
    data = out.getvalue()
    assert 8 * len(data) < 1.001 * values.size * math.log2(q)
    assert np.array_equal(unpack_symbols(FieldReader(data), values.size, q).values(), values)
    with pytest.raises(ContainerError, match="list of messages"):
        unpack_symbols(FieldReader(data[:-1]), values.size, q)
