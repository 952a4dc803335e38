"""Finding a chunk by its offset. The chunks' data is never decoded, so any bytes will do."""

import bisect
import io

import numpy as np
import pytest

from rsse_compress.container.contents import Chunk, Header, Origin
from rsse_compress.container.finding import ChunkFinder
from rsse_compress.container.writer import FrameWriter
from rsse_compress.errors import ContainerError

COUNT = 6000
RANDOM = np.random.default_rng(0)
SIZES = {
    "even": RANDOM.integers(990, 1010, COUNT),
    "uneven": RANDOM.integers(1, 1000, COUNT) * (np.arange(COUNT) > 0.9 * COUNT) + 10,
}


class Counting(io.BytesIO):
    count = 0

    def read(self, size=-1):
        self.count += len(data := super().read(size))
        return data


def frame(datas, outputs, seed=bytes(16)):
    out = io.BytesIO()
    writer = FrameWriter(out.write, Header(seed, 0, Origin.BYTES, False, False, False, b""))
    for number, (data, output) in enumerate(zip(datas, outputs, strict=True)):
        writer.add(Chunk(number, 0, output, output, 1, 0, 0, 0, data))
    writer.finish()
    return out.getvalue()


@pytest.mark.parametrize(("kind", "most"), [("even", 12_000), ("uneven", 36_000)])
def test_no_search_reads_the_index_however_many_came_before(kind, most):
    blob = frame(map(bytes, SIZES[kind].tolist()), [1600] * COUNT)
    assert int.from_bytes(blob[-6:-2], "little") > most
    lasting = ChunkFinder(first := Counting(blob))
    for offset in [0, 1600 * COUNT - 1, *np.random.default_rng(1).integers(0, 1600 * COUNT, 300)]:
        for finder, stream in ((lasting, first), (ChunkFinder(fresh := Counting(blob)), fresh)):
            stream.count = 0
            assert finder.chunk_at(int(offset)).number == offset // 1600
            assert stream.count < most


@pytest.mark.parametrize("decoy", ["inside", "after"])
def test_another_frame_s_chunks_and_empty_ones_mislead_no_search(decoy):
    random = np.random.default_rng(2)
    outputs = (random.integers(0, 4, 3000) * 100).tolist()
    other = frame([b"other"] * 3000, [150] * 3000, seed=bytes(range(16)))
    starts = random.integers(0, len(other) // 2, 3000) if decoy == "inside" else [0] * 3000
    blob = frame([other[at : at + 90 * (at > 0)] for at in starts], outputs)
    blob += other * (decoy == "after")
    ends = np.cumsum(outputs).tolist()
    finder = ChunkFinder(io.BytesIO(blob))
    for number, offset in enumerate(random.integers(0, ends[-1], 100).tolist()):
        if number % 20 == 0:
            finder = ChunkFinder(io.BytesIO(blob))
        chunk = finder.chunk_at(offset)
        assert chunk.number == bisect.bisect(ends, offset) and chunk.data != b"other"
    with pytest.raises(ContainerError, match="holds no output byte"):
        finder.chunk_at(ends[-1])
