"""Ways to lose the law that no test of whole blocks under one seed can see."""

import bisect
import collections
import io
import sys

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.container.reader import read_frames
from rsse_compress.core.randomness import Key
from tests import laws
from tests.data import random_bytes, random_symbols

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")

TAILS = {
    "ball": (rsse.Ball(12, 4), rsse.Ball(7, 2)),
    "weight": (rsse.ConstantWeight(12, 4), rsse.ConstantWeight(7, 2)),
    "symmetric": (rsse.Symmetric(12, 0.2), rsse.Symmetric(7, 0.2)),
    # Two errors among twelve places, of which seven are kept.
    "listed": (rsse.WeightLaw(12, {2: 1}), rsse.WeightLaw(7, ["10/66", "35/66", "21/66"])),
}


@pytest.mark.parametrize("kind", ["coded", "stored"])
@pytest.mark.parametrize("name", TAILS)
def test_the_last_short_block_has_its_own_law(name, kind):
    """A container has one such block, so each takes a seed of its own."""
    channel, tail = TAILS[name]
    count = 150
    if kind == "stored":
        originals = np.zeros((count, 12 * 100 + 7), np.uint8)
    else:
        originals = np.vstack([laws.make_input(each, count // 3, 12 + 7) for each in laws.INPUTS])
    scheme = "auto" if kind == "stored" else "grsse"
    errors = []
    for seed, original in enumerate(originals):
        container = rsse.compress(original, channel=channel, scheme=scheme, model="none", seed=seed)
        errors.append((rsse.decompress(container) ^ original)[-7:])
    assert rsse.info(container).lossless_chunks == (kind == "stored")
    assert laws.law_p(np.array(errors), tail) > laws.PASS


@pytest.mark.parametrize("kind", laws.INPUTS)
def test_the_last_short_block_of_each_row_has_its_own_law(kind):
    original = laws.make_input(kind, 4000, 12 + 7)
    container = rsse.compress(original, channel=rsse.Ball(12, 4), per_row=True, seed=1)
    errors = rsse.decompress(container) ^ original
    assert laws.law_p(errors[:, 12:], rsse.Ball(7, 2)) > laws.PASS


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "grsse", "code": "golay24", "channel": "symmetric"},
        {"scheme": "walk", "block": 256},
    ],
    ids=str,
)
def test_the_encoder_s_coins_are_a_stream_of_their_own(options, monkeypatch):
    """Coins that repeat the shifts bias the noise, but too little for a quick test to measure."""
    opened = collections.Counter()
    stream = Key.stream

    def recorded(key):
        opened[sys._getframe(1), key] += 1
        return stream(key)

    original = random_symbols(24 * 14 * 32 * 4)
    rsse.plan(**options)
    monkeypatch.setattr(Key, "stream", recorded)
    container = rsse.compress(original, seed=1, **options)
    assert max(opened.values()) == 1, "one call uses a stream for two purposes"
    of_encoder = {key for _, key in opened}
    opened.clear()
    rsse.decompress(container)
    assert of_encoder > {key for _, key in opened}


@pytest.mark.parametrize("model", ["none", "auto"])
def test_the_method_does_not_depend_on_the_seed(model):
    """Tried where two methods are closest, so that the size that came out would tip the choice."""

    def method(zeros, seed=0):
        data = bytes(zeros) + random_bytes(4000 - zeros)
        container = rsse.compress(data, format="raw", model=model, seed=seed)
        _, chunks = next(iter(read_frames(io.BytesIO(container))))
        return next(iter(chunks)).method

    coded = method(0)
    turn = bisect.bisect(range(4000), False, key=lambda zeros: method(zeros) != coded)
    assert 0 < turn < 4000
    for zeros in (turn - 1, turn):
        assert len({method(zeros, seed) for seed in range(12)}) == 1
