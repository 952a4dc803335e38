import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import Piece
from rsse_compress.pipeline.seeds import frame_seed
from tests.data import changed_bits, random_bytes

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")

SIZE = 20_000


def assert_independent(first, second):
    assert (first & second).mean() == pytest.approx(first.mean() * second.mean(), rel=0.15)


@pytest.mark.parametrize("data", [bytes(SIZE), random_bytes(SIZE)], ids=["zstd", "coded"])
def test_a_second_pass_with_the_same_seed_has_noise_of_its_own(data):
    options = {"distortion": 0.05, "seed": 1, "format": "raw", "channel": "symmetric"}
    once = rsse.decompress(rsse.compress(data, **options))
    twice = rsse.decompress(rsse.compress(once, **options))
    assert_independent(changed_bits(data, once), changed_bits(once, twice))


@pytest.mark.filterwarnings("ignore:errors will outnumber")
def test_inputs_that_differ_in_one_bit_share_no_noise():
    inputs = bytes(SIZE), bytes(SIZE - 1) + b"\1"
    assert_independent(
        *(changed_bits(data, rsse.decompress(rsse.compress(data, seed=1))) for data in inputs)
    )


def test_a_first_chunk_without_symbols_does_not_decide_alone():
    def seed_of(value):
        comment = Piece(Symbols(np.empty(0, np.uint8), 0, 2), b"skeleton", 8)
        pieces = [comment, Piece(Symbols(np.uint8([value]), 8, 2), b"", 1)]
        seed, again = frame_seed(bytes(16), 0, b"", iter(pieces))
        assert list(again) == pieces
        return seed

    assert seed_of(0) == seed_of(0) != seed_of(1)
