import array
import subprocess
import sys
import warnings
from fractions import Fraction

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import sparse

import rsse_compress as rsse
from rsse_compress.container.contents import Chunk, Entry, Method, index_body, parse_index
from tests.data import block_errors, changed_bits, random_bytes, random_symbols
from tools import reference_decoder
from tools.corpus import forge

DATA = random_bytes(5000)


@given(
    st.binary(max_size=300),
    st.sampled_from(["0", "1/100", "1/10", "1/4", "1/2", "1"]),
    st.sampled_from(
        [{}, {"channel": "weight"}, {"level": 7}, {"scheme": "bch"}, {"scheme": "coins"}]
    ),
)
def test_every_block_and_the_tail_keep_the_bound(data, distortion, options):
    container = rsse.compress(data, distortion, format="raw", seed=len(data), **options)
    facts, wrong = rsse.info(container), changed_bits(data, rsse.decompress(container))
    errors, tail = block_errors(wrong, facts.block)
    tail_radius = wrong.size % facts.block * facts.radius // facts.block
    assert (errors <= facts.radius).all() and tail <= tail_radius
    if facts.channel == "weight":
        assert (errors == facts.radius).all() and tail == tail_radius
    assert wrong.sum() <= Fraction(distortion) * wrong.size


@pytest.mark.parametrize("options", [{}, {"channel": "symmetric"}, {"level": 6}], ids=str)
def test_a_seed_fixes_the_bytes_whatever_the_threads(options):
    data = random_bytes(100_000)
    one, two, five = (forge.compress(data, 65536, count, seed=7, **options) for count in (1, 2, 5))
    assert one == two == five != forge.compress(data, 65536, seed=8, **options)
    assert rsse.decompress(one, threads=1) == rsse.decompress(one, threads=5)


def test_without_a_seed_each_container_differs():
    assert rsse.decompress(rsse.compress(DATA)) != rsse.decompress(rsse.compress(DATA))


@pytest.mark.parametrize("kind", [bytearray, memoryview, lambda data: array.array("B", data)])
def test_any_buffer_of_bytes_is_bytes(kind):
    container = rsse.compress(kind(DATA), seed=1)
    assert container == rsse.compress(DATA, seed=1)
    assert type(rsse.decompress(bytearray(container))) is bytes


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("length", [0, 1, 29, 1003])
def test_a_bitarray_comes_back_as_one(endian, length):
    bits = bitarray(random_symbols(length).tolist(), endian=endian)
    container = rsse.compress(bits, seed=1)
    restored = rsse.decompress(container)
    assert (len(restored), restored.endian) == (length, endian)
    assert rsse.verify(bits, container).errors == (bits ^ restored).count() <= length // 10
    assert rsse.decompress(rsse.compress(bits, 0)) == bits


@pytest.mark.parametrize(
    "original",
    [
        random_symbols((40, 50)).astype(bool),
        np.asfortranarray(random_symbols((40, 50)), ">i4"),
        random_symbols((40, 50, 3))[::2, ::-3],
        np.zeros((3, 0, 2), np.int8),
        np.array(True),
    ],
    ids=["bool", "fortran", "view", "empty", "scalar"],
)
def test_an_array_comes_back_as_one(original):
    restored = rsse.decompress(rsse.compress(original, seed=1))
    assert (restored.shape, restored.dtype) == (original.shape, original.dtype)
    assert restored.flags.writeable
    assert np.count_nonzero(restored != original) <= original.size // 10


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ("text", {}, r"not str; pass data.encode\(\)"),
        ([0, 1], {}, r"not list; convert it with np.array\(data\)"),
        (type("DataFrame", (), {"to_numpy": None})(), {}, r"not DataFrame; pass data.to_numpy\(\)"),
        (sparse.eye_array(3), {}, r"pass data.toarray\(\)"),
        (Image.new("1", (8, 8)), {}, r"np.asarray\(data\)"),
        (array.array("d", [0.5]), {}, "float"),
        (None, {}, "not NoneType"),
        (np.zeros(3), {}, "float"),
        (np.arange(257), {}, "more than 256 distinct values"),
        (np.array([0, 1, 7]), {"alphabet": 4}, r"element \[2\] is 7"),
        (b"\0\1\2\3", {"alphabet": 3}, "offset 3 is 3"),
        (bitarray("01"), {"alphabet": 4}, "bitarray"),
    ],
)
def test_bad_data_is_refused_with_its_cause(data, options, cause):
    with pytest.raises(rsse.RSSEError, match=cause):
        rsse.compress(data, **options)


def test_a_file_that_errors_would_ruin_gets_a_warning():
    with pytest.warns(rsse.RSSEWarning, match="PNG"):
        rsse.compress(b"\x89PNG\r\n\x1a\n" + DATA)
    with warnings.catch_warnings(action="error", category=rsse.RSSEWarning):
        rsse.compress(b"\x89PNG\r\n\x1a\n" + DATA, distortion=0)


def test_a_typed_buffer_is_an_array_unless_the_format_says_raw():
    symbols = array.array("H", random_symbols(900, 3).tolist())
    container = rsse.compress(symbols, alphabet=3)
    restored = rsse.decompress(container)
    assert (restored.dtype, restored.max()) == (np.uint16, 2)
    assert 0 < rsse.verify(symbols, container).errors == (restored != symbols).sum()
    raw = rsse.compress(symbols, format="raw", seed=1)
    assert raw == rsse.compress(symbols.tobytes(), format="raw", seed=1)
    assert rsse.verify(symbols, raw)


def test_every_nonzero_byte_of_a_bool_array_is_true():
    bits = random_symbols((30, 40))
    from_pillow = np.asarray(Image.fromarray(bits.astype(bool)))
    assert from_pillow.view(np.uint8).max() == 255
    for mask in (from_pillow, (bits * np.arange(1, 41, dtype=np.uint8)).view(bool)):
        container = rsse.compress(mask, seed=1)
        result = rsse.verify(mask, container)
        assert result.ok
        assert 0 < result.errors == (rsse.decompress(container).astype(int) != bits).sum() <= 120


def test_the_kind_of_result_can_be_demanded():
    container = rsse.compress(DATA, 0)
    assert rsse.decompress(container, expect=bytes) == DATA
    with pytest.raises(rsse.ContainerError, match="holds bytes, not ndarray"):
        rsse.decompress(container, expect=np.ndarray)


def test_frames_concatenate():
    first, second = rsse.compress(DATA), rsse.compress(DATA[:99], channel="symmetric")
    assert rsse.decompress(first + second) == rsse.decompress(first) + rsse.decompress(second)
    facts = rsse.info(first + second)
    assert (facts.symbols, facts.size) == (8 * 5099, len(first + second))
    assert [frame.channel for frame in facts.frames] == ["ball", "symmetric"]


def test_methods_are_counted_over_the_frames():
    named = forge.compress(DATA, 24_000, scheme="rsse", seed=1)
    facts = rsse.info(named + rsse.compress(bytes(999), model="none") + named)
    assert (facts.methods, facts.lossless_chunks) == ({"rsse": 4, "zstd": 1}, 1)
    assert facts in {facts}


def test_the_output_can_be_capped():
    container = rsse.compress(DATA)
    assert len(rsse.decompress(container, max_output=5000)) == 5000
    with pytest.raises(rsse.OutputLimitError, match="4999 bytes"):
        rsse.decompress(container, max_output=4999)


def test_info_repeats_the_plan():
    planned, found = (
        rsse.plan(channel="symmetric").as_dict(),
        rsse.info(rsse.compress(DATA, channel="symmetric")).as_dict(),
    )
    del planned["code"]
    assert planned.items() <= found.items()


def test_a_channel_of_the_user_s_own_class():
    class Pair(rsse.Channel):
        name, block, alphabet, bound = "pair", 10, 2, 2

        def law(self):
            return {(2,): Fraction(1)}

        def shortened(self, length):
            return self

    restored = rsse.decompress(rsse.compress(DATA, channel=Pair()))
    assert (block_errors(changed_bits(DATA, restored), 10)[0] == 2).all()


def test_counts_are_64_bit():
    chunk = Chunk(2**33, 2**60, 5, 40, Method.CODED, 0, 0, 0, b"")
    assert Chunk.parse(memoryview(chunk.start_of_body())) == chunk
    _, entries = parse_index(memoryview(index_body(70, [Entry(20, 2**24, 2**27, 0)] * 64)))
    assert sum(entry.symbols for entry in entries) == 2**33


def test_decompression_never_plans(tmp_path):
    path = tmp_path / "x.rsse"
    path.write_bytes(rsse.compress(DATA, scheme="grsse", block=24, channel="symmetric"))
    script = (
        "import sys, rsse_compress as rsse; rsse.decompress(open(sys.argv[1], 'rb').read());"
        "from rsse_compress.codes.cosets import cosets_of;"
        "from rsse_compress.planning.plan import _plan;"
        "print(cosets_of.cache_info().misses, _plan.cache_info().misses)"
    )
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, check=True)
    assert run.stdout.split() == [b"0", b"0"]


@settings(max_examples=150)
@given(
    st.fixed_dictionaries(
        {},
        optional={
            "channel": st.sampled_from(["ball", "symmetric", "weight", "cover"]),
            "scheme": st.sampled_from(
                ["auto", "rsse", "bch", "grsse", "polar", "walk", "cover", "coins"]
            ),
            "alphabet": st.sampled_from([2, 2, 3, 4, 6]),
            "distortion": st.sampled_from([0, 0.2, 0.5, 0.75, 1]),
            "index_code": st.sampled_from(["golomb", "huffman", "elias"]),
            "per_row": st.booleans(),
        },
    ),
    st.sampled_from([1, 2, 5, 8]),
)
def test_any_options_are_refused_or_kept_by_both_decoders(options, block):
    original = random_symbols((3, 37), options.get("alphabet", 2))
    try:
        container = rsse.compress(original, block=block, seed=1, **options)
    except rsse.OptionError:
        reject()
    assert rsse.verify(original, container).problems == ()
    assert reference_decoder.decode(container).endswith(rsse.decompress(container).tobytes())
