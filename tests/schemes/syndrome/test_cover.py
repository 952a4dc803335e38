import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.channels.standard import Cover
from rsse_compress.codes import families
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import to_blocks
from rsse_compress.errors import OptionError
from rsse_compress.schemes.syndrome import cover
from rsse_compress.schemes.syndrome.coder import read_decoder
from tests import laws

SHAPES = [
    *[(1, 0, 2), (1, 1, 2), (7, 1, 2), (24, 4, 2), (24, 9, 2), (64, 0, 2), (65, 65, 2)],
    *[(96, 12, 2), (255, 1, 2), (256, 25, 2), (200, 80, 2), (256, 127, 2)],
    *[(11, 2, 3), (100, 30, 3), (5, 1, 4), (256, 25, 4), (90, 60, 4), (40, 4, 5), (50, 5, 6)],
    *[(30, 6, 8), (60, 6, 10), (34, 4, 16), (130, 1, 128), (256, 254, 255), (256, 30, 256)],
]


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_offer_keeps_the_bound_at_the_cost_that_it_names(shape):
    channel = Cover(*shape)
    for offer in cover.offers(channel):
        coder = pickle.loads(pickle.dumps(offer.build()))
        code = coder.decoder.stages[0].code
        assert (offer.scheme, offer.cost.bits) == ("cover", coder.cost.bits)
        assert offer.cost.bits == code.k * math.log2(channel.alphabet)
        assert offer.cost.bits >= channel.capacity * channel.block - 1e-6
        for kind in laws.INPUTS:
            errors = laws.coder_errors(coder, channel, kind, 200)
            assert np.count_nonzero(errors, axis=1).max() <= channel.radius
        weights = np.count_nonzero(laws.coder_errors(coder, channel, "random", 2000), axis=1)
        assert weights.mean() == pytest.approx(coder.cost.errors, abs=0.12 * weights.std() + 0.01)
        header = FieldWriter()
        coder.decoder.write(header)
        assert read_decoder(FieldReader(header.getvalue()), channel) == coder.decoder


def test_dimensions_at_length_24():
    found = [cover.offers(Cover(24, radius))[0].cost.bits for radius in range(13)]
    assert found == [24, 20, 17, 13, 12, 10, 9, 7, 6, 5, 4, 2, 1]


def test_a_slow_code_comes_with_a_quicker_one():
    smallest, quick = cover.offers(Cover(101, 42))
    assert smallest.cost.bits < quick.cost.bits
    assert smallest.cost.nanoseconds > quick.cost.nanoseconds


def test_offers_import_no_numba():
    script = (
        "import sys; from rsse_compress.schemes.cover import Cover, offers;"
        "assert all(offers(Cover(n, n // 5, q)) for n in range(1, 257) for q in (2, 3, 6));"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_no_noise_is_added_to_a_codeword():
    channel, code = Cover(24, 6), families.golay(24)
    blocks = to_blocks(code.generator, 2)
    coder = cover.with_code(channel, code)
    assert np.array_equal(coder.encode(blocks, Key.from_seed(b""), FieldWriter()), blocks)


def test_one_block_at_a_time():
    coder, key = cover.with_code(Cover(5, 2), families.repetition(5, 2)), Key.from_seed(b"")
    index, message = coder.encode_one(to_blocks([[0, 1, 1, 0, 1]], 2), key)
    assert (index, message.tolist()) == (1, [1])
    assert coder.decoder.decode_one(index, message, key).tolist() == [[0b11111]]


def test_threads_share_a_coder():
    channel = Cover(96, 12)
    coder = cover.offers(channel)[0].build()
    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(lambda _: laws.coder_errors(coder, channel, "random", 5000), range(8)))
    assert all(np.array_equal(run, runs[0]) for run in runs)


def test_unfit_codes_are_refused():
    with pytest.raises(OptionError, match="covering radius 4, so it cannot keep"):
        cover.with_code(Cover(24, 3), families.golay(24))
    with pytest.raises(OptionError, match="does not fit blocks of 23"):
        cover.with_code(Cover(23, 4), families.golay(24))
    with pytest.raises(OptionError, match="out of reach"):
        cover.with_code(Cover(80, 40), LinearCode.from_parity(np.ones((40, 40))))


def test_auto_takes_whatever_keeps_the_bound_in_fewest_bits():
    def bits(radius, scheme):
        return 24 * rsse.plan(channel="cover", block=24, radius=radius, scheme=scheme).expected_rate

    assert bits(3, "auto") == pytest.approx(13) and bits(3, "rsse") > 13.5
    assert bits(8, "auto") < 5.1 and bits(8, "cover") == pytest.approx(6)
    assert rsse.plan(channel="cover", level=9).scheme == "walk"


def test_a_chunk_that_is_stored_losslessly_comes_back_unchanged():
    data = b"\x01\x9c\xf3" * 5000
    blob = rsse.compress(data, channel="cover", format="raw")
    assert rsse.info(blob).lossless_chunks == 1 and rsse.decompress(blob) == data
