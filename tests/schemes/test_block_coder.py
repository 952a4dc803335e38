import numpy as np
import pytest

import rsse_compress as rsse
from tests import laws
from tests.data import random_symbols


@pytest.mark.parametrize(
    "options",
    [
        {"code": "golay24", "radius": 3},
        {"code": "golay11", "radius": 2},
        {"scheme": "bch", "block": 63, "radius": 6},
        {"scheme": "bch", "block": 31, "channel": "symmetric"},
        {"scheme": "grsse", "block": 24, "radius": 8},
        {"scheme": "walk", "block": 64},
        {"channel": "weight", "block": 16, "radius": 13},
    ],
    ids=str,
)
def test_another_coder_with_the_same_seed_decodes(options):
    plan = rsse.plan(**options)
    blocks, sender, receiver = (
        random_symbols((40, plan.block), plan.alphabet),
        plan.coder(7),
        plan.coder(7),
    )
    sent = [sender.encode(block) for block in blocks]
    outputs = np.array([receiver.decode(*pair) for pair in sent])
    assert 0 < (outputs != blocks).sum(axis=1).max() <= (plan.radius or 12)
    assert np.array_equal(sender.decode(*sent[9], number=9), outputs[9])


def test_the_same_block_gets_fresh_exact_noise_each_time():
    coder, block = rsse.plan(code="hamming7", radius=1).coder(1), np.array([1, 0, 0, 1, 1, 0, 0])
    fresh = np.array([coder.decode(*coder.encode(block)) ^ block for _ in range(800)], np.uint8)
    reused = np.array(
        [coder.decode(*coder.encode(block, 0), 0) ^ block for _ in range(80)], np.uint8
    )
    assert laws.patterns_p(fresh, rsse.Ball(7, 1)) > laws.PASS
    assert laws.patterns_p(reused, rsse.Ball(7, 1)) < laws.FAIL


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda coder: coder.encode([0] * 6), "6 symbols, not 7"),
        (lambda coder: coder.encode([0, 0, 2, 0, 0, 0, 0]), "symbol 2 of the block is 2"),
        (lambda coder: coder.encode("0101010"), "flat sequence"),
        (lambda coder: coder.decode(0, [0] * 4), "iteration"),
        (lambda coder: coder.decode(1, [0] * 5), "4 symbols, not 5"),
    ],
)
def test_bad_blocks_and_messages_are_refused(call, cause):
    with pytest.raises(rsse.RSSEError, match=cause):
        call(rsse.plan(code="hamming7", radius=1).coder(1))
