"""`size`: the fewest errors that fit, and never a byte more."""

import gzip
import io
import re
import tracemalloc

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.pipeline import sizing
from rsse_compress.pipeline.compress import Job
from rsse_compress.pipeline.error_search import ErrorSearch
from rsse_compress.planning.options import Options
from tests import structures
from tests.data import changed_bits, random_bytes

RELATIVES = structures.relatives(200, 250, 8, 0.1)
LOSSLESS = len(rsse.compress(RELATIVES, 0))


def errors_of(container):
    return np.count_nonzero(rsse.decompress(container) != RELATIVES)


def test_less_room_takes_more_errors_and_the_room_is_used():
    sizes = [LOSSLESS * tenths // 10 for tenths in (9, 7, 5)]
    containers = [rsse.compress(RELATIVES, size=size) for size in sizes]
    assert all(
        0.97 * size < len(each) <= size for size, each in zip(sizes, containers, strict=True)
    )
    few, more, most = map(errors_of, containers)
    assert 0 < few < more < most


def test_it_makes_no_more_errors_than_the_distortion_that_just_fits():
    container = rsse.compress(RELATIVES, 0.03, channel="cover")
    assert errors_of(rsse.compress(RELATIVES, size=len(container))) <= errors_of(container)


@pytest.mark.parametrize("distortion", [None, 0.1])
def test_what_fits_without_errors_gets_none(distortion):
    container = rsse.compress(RELATIVES, distortion, size=LOSSLESS + 10)
    assert errors_of(container) == 0 and rsse.info(container).holds_exact_data


def test_with_a_distortion_both_hold():
    size = LOSSLESS * 8 // 10
    container = rsse.compress(RELATIVES, 0.1, size=size)
    facts, plan = rsse.info(container), rsse.plan(0.1, channel="cover")
    assert len(container) <= size and (facts.block, facts.radius) == (plan.block, plan.radius)
    assert errors_of(container) < errors_of(rsse.compress(RELATIVES, 0.1, channel="cover"))


def test_a_channel_object_keeps_its_bound():
    container = rsse.compress(RELATIVES, channel=rsse.Cover(100, 5), size=LOSSLESS * 9 // 10)
    facts = rsse.info(container)
    assert len(container) <= LOSSLESS * 9 // 10 and (facts.block, facts.radius) == (100, 5)


@pytest.mark.parametrize(
    ("data", "options", "under"),
    [
        (RELATIVES, {}, ""),
        (RELATIVES, {"keep": [1], "distortion": 0.01}, " under this distortion and keep"),
        (random_bytes(3000), {"distortion": 0.02, "cost": "squared"}, " under this .*"),
    ],
    ids=["alone", "mixer", "coins"],
)
def test_a_refusal_names_the_least_size_and_that_size_serves(data, options, under):
    with pytest.raises(
        rsse.InputError, match=f"allows 50 bytes, but the least{under} is"
    ) as caught:
        rsse.compress(data, size=50, **options)
    least = int(re.search(r"is (\d+) bytes", str(caught.value))[1])
    assert len(rsse.compress(data, size=least, **options)) <= least


def test_a_refusal_writes_nothing():
    written = []
    with pytest.raises(rsse.InputError):
        Job.open(io.BytesIO(random_bytes(500)), Options(size=50)).run(written.append, 1)
    assert not written


def test_random_bytes_come_near_the_rate_distortion_function():
    data = random_bytes(20_000)
    container = rsse.compress(data, size="50%")
    assert 9900 < len(container) <= 10_000
    assert 0.11 < changed_bits(data, rsse.decompress(container)).mean() < 0.125


@pytest.mark.parametrize("dtype", [bool, np.int16])
def test_a_share_is_of_an_array_s_own_bytes(dtype):
    array = RELATIVES.astype(dtype)
    with pytest.raises(rsse.InputError, match=f"allows {array.nbytes // 1000} bytes"):
        rsse.compress(array, size="0.1%")


def test_a_share_is_of_a_gzip_file_and_not_of_its_content():
    data = gzip.compress(structures.reads(60, 100, 500))
    with pytest.raises(rsse.InputError, match=f"allows {len(data) // 100} bytes"):
        rsse.compress(data, size="1%")


def test_what_is_read_twice_counts_once():
    stream = io.BytesIO(bytes(100))
    stream.read(10)
    counted = sizing.CountedStream(stream)
    counted.read(50), counted.seek(10), counted.read(70)
    assert counted.size == 70


def test_the_input_waits_on_disk(monkeypatch):
    monkeypatch.setattr(sizing, "_IN_MEMORY", 1 << 16)
    options = Options(size="1M", chunk_size="64K", model="none", distortion=0)
    Job.open(io.BytesIO(bytes(100)), options).run(len, 1)  # imports what it needs
    job = Job.open(io.BytesIO(bytes(8 << 20)), options)
    tracemalloc.start()
    try:
        job.run(len, 1)
        assert tracemalloc.get_traced_memory()[1] < 4 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "size_at",
    [
        lambda errors: 10_000 - errors // 5,
        lambda errors: 10_000 if errors < 70_000 else 100,
        lambda errors: round(10_000 / (1 + errors / 50)),
        lambda errors: 10_000 - errors // 5 + errors * 7919 % 300,
    ],
    ids=["line", "cliff", "steep", "ragged"],
)
def test_the_search_ends_in_a_few_passes_with_one_that_fits(size_at):
    search = ErrorSearch(symbols=80_000, alphabet=2, most_errors=80_000, limit=5000)
    while (errors := search.next_errors()) is not None:
        assert errors not in search.sizes and len(search.sizes) < 12
        search.sizes[errors] = size_at(errors)
    fewest = min(errors for errors in range(80_001) if size_at(errors) <= 5000)
    assert min(errors for errors, size in search.sizes.items() if size <= 5000) < 1.05 * fewest
