"""The paths on packed symbols against the general one, on arrays of blocks."""

import dataclasses

import numpy as np
import pytest

from rsse_compress import Ball, ContainerError, Symmetric, kernels, plan
from rsse_compress.codes.linear import LinearCode
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols, add_blocks
from rsse_compress.entropy.index_codes import Elias, Golomb, IndexCode
from rsse_compress.schemes.syndrome import fused, list_rsse
from rsse_compress.schemes.syndrome.coder import Stage, SyndromeDecoder
from rsse_compress.schemes.syndrome.noise import Noise
from rsse_compress.schemes.syndrome.piles import Piles
from tests.data import random_symbols

KEY = Key.from_seed(b"fused")
COUNTS = [1, 13, kernels.TRACK, 8 * kernels.TRACK + 5, 11 * kernels.TRACK - 1]
BALLS = {
    "default": Ball(30, 3),
    "no-index-code": Ball(23, 3),
    "one-byte-shifts": Ball(10, 1),
    "one-message-bit": Ball(9, 4),
    "all-32-bits": Ball(32, 3),
    "wide": Ball(20, 2, 4),
    "wide-and-odd": Ball(37, 1),
}


def blocks_of(channel, count):
    q = channel.alphabet
    return Symbols.from_values(random_symbols(channel.block * count, q), q)


def assert_both_ways_agree(coder, channel, count):
    symbols = blocks_of(channel, count)
    slow, fast = FieldWriter(), FieldWriter()
    expected = fused.encode_as_blocks(coder, symbols, channel.block, KEY, slow).data
    assert np.array_equal(fused.encode(coder, symbols, channel.block, KEY, fast).data, expected)
    assert fast.getvalue() == slow.getvalue()
    payload = FieldReader(slow.getvalue() + b"next")
    assert np.array_equal(fused.decode(coder.decoder, channel, payload, count, KEY).data, expected)
    assert payload.ahead() == b"next"


def assert_read_the_same(decoder, payload, count):
    found, expected = (
        decode(decoder, Ball(decoder.block, 0), FieldReader(payload), count, KEY).data
        for decode in (fused.decode, fused.decode_as_blocks)
    )
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("name", BALLS)
def test_a_ball_is_written_and_read_the_same(name, count):
    coder = plan(channel=BALLS[name], scheme="rsse").encoder
    assert fused.takes(coder.decoder)
    assert_both_ways_agree(coder, BALLS[name], count)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("channel", [Ball(31, 3), Ball(30, 3)], ids=repr)
def test_so_is_one_with_lists(channel, count):
    (offer,) = list_rsse.offers(channel, "auto")
    assert_both_ways_agree(offer.build(), channel, count)


@pytest.mark.parametrize("index_code", [*map(Golomb, (1, 3, 4, 8, 16, 32)), Elias()], ids=repr)
def test_so_is_any_index_code(index_code):
    """With a mean of 12 iterations, eight code words often overflow a word."""
    coder = plan(channel=Ball(32, 3), scheme="rsse").encoder
    decoder = dataclasses.replace(coder.decoder, index_code=index_code)
    assert_both_ways_agree(dataclasses.replace(coder, decoder=decoder), Ball(32, 3), 5003)


@pytest.mark.parametrize("count", [1, 50, 40_001])
@pytest.mark.parametrize("channel", [Symmetric(23, "0.1"), Symmetric(7, "0.1", 4)], ids=repr)
def test_so_is_a_mixture(channel, count):
    coder = plan(channel=channel, scheme="rsse").encoder
    assert len(coder.coders) > 1
    assert Piles.holds(channel.block, channel.alphabet)
    assert_both_ways_agree(coder, channel, count)


@pytest.mark.parametrize("checks", [1, 16])
@pytest.mark.parametrize("k", range(1, 33))
def test_messages_and_blocks_of_every_width_are_read_the_same(k, checks):
    code, count = LinearCode.from_parity(random_symbols((k, checks), 2)), 301
    decoder = SyndromeDecoder((Stage(code),), IndexCode(), restart=kernels.TRACK)
    assert fused.takes(decoder)
    assert_read_the_same(decoder, blocks_of(Ball(k, 0), count).data.tobytes(), count)


@pytest.mark.parametrize("largest", [70_000, 2**32])
@pytest.mark.parametrize("modulus", [16, 2**28])
def test_iterations_that_no_search_would_take_are_read_the_same(modulus, largest):
    channel, count = Ball(30, 3), 3000
    decoder = dataclasses.replace(plan(channel=channel).decoder, index_code=Golomb(modulus))
    indices = np.ones(count, np.int64)
    indices[[5, 2000]] = min(largest, 10_000 * modulus)
    out = FieldWriter()
    decoder.index_code.pack(indices, out)
    out.raw(blocks_of(Ball(16, 0), count).data.data)
    assert_read_the_same(decoder, out.getvalue(), count)


@pytest.mark.parametrize("payload", [b"", bytes(500), b"\xff" * 30], ids=len)
def test_a_payload_that_is_cut_short_is_refused(payload):
    with pytest.raises(ContainerError, match="cut short"):
        fused.decode(plan().decoder, Ball(30, 3), FieldReader(payload), 100, KEY)


@pytest.mark.parametrize(
    "channel",
    [
        Ball(30, 3),
        Symmetric(56, "0.4"),
        Ball(57, 5),
        Ball(20, 2, 4),
        Ball(7, 7, 256),
        Ball(5, 2, 3),
    ],
    ids=repr,
)
def test_adding_noise_adds_the_patterns_drawn(channel):
    n, q, count = channel.block, channel.alphabet, 1001
    symbols, noise = blocks_of(channel, count + 1), Noise.of(channel)
    expected = add_blocks(symbols.blocks(n, count), noise.draw(count, KEY), q)
    assert np.array_equal(
        noise.add(symbols, count, KEY).data, Symbols.from_blocks(expected, n, q).data
    )
