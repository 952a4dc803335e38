import warnings
from pathlib import Path

import numpy as np
import pytest
import zstandard

import rsse_compress as rsse
from tests.data import block_errors, changed_bits, random_bytes, random_symbols

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")

MIB = 1 << 20


def prose():
    words = Path(rsse.__file__).parent.parent.joinpath("format_spec.md").read_bytes().split()
    starts = np.random.default_rng(0).integers(0, len(words), 60_000)
    return b" ".join(b" ".join(words[start : start + 6]) for start in starts)[:MIB]


INPUTS = {
    "zeros": lambda: bytes(MIB),
    "sparse": lambda: np.packbits(random_symbols(8 * MIB, 100) == 0).tobytes(),
    "prose": prose,
    "repeats": lambda: random_bytes(MIB // 3) * 3,
    "empty": lambda: b"",
    "short": lambda: b"\0" * 50,
}


@pytest.mark.parametrize("name", INPUTS)
def test_it_never_loses_to_zstd_and_keeps_the_bound(name):
    data = INPUTS[name]()
    with warnings.catch_warnings(action="ignore", category=rsse.RSSEWarning):
        container = rsse.compress(data, seed=1)
    assert len(container) <= 1.05 * len(zstandard.compress(data, 3)) + 200
    facts = rsse.info(container)
    assert facts.lossless_chunks == facts.chunks
    errors, _ = block_errors(changed_bits(data, rsse.decompress(container)), facts.block)
    assert errors.max(initial=facts.radius) == facts.radius


def test_each_chunk_chooses_for_itself():
    facts = rsse.info(rsse.compress(bytes(MIB + 15) + random_bytes(MIB - 15), format="raw"))
    assert (facts.chunks, facts.lossless_chunks) == (2, 1)


def test_a_named_scheme_is_always_used():
    assert rsse.info(rsse.compress(bytes(5000), scheme="rsse")).lossless_chunks == 0


def test_under_cover_a_fast_level_s_lossless_chunk_comes_back_unchanged():
    data = INPUTS["sparse"]()[:20_000]
    assert rsse.decompress(rsse.compress(data, channel="cover", level=2)) == data


def test_biased_bits_get_the_zstd_level_that_suits_them():
    data = np.packbits(random_symbols(8 * MIB, 10) == 0).tobytes()
    assert len(rsse.compress(data, format="raw", seed=1)) < 0.95 * len(zstandard.compress(data, 3))
