import numpy as np
import pytest

from rsse_compress.algebra.field import arithmetic
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core.symbols import from_blocks, to_blocks


@pytest.mark.parametrize(("k", "checks"), [(200, 8), (100, 30), (100, 150)])
def test_syndromes_over_bytes_are_right_with_small_large_or_no_tables(k, checks):
    random = np.random.default_rng(1)
    code = LinearCode.from_parity(random.integers(0, 256, (k, checks)), 256)
    words = random.integers(0, 256, (5, code.n), np.uint8)
    syndromes = syndrome_map(code).syndromes(to_blocks(words, 256))
    expected = arithmetic(256).product(words, code.parity_check.T)
    assert (from_blocks(syndromes, checks, 256) == expected).all()
