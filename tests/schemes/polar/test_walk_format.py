import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsse_compress.channels.standard import Ball, ConstantWeight, Cover, Symmetric
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import from_blocks, to_blocks
from rsse_compress.entropy.index_codes import Elias, IndexCode
from rsse_compress.errors import ContainerError, InputError
from rsse_compress.schemes.polar import polar_rsse as polar
from rsse_compress.schemes.polar import walk
from rsse_compress.schemes.polar.walk_format import SHIFTS, SWAPS, Rule, WalkDecoder, read_decoder
from tests import laws
from tests.kernels.polar import plain_polar as plain

KEY = Key.from_seed(b"format")


def stored(decoder):
    out = FieldWriter()
    decoder.write(out)
    return out.getvalue()


def varints(*values):
    out = FieldWriter()
    out.varint(*values)
    return FieldReader(out.getvalue())


@pytest.mark.parametrize(
    "channel", [Ball(1, 1), Symmetric(40, 0.3), Cover(777, 50), Symmetric(2**20, 0.5)], ids=str
)
def test_the_stored_form_reads_back(channel):
    decoder = walk.design(channel).decoder
    fields = FieldReader(stored(decoder))
    assert read_decoder(fields, channel) == decoder
    assert fields.remaining == 0


@pytest.mark.parametrize(("n", "count"), [(5, 60), (64, 5), (129, 7), (1000, 3), (200_000, 1)])
def test_the_decoder_equals_its_twin(n, count):
    k, flips, random = n // 2, 3, np.random.default_rng(n)
    decoder = WalkDecoder(ConstantWeight(n, 1), Rule(n, (1,), (k,)), 2, 9, Elias())
    indices, messages = random.integers(1, 10, count), random.integers(0, 2, (count, k))
    payload = FieldWriter()
    decoder.index_code.pack(indices, payload)
    payload.raw(np.packbits(np.c_[np.ones((count, 2), int), messages]).tobytes())
    decoded = decoder.decode(FieldReader(payload.getvalue()), count, KEY)

    words = np.zeros((count, n), np.uint8)
    words[:, plain.mask(n, k) == 1] = messages[:, ::-1]
    shifts = KEY.child(SHIFTS).words(indices.sum() * -(-n // 64)).reshape(indices.sum(), -1)
    words = plain.transform(words) ^ plain.unpack(shifts[indices.cumsum() - 1], n)
    words[:, :flips] ^= 1
    assert np.array_equal(plain.unshuffle(plain.unpack(decoded, n), KEY.child(SWAPS)), words)
    assert n < 200_000 or plain.partners(KEY.child(SWAPS), count, n)[1] > 0  # some drawn again


@pytest.mark.parametrize("design", [walk.design, polar.design])
def test_one_block_at_a_time(design):
    coder, block = design(ConstantWeight(500, 440)), laws.make_input("uneven", 1, 500)
    index, message = coder.encode_one(to_blocks(block, 2), KEY)
    restored = from_blocks(coder.decoder.decode_one(index, message, KEY), 500, 2)
    assert (restored ^ block).sum() == 440
    with pytest.raises(InputError, match=f"has {message.size} symbols"):
        coder.decoder.decode_one(index, message[1:], KEY)
    with pytest.raises(InputError, match="iteration must be"):
        coder.decoder.decode_one(0, message, KEY)


def test_the_encoder_leaves_its_input_alone():
    blocks = to_blocks(laws.make_input("random", 6, 300), 2)
    before = blocks.copy()
    walk.design(Ball(300, 200)).encode(blocks, KEY, FieldWriter())
    assert np.array_equal(blocks, before)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ((6, 1, 1, 3, 9, 0), "width of a walk"),
        ((0, 40_000, 1, 3, 9, 0), "patience"),
        ((0, 1, 0, 0), "number of knots"),
        ((0, 1, 1, 17, 9, 0), "knot's run"),
        ((0, 1, 2, 3, 9, 0, 1, 0), "knot's run"),
        ((0, 1, 2, 3, 9, 1, 8, 0), "knot's drop"),
        ((0, 1, 1, 3), "cut short"),
    ],
)
def test_a_bad_field_is_named(values, cause):
    with pytest.raises(ContainerError, match=cause):
        read_decoder(varints(*values), Ball(16, 3))


def test_another_alphabet_is_refused():
    with pytest.raises(ContainerError, match="on 4 symbols"):
        read_decoder(varints(0, 1, 1, 3, 9, 0), Ball(16, 3, 4))


def test_a_bad_payload_is_named():
    decoder = WalkDecoder(ConstantWeight(16, 3), Rule(16, (3,), (7,)), 5, 1, IndexCode())
    with pytest.raises(ContainerError, match="walk is longer"):
        decoder.decode(FieldReader(b"\xff\xf0"), 1, KEY)
    with pytest.raises(InputError, match="longer than its block"):
        decoder.decode_one(1, np.ones(12, np.uint8), KEY)
    with pytest.raises(ContainerError, match="cut short"):
        decoder.decode(FieldReader(b"\0"), 1, KEY)
    with pytest.raises(ContainerError, match="iteration number"):
        dataclasses.replace(decoder, index_code=Elias()).decode(FieldReader(b"\x60\0\0\0"), 1, KEY)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.integers(0, 200), st.integers(0, 255), st.binary(min_size=60, max_size=60))
def test_any_damage_gives_blocks_or_a_container_error(at, byte, payload):
    channel = Symmetric(70, "0.3")
    header = bytearray(stored(walk.design(channel).decoder))
    header[at % len(header)] = byte
    try:
        rows = read_decoder(FieldReader(header), channel).decode(FieldReader(payload), 3, KEY)
    except ContainerError:
        return
    assert rows.shape == (3, 2)
    assert not (rows[:, 1] >> 6).any()
