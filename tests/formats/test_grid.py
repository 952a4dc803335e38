"""Each symbol gets the weight of its own place."""

import io
import json

import numpy as np
import pytest

from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import TableOptions, open_source
from rsse_compress.formats.grid import SymbolWeights
from tests.formats.npy.test_npy import saved
from tests.formats.pnm.test_pnm import image
from tests.formats.test_fps import fps

RANDOM = np.random.default_rng(2)
VALUES = RANDOM.integers(0, 3, (3, 10, 24))
BITS = VALUES[0] & 1
GAPS = np.where(RANDOM.random(BITS.shape) < 0.1, "NA", BITS.astype(str))


def table(cells):
    return "".join(f"s{at}," + ",".join(row) + "\n" for at, row in enumerate(cells)).encode()


def dealt(data, weights, **options):
    """The symbols and their weights."""
    source = open_source(io.BytesIO(data), **options)
    dealer = SymbolWeights(source, np.asarray(weights))
    pieces = iter(lambda: source.read(56, 8), None)
    pairs = [(piece.symbols.values(), dealer.take(piece)) for piece in pieces]
    dealer.finish()
    return [np.concatenate(part).tolist() for part in zip(*pairs, strict=True)]


PACKED = np.packbits(VALUES & 1, axis=-1)
#: A file, its options, and its symbols where they lie.
INPUTS = {
    "array": (saved(VALUES), {}, VALUES),
    "fortran": (saved(np.asfortranarray(VALUES)), {}, VALUES),
    "missing": (saved(VALUES), {"table": TableOptions(missing=2)}, VALUES),
    "packed": (saved(PACKED), {"packed": True}, VALUES & 1),
    "packed fortran": (saved(np.asfortranarray(PACKED)), {"packed": True}, VALUES & 1),
    "images": (image(5, VALUES[0], 2) * 2, {}, VALUES[0]),
    "colour": (image(6, VALUES[0], 2), {}, VALUES[0].reshape(10, 8, 3)),
    "table": (table(GAPS), {}, BITS),
    "json": (json.dumps([{"x": row} for row in BITS.tolist()]).encode(), {}, BITS),
    "fps": (fps(BITS).encode(), {}, BITS),
    "raw": (np.packbits(BITS).tobytes(), {"format": "raw"}, BITS.ravel()),
}


@pytest.mark.parametrize("name", INPUTS)
def test_a_weight_follows_its_symbol(name):
    data, options, values = INPUTS[name]
    symbols, weights = dealt(data, values, **options)
    assert weights == symbols
    assert set(dealt(data, 7, **options)[1]) == {7}


def test_weights_broadcast_along_rows_and_columns():
    data = table(BITS.astype(str))
    assert dealt(data, np.arange(24))[1] == list(range(24)) * 10
    assert dealt(data, np.arange(10)[:, None])[1] == np.arange(10).repeat(24).tolist()


@pytest.mark.parametrize(
    ("shape", "cause"),
    [((23,), r"shape \(n, 24\)"), ((9, 24), "more than 216 values"), ((11, 1), "has 240 values")],
)
def test_weights_of_another_shape_are_refused(shape, cause):
    with pytest.raises(OptionError, match=cause):
        dealt(table(GAPS), np.ones(shape))


def test_input_that_would_shift_the_weights_is_refused():
    cells = BITS.astype(str)
    cells[4, 5] = ""
    with pytest.raises(InputError, match="line 5 has 23"):
        dealt(table(cells), np.ones(24))
    with pytest.raises(InputError, match="one size"):
        dealt(image(4, BITS) + image(4, BITS[:, :8]), np.ones(24))
