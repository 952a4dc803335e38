import os
import runpy
import signal
import time
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster

from rsse_compress.zarr_codec import RSSECodec
from tests.data import random_symbols


@pytest.fixture
def client():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_the_store_is_whole_although_a_worker_is_killed(client, tmp_path):
    data, path, marker = (
        random_symbols((24, 60_000)).astype(bool),
        tmp_path / "store",
        tmp_path / "died",
    )

    def dies_once(block, block_id=None):
        if block_id == (12, 0) and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.01)
        return block

    source = da.from_array(data, chunks=(1, 60_000)).map_blocks(dies_once, meta=data[:0, :0])
    da.to_zarr(source, path, serializer=RSSECodec(), compressors=None)
    errors = (zarr.open(path, mode="r")[...] != data).reshape(24, -1, 30).sum(axis=2)
    assert marker.exists()
    assert errors.max() == 3
    assert errors.mean(axis=1).min() > 2.8
    assert np.array_equal(da.from_zarr(path).compute(), zarr.open(path, mode="r")[...])


def test_the_example_runs(capsys):
    runpy.run_path(Path(__file__).parent.parent / "examples" / "dask_zarr.py")["main"](rows=2048)
    assert "at most 76 of its 768 bits" in capsys.readouterr().out
