import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import zarr

import rsse_compress as rsse
from rsse_compress.zarr_codec import RSSECodec
from tests import laws
from tests.data import random_symbols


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


def test_what_cannot_work_is_refused_before_any_chunk():
    with pytest.raises(rsse.OptionError, match="equal chunks would get the same randomness"):
        RSSECodec(seed=1)
    with pytest.raises(rsse.OptionError, match=r"^level"):
        RSSECodec(level=0)
    with pytest.raises(rsse.InputError, match="float"):
        store(np.zeros((0, 0)))
    with pytest.raises(rsse.OptionError, match="fill value 9"):
        store(np.zeros((0, 0), np.uint8), fill_value=9)


def test_a_chunk_of_another_shape_is_refused(tmp_path):
    array = store(np.ones((40, 60), bool), tmp_path)
    (tmp_path / "c" / "0" / "0").write_bytes(rsse.compress(np.ones((60, 40), bool)))
    with pytest.raises(rsse.ContainerError, match="shape"):
        array[...]
