"""A cap on the output bounds work and memory. The tests count what is done, and never time it."""

import contextlib
import io
import threading
import tracemalloc
from unittest import mock

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.container.budget import Budget, spend
from rsse_compress.pipeline.chunks import FrameDecoder
from rsse_compress.pipeline.decompress import restore
from rsse_compress.pipeline.recover import recover
from tests import structures
from tests.cli.running import run
from tests.data import random_bytes
from tools.corpus import forge
from tools.fuzz import hostile
from tools.fuzz.hostile import CAP

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")

SMALL = forge.compress(random_bytes(600), 1200, seed=1)  # four chunks
CAPPED = {name: read for name, read in hostile.READERS.items() if name != "info"}


@pytest.fixture
def decoded():
    """The threads on which chunks were decoded to their end, one entry for each chunk."""
    threads = []
    decode = FrameDecoder.decode

    def counting(self, chunk):
        result = decode(self, chunk)
        threads.append(threading.current_thread())
        return result

    with mock.patch.object(FrameDecoder, "decode", counting):
        yield threads


@pytest.fixture
def little_work():
    """A fifth of a second under any cap, so that running out is quick."""
    with mock.patch.multiple("rsse_compress.container.budget", BASE_WORK=2e8, WORK_PER_BYTE=0):
        yield


@contextlib.contextmanager
def memory_under(size):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "most_chunks"),
    [
        ("padded_tails", 0),
        ("full_noise", 0),
        ("used_huffman_tables", 0),
        ("polynomial_stages", 0),
        ("states_of_stages", 0),
        ("binomial_tables", 20),  # some tables may be cached
        ("spelling_tables", 1),
        ("empty_chunks", 2000),
        ("empty_frames", 0),
        ("mixed_tiny_chunks", 200),
    ],
)
def test_each_kind_of_work_is_counted_before_it_is_done(name, most_chunks, decoded, little_work):
    with pytest.raises(rsse.OutputLimitError, match="more work"):
        rsse.decompress(hostile.CASES[name](), max_output=CAP)
    assert len(decoded) <= most_chunks


@pytest.mark.parametrize("make", [hostile.padded_walks, hostile.packed_states])
def test_a_few_costly_chunks_use_up_the_work(make, little_work):
    with pytest.raises(rsse.OutputLimitError, match="more work"):
        rsse.decompress(make(5), max_output=CAP)


@pytest.mark.parametrize("way", CAPPED)
def test_each_way_of_reading_counts_work(way, decoded, little_work):
    with pytest.raises(rsse.OutputLimitError, match="more work"):
        CAPPED[way](hostile.padded_tails(2))
    assert not decoded


@pytest.mark.parametrize("way", CAPPED)
@pytest.mark.parametrize(
    ("name", "cause"),
    [("large_chunk", "larger"), ("large_skeletons", "memory"), ("most_blocks", "memory")],
)
def test_what_is_too_large_is_refused_before_it_is_allocated(name, cause, way):
    container = hostile.CASES[name]()
    CAPPED[way](hostile.frame_of_zeros(1))  # loads what this way needs
    with memory_under(8 << 20), pytest.raises(rsse.OutputLimitError, match=cause):
        CAPPED[way](container)


@pytest.mark.parametrize("flags", ["-c", "-t", "-c --recover"])
def test_the_command_names_the_cap(flags, tmp_path):
    (tmp_path / "a.rsse").write_bytes(hostile.most_blocks())
    done = run(f"rsse-decompress {flags} --max-output 2M a.rsse", tmp_path, status=1)
    assert "more memory than --max-output allows" in done.lines[-1]


def test_a_larger_cap_allows_more_work_and_no_cap_any():
    container = hostile.frame_of_zeros(10)
    with mock.patch("rsse_compress.container.budget.BASE_WORK", 0):
        with pytest.raises(rsse.OutputLimitError, match="more work"):
            rsse.decompress(container, max_output=10)
        assert rsse.decompress(container, max_output=10_000) == bytes(10)
        assert rsse.decompress(container) == bytes(10)


@pytest.mark.parametrize(
    "options",
    [{}, {"channel": "symmetric", "block": 1}, {"scheme": "walk", "block": 16}, {"alphabet": 256}],
    ids=str,
)
@pytest.mark.parametrize("data", [random_bytes(1 << 13), bytes(1 << 13)], ids=["random", "zeros"])
def test_the_smallest_whole_chunk_pays_for_itself(data, options):
    """So a frame of any length opens under a cap of its own size."""
    container = rsse.compress(data, seed=1, **options)
    output = rsse.decompress(container)
    with mock.patch("rsse_compress.container.budget.BASE_WORK", 0):
        assert rsse.decompress(container, max_output=len(data)) == output


@pytest.mark.parametrize(
    "options",
    [{"distortion": 0}, {"distortion": 0, "block": 1}, {"distortion": 1, "channel": "weight"}],
    ids=str,
)
def test_the_costliest_chunks_pay_for_themselves(options):
    """The mixer at its best on raw bits, with tables too large for the cache, and with noise."""
    data = np.packbits(structures.runs(1 << 20, 2, 12)).tobytes()
    container = rsse.compress(data, format="raw", level=9, seed=1, **options)
    assert set(rsse.info(container).methods) == {"mixer"}
    with mock.patch("rsse_compress.container.budget.BASE_WORK", 0):
        assert len(rsse.decompress(container, max_output=len(data))) == len(data)


def test_a_small_cap_holds_one_chunk_at_a_time(decoded):
    rsse.decompress(SMALL, threads=8, max_output=CAP)
    recover(io.BytesIO(SMALL), len, 8, CAP)
    assert decoded == [threading.current_thread()] * 8


def test_work_is_counted_on_other_threads(little_work):
    with pytest.raises(rsse.OutputLimitError, match="more work"):
        rsse.decompress(hostile.padded_tails(3), threads=2, max_output=1 << 30)


def test_verify_counts_the_types_that_it_would_keep():
    with pytest.raises(rsse.OutputLimitError, match="more work"):
        CAPPED["verify"](hostile.many_types())


def test_a_budget_with_no_cap_does_not_lift_one_that_is_in_force():
    with Budget(0).in_force(), Budget().in_force(), pytest.raises(rsse.OutputLimitError):
        spend(1e10)


def test_a_record_is_read_only_as_far_as_memory_allows():
    padded = forge.with_first_chunk(SMALL, data=bytes(1 << 20))
    stream = io.BytesIO(padded)
    with mock.patch("rsse_compress.container.budget.BASE_MEMORY", 1 << 16):
        with pytest.raises(rsse.OutputLimitError, match="more memory"):
            list(restore(stream, 1, 600))
        assert stream.tell() < 1 << 16
        with pytest.raises(rsse.ContainerError, match="truncated"):
            rsse.decompress(padded[:1000], max_output=600)


def test_describing_a_container_builds_no_huffman_table():
    container = hostile.huffman_tables(1)
    with memory_under(4 << 20):
        assert rsse.info(container).symbols == 0


def test_describing_long_blocks_builds_no_table_of_weights():
    with mock.patch("rsse_compress.channels.standard.binomial_table") as table:
        assert len(rsse.info(hostile.binomial_tables(3)).frames) == 3
    table.assert_not_called()


def test_the_tables_of_large_codes_take_bounded_memory_without_a_cap():
    container = hostile.field_stages((256, 128), 24)
    rsse.decompress(hostile.field_stages((255, 127), 1))  # loads the kernels
    with memory_under(64 << 20):
        assert rsse.decompress(container) == bytes(24 * (256 + 128))
