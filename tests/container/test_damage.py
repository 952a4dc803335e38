import contextlib
import io
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rsse_compress as rsse
from tests.data import random_bytes
from tools import reference_decoder
from tools.corpus import forge
from tools.corpus.build import CORPORA

SMALL = forge.compress(random_bytes(40), 120, seed=1)
GOLDEN = ["default", "rsse-custom", "grsse-four", "bch-symmetric", "walk-weight", "three-types"]
GOLDEN += ["zstd-types", "npy-fortran-rows", "fasta", "rsse-huffman"]


def test_each_single_bit_change_is_detected():
    for byte in range(len(SMALL)):
        for bit in range(8):
            damaged = forge.flipped(SMALL, byte, bit)
            with pytest.raises(rsse.ContainerError):
                rsse.decompress(damaged, threads=1)
            with pytest.raises(rsse.ContainerError), rsse.open(io.BytesIO(damaged)) as file:
                file.read()


def test_each_truncation_is_detected_and_named():
    for size in range(1, len(SMALL)):
        for read in (rsse.decompress, rsse.info):
            with pytest.raises(rsse.ContainerError, match="truncated"):
                read(SMALL[:size])


@pytest.mark.parametrize("read", [rsse.decompress, rsse.info])
def test_what_follows_a_frame_must_be_a_frame(read):
    with pytest.raises(rsse.ContainerError, match="trailing garbage"):
        read(SMALL + b"\n")
    with pytest.raises(rsse.ContainerError, match="truncated"):
        read(SMALL + SMALL[:3])


def test_a_chunk_of_another_frame_does_not_fit():
    other, place = forge.compress(random_bytes(40), 120, seed=2), forge.spans(SMALL)[1]
    mixed = SMALL[: place.start] + other[forge.spans(other)[1]] + SMALL[place.stop :]
    with pytest.raises(rsse.ContainerError, match="wrong checksum"):
        rsse.decompress(mixed)


@pytest.mark.parametrize("name", ["record-size", "symbol-count", "skeleton-size", "block-length"])
def test_a_size_past_the_limits_is_refused_before_it_is_allocated(name):
    container = (CORPORA / "containers" / f"bad-{name}.rsse").read_bytes()
    rsse.decompress(SMALL)
    tracemalloc.start()
    with pytest.raises(rsse.ContainerError, match="limit"):
        rsse.decompress(container)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1 << 20


def test_a_chunk_that_understates_its_output_is_refused_before_it_is_decoded():
    lying = forge.with_first_chunk(SMALL, symbols=2**26, output_size=1)
    with pytest.raises(rsse.ContainerError, match="wrong size"):
        rsse.decompress(lying, max_output=100)


@settings(max_examples=250)
@given(st.sampled_from(GOLDEN), st.booleans(), st.integers(0, 2**16), st.integers(0, 255))
def test_under_right_checksums_both_decoders_agree_on_any_changed_byte(name, in_plan, at, value):
    container = (CORPORA / "containers" / f"good-{name}.rsse").read_bytes()
    header, chunks = forge.take_apart(container)
    data = bytearray(header.plan if in_plan else chunks[0].data)
    data[at % len(data)] = value
    if in_plan:
        changed = forge.with_header(container, plan=bytes(data))
    else:
        changed = forge.with_first_chunk(container, data=bytes(data))
    ours = theirs = None
    with contextlib.suppress(rsse.ContainerError):
        ours = rsse.decompress(changed)
    with contextlib.suppress(reference_decoder.Damaged):
        theirs = reference_decoder.decode(changed)
    assert ours == theirs
