"""The noise of decoded containers, for every short-block scheme and channel."""

import dataclasses
import functools

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.schemes.syndrome.scramble import Scramble
from tests import laws
from tools.corpus import forge

HAMMING = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
TYPES = rsse.RestrictedType([[6, 2, 1], [8, 0, 1]])
TYPE_LAW = rsse.TypeLaw({(5, 2, 0): 0.2, (6, 0, 1): 0.5, (7, 0, 0): 0.3})
WEIGHTS = rsse.WeightLaw(14, [0.1, 0, 0.5, 0.3, 0, 0.1])

#: Name: the number of blocks, and the options. A named scheme never falls back on zstd.
CASES = {
    "golay-ball": (60_000, {"scheme": "rsse", "code": "golay24", "radius": 3}),
    "perfect": (50_000, {"scheme": "rsse", "code": "golay23", "radius": 3}),
    "default-code": (100_000, {"scheme": "rsse", "block": 30, "radius": 3}),
    "states-packed": (60_000, {"scheme": "rsse", "channel": "symmetric", "block": 23}),
    "auto-and-zstd": (100_000, {}),
    "auto-and-zstd-symmetric": (30_000, {"channel": "symmetric", "alphabet": 4}),
    "auto-and-zstd-types": (20_000, {"channel": TYPES}),
    "wide-table": (30_000, {"scheme": "rsse", "block": 40, "radius": 4}),
    "few-codewords": (20_000, {"scheme": "rsse", "block": 50, "radius": 14}),
    "trivial": (20_000, {"scheme": "rsse", "block": 11, "radius": 7}),
    "weight": (20_000, {"scheme": "rsse", "channel": "weight", "block": 16, "radius": 3}),
    "heavy-weight": (20_000, {"scheme": "rsse", "channel": "weight", "block": 16, "radius": 13}),
    "general-rule": (20_000, {"scheme": "rsse", "code": HAMMING, "channel": "symmetric"}),
    "beyond-packing": (20_000, {"scheme": "rsse", "code": "hamming15", "radius": 3}),
    "leader": (60_000, {"scheme": "rsse", "code": "best14-5", "channel": "leader"}),
    "states": (20_000, {"scheme": "rsse", "channel": WEIGHTS}),
    "types": (20_000, {"scheme": "rsse", "channel": TYPES}),
    "type-law": (20_000, {"scheme": "rsse", "channel": TYPE_LAW}),
    "bch63": (20_000, {"scheme": "bch", "block": 63, "radius": 6}),
    "bch255": (8_000, {"scheme": "bch", "block": 255, "radius": 4}),
    "bch-weight": (8_000, {"scheme": "bch", "channel": "weight", "block": 60, "radius": 5}),
    "bch-symmetric": (30_000, {"scheme": "bch", "channel": "symmetric", "block": 31}),
    "bch-type": (8_000, {"scheme": "bch", "channel": rsse.ConstantType([23, 2, 1])}),
    "ternary-golay": (20_000, {"scheme": "rsse", "code": "golay11", "radius": 2}),
    "dna": (40_000, {"scheme": "rsse", "alphabet": 4, "block": 20, "radius": 2}),
    "dna-beyond-packing": (
        20_000,
        {"scheme": "rsse", "alphabet": 4, "code": "hamming5", "radius": 2},
    ),
    "quaternary-bch": (3_000, {"scheme": "bch", "alphabet": 4, "block": 63, "radius": 3}),
    "reed-solomon": (8_000, {"scheme": "bch", "alphabet": 25, "block": 24, "radius": 3}),
    "bytes": (3_000, {"scheme": "rsse", "code": "rs255-251", "radius": 2}),
    "modulo-six": (20_000, {"scheme": "rsse", "alphabet": 6, "block": 7, "radius": 1}),
    "erasure": (30_000, {"scheme": "rsse", "alphabet": 10, "code": "erasure6-4", "radius": 2}),
    "grsse-ball": (40_000, {"scheme": "grsse", "block": 24, "radius": 8}),
    "grsse-small": (80_000, {"scheme": "grsse", "channel": "symmetric", "block": 12}),
    "grsse-symmetric": (40_000, {"scheme": "grsse", "channel": "symmetric", "block": 24}),
    "grsse-weight": (20_000, {"scheme": "grsse", "channel": "weight", "block": 14, "radius": 5}),
    "grsse-weights": (20_000, {"scheme": "grsse", "channel": WEIGHTS}),
    "grsse-type-law": (20_000, {"scheme": "grsse", "channel": TYPE_LAW}),
    "grsse-pure": (20_000, {"scheme": "grsse", "code": "golay24", "channel": "symmetric"}),
    "grsse-4xgolay": (2_000, {"scheme": "grsse", "code": "4xgolay24", "channel": "symmetric"}),
    "grsse-96": (2_000, {"scheme": "grsse", "channel": rsse.Symmetric(96, "0.11")}),
    "grsse-dna": (30_000, {"scheme": "grsse", "channel": rsse.Symmetric(6, "0.3", 4)}),
    "grsse-six": (20_000, {"scheme": "grsse", "channel": rsse.Symmetric(4, "0.3", 6)}),
}


@functools.lru_cache(maxsize=2)
def errors_of(name, kind, seed):
    count, options = CASES[name]
    law = rsse.plan(**options).law
    original = laws.make_input(kind, count, law.block, law.alphabet)
    restored = rsse.decompress(rsse.compress(original, seed=seed, **options))
    return laws.errors_between(original, restored, law.alphabet)


@pytest.mark.parametrize("kind", laws.INPUTS)
@pytest.mark.parametrize("name", CASES)
@pytest.mark.filterwarnings("ignore:the noise saves nothing")
def test_the_noise_is_exact_and_a_biased_coder_is_caught(name, kind):
    """The biased coder tries two seeds, and keeps the error that leaves the start more intact."""
    law, errors = rsse.plan(**CASES[name][1]).law, errors_of(name, kind, 1)
    assert laws.law_p(errors, law) > laws.PASS
    other = errors_of(name, kind, 2)
    better = (other != 0).argmax(axis=1) > (errors != 0).argmax(axis=1)
    assert laws.law_p(np.where(better[:, None], other, errors), law) < laws.FAIL


@pytest.mark.parametrize("kind", laws.INPUTS)
def test_all_2325_patterns_of_the_golay_ball_are_equally_likely(kind):
    errors = errors_of("golay-ball", kind, 3)
    assert len(np.unique(errors, axis=0)) == 2325
    assert laws.patterns_p(errors, rsse.Ball(24, 3)) > laws.PASS


@pytest.mark.parametrize("kind", laws.INPUTS)
@pytest.mark.parametrize("name", ["beyond-packing", "grsse-small", "dna-beyond-packing"])
def test_too_little_scrambling_is_caught(name, kind):
    plan = rsse.plan(**CASES[name][1])
    decoder = dataclasses.replace(plan.decoder, scramble=Scramble(plan.decoder.scramble - 1))
    biased = dataclasses.replace(plan.encoder, decoder=decoder)
    assert laws.law_p(laws.coder_errors(biased, plan.law, kind, 200_000), plan.law) < laws.FAIL


def test_equal_chunks_get_independent_noise():
    zeros = np.zeros((4, 30 << 15), np.uint8)
    for scheme in ("auto", "rsse"):
        container = forge.compress(zeros, zeros.shape[1], scheme=scheme, block=30, seed=1)
        blocks = rsse.decompress(container).reshape(4, -1, 30).transpose(1, 0, 2).reshape(-1, 30)
        assert rsse.info(container).chunks == 4
        assert laws.neighbouring_blocks_p(blocks, rsse.Ball(30, 3)) > laws.PASS
