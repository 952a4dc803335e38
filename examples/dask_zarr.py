"""Write binary embeddings to a Zarr store through a Dask cluster, and check each row's bound."""

import tempfile

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster

from rsse_compress.zarr_codec import RSSECodec


def main(rows: int = 1 << 18) -> None:
    embeddings = da.random.default_rng(0).integers(
        0, 256, (rows, 96), dtype=np.uint8, chunks=(rows // 8, 96)
    )
    codec = RSSECodec(distortion=0.1, packed=True, per_row=True)
    # Give `Client` the address of a scheduler to run the same on many machines.
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster), tempfile.TemporaryDirectory() as path:
        da.to_zarr(embeddings, path, serializer=codec, compressors=None)
        changes = (da.from_zarr(path) ^ embeddings).map_blocks(np.bitwise_count)
        worst, size = changes.sum(axis=1).max().compute(), zarr.open_array(path).nbytes_stored()
    print(f"stored in {size / embeddings.nbytes:.1%} of the space")
    print(f"a row may lose at most {768 // 10} of its 768 bits; the worst lost {worst}")


if __name__ == "__main__":
    main()
