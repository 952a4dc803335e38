import json
import pickle
import subprocess
import sys
import warnings
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pytest
import zarr
from zarr.abc.codec import ArrayArrayCodec
from zarr.codecs import ShardingCodec, TransposeCodec

import rsse_compress as rsse
from rsse_compress.zarr_codec import RSSECodec
from tests import laws
from tests.data import random_symbols

pytestmark = pytest.mark.filterwarnings("ignore:the noise saves nothing")


def store(data, path=None, chunks=(40, 60), codec=None, **more):
    array = zarr.create_array(
        path or {},
        shape=data.shape,
        dtype=data.dtype,
        chunks=chunks,
        serializer=codec or RSSECodec(),
        compressors=None,
        **more,
    )
    array[...] = data
    return array


@pytest.mark.parametrize("shards", [None, (80, 120)])
@pytest.mark.parametrize(("dtype", "q"), [("bool", None), ("uint8", 4), (">i2", 3), ("int64", 256)])
def test_each_chunk_keeps_its_bound_at_edges_and_in_shards(dtype, q, shards):
    data = random_symbols((250, 170), q or 2).astype(dtype)[::-2].T
    array = store(data, codec=RSSECodec(alphabet=q, per_row=True), shards=shards)
    wrong = array[...] != data
    assert wrong.mean() > 0.05
    assert np.add.reduceat(wrong, [0, 60, 120], axis=1, dtype=int).max() <= 6
    assert np.array_equal(array[33:99:2, 50:70], array[...][33:99:2, 50:70])


def test_equal_chunks_get_independent_noise():
    data = np.tile(random_symbols((1, 30_000)).astype(bool), (4, 1))
    errors = store(data, chunks=(1, 30_000))[...] != data
    blocks = errors.reshape(4, -1, 30).transpose(1, 0, 2).reshape(-1, 30)
    assert laws.neighbouring_blocks_p(blocks, rsse.Ball(30, 3)) > 1e-9  # no seed: keep it rare
    assert laws.neighbouring_blocks_p(np.repeat(blocks[::4], 4, 0), rsse.Ball(30, 3)) < 1e-30


def test_zarr_opens_the_store_with_no_import_of_ours(tmp_path):
    total = store(random_symbols((100, 100)).astype(bool), tmp_path)[...].sum()
    script = "import sys, zarr; print(zarr.open(sys.argv[1], mode='r')[...].sum())"
    assert int(subprocess.check_output([sys.executable, "-c", script, tmp_path])) == total


@pytest.mark.parametrize(
    "options",
    [
        {"distortion": Fraction(3, 24), "level": np.int64(2)},
        {"channel": rsse.Symmetric(15, 0.2, 4)},
        {"channel": rsse.ConstantWeight(15, 2)},
        {"channel": rsse.WeightLaw(9, [0.25, 0.75])},
        {"types": "6,2,1/8,0,1"},
        {"code": [[1, 1, 0], [0, 1, 1]], "radius": 1},
    ],
    ids=str,
)
def test_options_survive_the_metadata(tmp_path, options):
    codec = RSSECodec(**options)
    store(np.ones((9, 9), np.uint8), tmp_path, codec=codec)
    found = zarr.open(tmp_path).serializer
    assert found == codec == pickle.loads(pickle.dumps(codec))
    assert rsse.plan(**found.options).law.law() == rsse.plan(**options).law.law()


@pytest.mark.parametrize("form", ["near", "Near", "array", "path", "Memoryless"])
def test_a_memoryless_channel_is_held_in_the_metadata(tmp_path, form):
    law = rsse.Near(3, 0.2)
    np.savetxt(path := tmp_path / "matrix.csv", law.matrix, delimiter=",")
    options = {
        "near": {"channel": "near", "distortion": 0.2, "alphabet": 3},
        "Near": {"channel": law},
        "array": {"matrix": law.matrix},
        "path": {"channel": "matrix", "matrix": path},
        "Memoryless": {"channel": rsse.Memoryless(law.matrix)},
    }[form]
    data = random_symbols((40, 60), 3)
    store(data, tmp_path / "store", codec=RSSECodec(**options))
    path.unlink()
    stored = rsse.plan(**zarr.open(tmp_path / "store").serializer.options)
    assert np.array_equal(stored.law.matrix, law.matrix)
    result = rsse.verify(data, chunk := tmp_path / "store" / "c" / "0" / "0")
    assert result.ok and result.distortion == pytest.approx(0.2, abs=0.06)
    assert not rsse.verify(2 - data, chunk)


def test_a_symbol_that_is_rare_in_one_chunk_gets_no_warning():
    sparse = random_symbols((40, 60), 100) == 0
    with pytest.warns(rsse.RSSEWarning, match="rare symbol"):
        rsse.compress(sparse)
    with warnings.catch_warnings(record=True, action="always") as caught:
        store(sparse)
    assert not [each for each in caught if "rare symbol" in str(each.message)]


def test_what_cannot_work_is_refused_before_any_chunk():
    with pytest.raises(rsse.OptionError, match="equal chunks would get the same randomness"):
        RSSECodec(seed=1)
    with pytest.raises(rsse.OptionError, match="takes no importance"):
        RSSECodec(importance=[1, 2])
    with pytest.raises(rsse.OptionError, match="needs an alphabet"):
        store(np.zeros((0, 0), np.uint8), codec=RSSECodec(cost=[[0, 1], [1, 0]]))
    with pytest.raises(rsse.OptionError, match=r"^level"):
        RSSECodec(level=0)
    with pytest.raises(rsse.InputError, match="float"):
        store(np.zeros((0, 0)))
    with pytest.raises(rsse.OptionError, match="fill value 9"):
        store(np.zeros((0, 0), np.uint8), codec=RSSECodec(alphabet=4), fill_value=9)


def test_a_chunk_of_another_shape_is_refused(tmp_path):
    array = store(np.ones((40, 60), bool), tmp_path)
    (tmp_path / "c" / "0" / "0").write_bytes(rsse.compress(np.ones((60, 40), bool)))
    with pytest.raises(rsse.ContainerError, match="shape"):
        array[...]


@dataclass(frozen=True)
class Flatten(ArrayArrayCodec):
    """Does not announce the new shape, as the filters of numcodecs do not."""

    step: int = 1
    is_fixed_size = True

    def to_dict(self):
        return {"name": "flatten"}

    def compute_encoded_size(self, input_byte_length, chunk_spec):
        return input_byte_length

    async def _encode_single(self, chunk, spec):
        return chunk.reshape(-1)[:: self.step]

    async def _decode_single(self, chunk, spec):
        return chunk.reshape(spec.shape)


def test_a_chunk_that_a_filter_flattens_is_read_back(tmp_path):
    data = random_symbols((40, 60))
    array = store(data, tmp_path, codec=RSSECodec(per_row=True), filters=[Flatten()])
    assert 0 < (array[...] != data).sum(axis=1).max() <= 6
    (tmp_path / "c" / "0" / "0").write_bytes(rsse.compress(data.ravel(), 0))  # as 1.0.0 stored it
    assert np.array_equal(array[...], data)
    with pytest.raises(rsse.InputError, match="could not be read back"):
        store(data, filters=[Flatten(step=2)])


def test_copying_a_store_with_its_codec_gets_a_warning():
    data = random_symbols((40, 60))
    with warnings.catch_warnings(action="error", category=rsse.RSSEWarning):
        first = store(data)
        restored = first[...]
        store(data)
        store(store(data, codec=RSSECodec(distortion=0))[...])
        store(restored, codec=RSSECodec(distortion=0))
    with pytest.warns(rsse.RSSEWarning, match="adds errors again"):
        store(restored, codec=first.serializer)


@pytest.mark.parametrize("data", ["rsse", {"name": "rsse"}, {"name": "rsse", "configuration": {}}])
def test_the_bare_name_is_the_codec_with_its_defaults(data):
    assert zarr.registry.get_codec_class("rsse").from_dict(data) == RSSECodec()


@pytest.mark.filterwarnings("ignore:Combining a `sharding")
@pytest.mark.parametrize("place", ["plain", "in a shard", "before a shard"])
@pytest.mark.parametrize(
    ("orders", "works"),
    [([(0, 2, 1)], False), ([(1, 0, 2)], True), ([(1, 2, 0), (2, 0, 1)], True)],
    ids=str,
)
def test_a_transposition_keeps_the_bound_of_rows_or_is_refused(tmp_path, place, orders, works):
    def made(**options):
        codecs = [*(TransposeCodec(order=order) for order in orders), RSSECodec(**options)]
        if place != "plain":
            inner = 0 if place == "in a shard" else -1
            codecs[inner:] = [ShardingCodec(chunk_shape=data.shape, codecs=codecs[inner:])]
        zarr.create(data.shape, dtype=bool, codecs=codecs, store=tmp_path, overwrite=True)
        return pickle.loads(pickle.dumps(zarr.open(tmp_path)))

    data = random_symbols((20, 20, 20)).astype(bool)
    made()[...] = data
    array = made(per_row=True)
    if works:
        array[...] = data
        assert 0 < (array[...] != data).sum(axis=-1).max() <= 2
    else:
        with pytest.raises(rsse.OptionError, match="TransposeCodec"):
            array[...] = data
        assert not array[...].any()


@pytest.mark.parametrize("missing", [-9, [-9], np.array([-9])], ids=repr)
def test_integers_go_by_their_values_and_missing_ones_stay(tmp_path, missing):
    data = np.array([-9, -3, 4, 700], np.int16)[random_symbols((50, 70), 4)]
    store(data, tmp_path, codec=RSSECodec(missing=missing), fill_value=-9)
    restored = zarr.open(tmp_path)[...]
    assert np.array_equal(restored == -9, data == -9)
    assert set(restored.flat) == {-9, -3, 4, 700} and 0.03 < (restored != data).mean() < 0.1


def test_a_stated_alphabet_counts_from_0_in_every_chunk():
    signs = random_symbols((40, 60), 3).astype(np.int8) - 1
    with pytest.raises(rsse.InputError, match="from -1 to 1"):
        store(signs, codec=RSSECodec(alphabet=3))
    restored = store(signs + 2, codec=RSSECodec(alphabet=3, missing=[0, 9]))[...]
    assert set(restored.flat) == {1, 2, 3}


def test_padding_brings_no_value_of_its_own():
    data = np.array([-3, 4, 700], np.int16)[random_symbols((50, 70), 3)]
    restored = store(data)[...]
    assert set(restored.flat) == {-3, 4, 700} and (restored != data)[40:].mean() > 0.03


def test_chosen_errors_keep_their_limits_in_every_chunk(tmp_path):
    data = random_symbols((80, 60), 4)
    data[40:][data[40:] == 3] = 0  # so the value to keep is absent from a chunk
    store(data, tmp_path / "a", codec=RSSECodec(keep=3, size="20%", cost="squared"))
    restored = zarr.open(tmp_path / "a")[...]
    assert (restored[data == 3] == 3).all() and (restored != data).mean() > 0.05
    assert max(path.stat().st_size for path in tmp_path.glob("a/c/*/0")) <= 0.2 * (2400 + 128)
    codec = RSSECodec(alphabet=2, cost=[[0, 1], [np.inf, 0]])
    store(bits := data & 1, tmp_path / "b", codec=codec)
    json.loads((tmp_path / "b" / "zarr.json").read_text(), parse_constant=pytest.fail)
    array = zarr.open(tmp_path / "b")
    assert array.serializer == codec and (array[...] >= bits).all() and (array[...] > bits).any()


def test_noise_that_saves_nothing_is_told_and_can_be_left_out():
    repeats = np.tile(random_symbols((1, 300)).astype(bool), (100, 1))
    with pytest.warns(rsse.RSSEWarning, match="noise saves nothing"):
        array = store(repeats, chunks=repeats.shape)
    with warnings.catch_warnings(action="error", category=rsse.RSSEWarning):
        store(random_symbols((101, 300)).astype(bool), chunks=repeats.shape)  # mostly padding
    assert (array[...] != repeats).any()
    with zarr.config.set({"rsse.noise": False}):
        assert np.array_equal(array[...], repeats)
        with pytest.raises(rsse.ContainerError, match="exact data is not"):
            store(random_symbols((40, 60)))[...]
