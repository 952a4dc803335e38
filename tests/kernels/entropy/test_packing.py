import numpy as np
import pytest

from rsse_compress.kernels.entropy import packing
from tests.data import random_bytes


@pytest.mark.parametrize("bits", [64, 128, 130, 512])
@pytest.mark.parametrize("position", [0, 3, 24])
@pytest.mark.parametrize("missing", [0, 5])
def test_rows_are_the_numbers_that_their_bits_spell(bits, position, missing):
    """Whole words that start on a byte take a way of their own. Past the end, bits are zero."""
    size = -(-(position + 3 * bits) // 8)
    given = random_bytes(size - missing)
    text = "".join(f"{byte:08b}" for byte in given + bytes(missing))[: position + 3 * bits]
    rows = np.empty((3, -(-bits // 64)), np.int64)
    data = np.frombuffer(given + b"\xff" * 8, np.uint8)[: len(given)]
    packing.load_rows(data, position, bits, 0, rows)
    expected = [int(text[at : at + bits], 2) for at in range(position, len(text), bits)]
    assert [int.from_bytes(row, "little") for row in rows] == expected

    out = np.zeros(size + packing.SLACK, np.uint8)
    out[: -(-position // 8)] = data[: -(-position // 8)]
    packing.store_rows(rows, bits, 0, out, position)
    assert "".join(f"{byte:08b}" for byte in out).startswith(text)
